"""Deadlines, retries and resumed streams, against a scripted server that fails on cue."""

import asyncio
import inspect
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat

import grpc
import pytest
from google.protobuf.message_factory import GetMessageClass

from fairsky_client import AsyncClient, Client, errors
from fairsky_client._calls import METHODS

AWAY, CANCELLED = grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED


class Scripted(grpc.GenericRpcHandler):
    """Answers each attempt with the next turn of `script`: some replies, and perhaps a status code to end on."""

    def __init__(self):
        self.script, self.requests, self.trailers = iter(()), [], ()
        self.hung_up = threading.Event()

    def service(self, details):
        method = METHODS[details.method.rpartition("/")[2]]
        reply_type = GetMessageClass(method.output_type)

        def replies(request, context):
            self.requests.append(request)
            for step in next(self.script):
                if step == "hang":
                    context.add_callback(self.hung_up.set)
                    self.hung_up.wait(10)
                elif isinstance(step, grpc.StatusCode):
                    context.set_trailing_metadata(self.trailers)
                    context.abort(step, "on cue")
                else:
                    yield reply_type(**step)

        codecs = GetMessageClass(method.input_type).FromString, reply_type.SerializeToString
        return grpc.unary_stream_rpc_method_handler(replies, *codecs)


class Awaited:
    """An asyncio client behind blocking calls, so that one test covers both."""

    def __init__(self, runner, target):
        self._runner, self._target = runner, target

    def _run(self, awaitable):
        async def run():
            return await awaitable

        value = self._runner.run(run())
        return Awaited(self._runner, value) if inspect.isasyncgen(value) else value

    def __getattr__(self, name):
        method = self._target.aclose if name == "close" and inspect.isasyncgen(self._target) else None
        return lambda *args, **kwargs: self._run((method or getattr(self._target, name))(*args, **kwargs))

    def __next__(self):
        return self._run(anext(self._target))


@pytest.fixture
def scripted():
    handler = Scripted()
    server = grpc.server(ThreadPoolExecutor(2), [handler])
    handler.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    yield handler
    server.stop(0).wait()


@pytest.fixture(params=["blocking", "asyncio"])
def connect(request, scripted):
    clients = []

    def make(**settings):
        kind = Client if request.param == "blocking" else AsyncClient
        client = kind(scripted.address, "token", **settings)
        clients.append(client if kind is Client else Awaited(runner, client))
        return clients[-1]

    with asyncio.Runner() as runner:
        yield make
        for client in clients:
            client.close()


def test_a_write_is_retried_under_one_request_id_and_the_next_write_has_another(scripted, connect):
    scripted.script = iter([[AWAY], [CANCELLED], [{"revision": 7}], [{"revision": 8}]])
    client = connect()
    assert [client.cancel("day", "A1").revision, client.cancel("day", "A1").revision] == [7, 8]
    first, second, third, fourth = (request.request_id for request in scripted.requests)
    assert first == second == third != fourth


def test_every_call_is_safe_to_repeat():
    unnamed = [name for name, method in METHODS.items() if "request_id" not in method.input_type.fields_by_name]
    assert [name for name in unnamed if not name.startswith(("Get", "List", "Watch", "Export", "WhoAmI"))] == []


@pytest.mark.parametrize("code", [AWAY, CANCELLED])
def test_a_write_that_is_given_up_tells_the_request_id_to_repeat_it_with(scripted, connect, code):
    scripted.script = repeat([code])
    with pytest.raises(errors.UnavailableError) as caught:
        connect(retry_for=0.1).cancel("day", "A1")
    assert {request.request_id for request in scripted.requests} == {caught.value.request_id}
    scripted.script = iter([[{"revision": 2}]])
    connect().cancel("day", "A1", request_id=caught.value.request_id)
    assert scripted.requests[-1] == scripted.requests[0]


@pytest.mark.parametrize(
    ("code", "kind"),
    [
        ("ABORTED", errors.AbortedError),
        ("RESOURCE_EXHAUSTED", errors.ResourceExhaustedError),
        ("INTERNAL", errors.RemoteError),
    ],
)
def test_a_refusal_is_not_retried(scripted, connect, code, kind):
    scripted.script = repeat([grpc.StatusCode[code]])
    with pytest.raises(kind, match="on cue"):
        connect().cancel("day", "A1")
    assert len(scripted.requests) == 1


