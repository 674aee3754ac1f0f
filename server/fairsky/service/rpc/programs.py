"""The list of programs, their history, and the server's plugins."""

from collections.abc import Iterator
from functools import partial

from grpc import StatusCode

from fairsky.service import views
from fairsky.service.call import Call
from fairsky.service.errors import RefusalError
from fairsky.service.fields import timestamp
from fairsky.service.rpc.paging import Page
from fairsky.service.rpc.reading import check_revision
from fairsky.service.storage import programs
from fairsky.service.storage.session import Transaction
from fairsky_client.v1 import programs_pb2 as pb

_BATCH = 100


def list_programs(call: Call, _: pb.ListProgramsRequest) -> pb.ListProgramsResponse:
    """All programs."""
    heads = programs.every(call.database)
    return pb.ListProgramsResponse(
        programs=[
            pb.Program(name=head.name, revision=head.revision, create_time=timestamp(head.created)) for head in heads
        ]
    )


def delete_program(call: Call, request: pb.DeleteProgramRequest) -> pb.DeleteProgramResponse:
    """Delete a program."""

    def remove(transaction: Transaction) -> pb.DeleteProgramResponse:
        head = programs.latest(transaction, programs.named(transaction, request.program).key, request.base_revision)
        programs.remove(transaction, head)
        return pb.DeleteProgramResponse(revision=head.revision)

    return call.write(remove)


def list_history(call: Call, request: pb.ListHistoryRequest) -> pb.ListHistoryResponse:
    """A page of events."""
    head, page = call.program(request.program), Page.of(request)
    events = programs.history(call.database, head.key, page.start, page.size)
    token = page.token(0, len(events)) if page.start + len(events) < head.sequence else ""
    seen = [views.event_for(event, call.airline) for event in events]
    return pb.ListHistoryResponse(events=seen, next_page_token=token, revision=head.revision)


def watch_program(call: Call, request: pb.WatchProgramRequest) -> Iterator[pb.WatchProgramResponse]:
    """Events, read from storage at the watcher's own pace. So a slow one misses nothing, and holds nobody up."""
    head, memo = call.program(request.program), call.database.bells.memo
    sequence, revision = _start(call, head, request)
    yield pb.WatchProgramResponse(revision=revision, sequence=sequence)
    for _ in call.changes("events"):
        while sequence < (last := memo(("head", head.key), partial(programs.latest, call.database, head.key)).sequence):
            read = partial(programs.history, call.database, head.key, sequence, _BATCH)
            for event in memo(("news", head.key, sequence), read) if sequence == last - 1 else read():
                sequence = event.sequence
                seen = views.event_for(event, call.airline)
                yield pb.WatchProgramResponse(event=seen, revision=event.revision, sequence=sequence)
            call.check_token()


def _start(call: Call, head: programs.Head, request: pb.WatchProgramRequest) -> tuple[int, int]:
    if request.HasField("after_revision"):
        check_revision(head, request.after_revision, "after_revision")
        return programs.sequence_of(call.database, head, request.after_revision), request.after_revision
    if not request.HasField("after_sequence"):
        return head.sequence, head.revision
    if not 0 <= (sequence := request.after_sequence) <= head.sequence:
        raise RefusalError(StatusCode.OUT_OF_RANGE, f"{head.name} has events 1 to {head.sequence}", "after_sequence")
    last = programs.history(call.database, head.key, sequence - 1, 1) if sequence else []
    return sequence, last[0].revision if last else 0


def list_plugins(call: Call, _: pb.ListPluginsRequest) -> pb.ListPluginsResponse:
    """The installed plugins."""
    from fairsky.plugins.registry import registry

    reply = pb.ListPluginsResponse(failures=[] if call.airline else registry().failures)
    for entry in registry().installed():
        kind = f"PLUGIN_KIND_{entry.kind.upper().replace(' ', '_')}"
        reply.plugins.add(kind=kind, name=entry.name, package=entry.package, description=entry.description)
    return reply