def test_a_call_that_is_told_to_slow_down_is_retried(scripted, connect):
    scripted.script = iter([[grpc.StatusCode.RESOURCE_EXHAUSTED], [{"revision": 3}]])
    scripted.trailers = [("grpc-retry-pushback-ms", "5")]
    assert connect().cancel("day", "A1").revision == 3


def test_a_server_that_never_answers_meets_the_deadline(scripted, connect):
    scripted.script = repeat(["hang"])
    with pytest.raises(errors.DeadlineExceededError, match=scripted.address):
        connect(timeout=0.1).whoami()


def test_a_listing_joins_its_pages(scripted, connect):
    pages = [{"slots": [{"name": "a"}], "next_page_token": "more"}, {"slots": [{"name": "b"}], "revision": 4}]
    scripted.script = iter([[pages[0]], [AWAY], [pages[1]]])
    slots = connect().slots("day")
    assert ([slot.name for slot in slots], slots.revision) == (["a", "b"], 4)
    assert [request.page_token for request in scripted.requests] == ["", "more", "more"]


def test_a_watch_resumes_from_its_last_message_however_short_the_patience_for_calls(scripted, connect):
    def event(sequence):
        return {"sequence": sequence, "event": {"sequence": sequence}}

    opening = [{"sequence": 4}, AWAY]
    scripted.script = iter([opening, [AWAY], [opening[0], event(5), CANCELLED], [{"sequence": 5}, event(6), "hang"]])
    events = connect(retry_for=0).watch("day", after_revision=2)
    assert [next(events).sequence, next(events).sequence] == [5, 6]
    assert [(each.after_revision, each.after_sequence) for each in scripted.requests] == [
        (2, 0),
        (0, 4),
        (0, 4),
        (0, 5),
    ]


def test_a_watch_that_is_closed_unread_hangs_up(scripted, connect):
    scripted.script = iter([[{"sequence": 1}, "hang"]])
    events = connect().watch("day")
    threading.Event().wait(0.05)
    events.close()
    assert scripted.hung_up.wait(5)


@pytest.mark.parametrize("then", [["hang"], [AWAY]], ids=["in an attempt", "between attempts"])
def test_closing_the_client_ends_a_watch_for_good(scripted, then):
    scripted.script, scripted.trailers = iter([[{"sequence": 1}, *then]]), [("grpc-retry-pushback-ms", "300")]
    client = Client(scripted.address, "token")
    events = client.watch("day")
    threading.Timer(0.1, client.close).start()
    with pytest.raises(errors.RemoteError, match="the client was closed"):
        next(events)
    assert len(scripted.requests) == 1


def test_a_task_that_its_caller_cancels_is_not_retried(scripted):
    async def give_up():
        async with AsyncClient(scripted.address, "token") as client:
            events = await client.watch("day")
            await asyncio.wait_for(anext(events), 0.05)

    scripted.script = repeat([{"sequence": 1}, "hang"])
    with pytest.raises(TimeoutError):
        asyncio.run(give_up())
    assert scripted.hung_up.wait(5)
    assert len(scripted.requests) == 1


def test_waiting_outlasts_a_broken_stream_and_raises_the_operation_s_own_error(scripted, connect):
    running = {"operation": {"state": "OPERATION_STATE_RUNNING", "progress": {"best": 9}}}
    failed = {"operation": {"state": "OPERATION_STATE_FAILED", "error": {"code": 10, "message": "stale"}}}
    scripted.script, seen = iter([[running, AWAY], [CANCELLED], [failed]]), []
    with pytest.raises(errors.AbortedError, match="stale"):
        connect().wait("id", progress=seen.append)
    assert [(progress.best, progress.bound) for progress in seen] == [(9, None)]


def test_a_download_writes_nothing_if_a_file_would_leave_its_folder(scripted, connect, tmp_path):
    scripted.script = iter([[{"file": {"name": "plan.csv"}}, {"file": {"name": "../stray.csv"}}]])
    with pytest.raises(errors.RemoteError, match="outside the folder"):
        connect().download("day", tmp_path / "out")
    assert list(tmp_path.iterdir()) == []


def test_the_blocking_client_works_inside_a_running_loop_as_in_a_notebook(scripted):
    async def cell():
        with Client(scripted.address, "token") as client:
            return next(client.watch("day")).sequence

    scripted.script = iter([[{}, {"event": {"sequence": 1}}]])
    assert asyncio.run(cell()) == 1
