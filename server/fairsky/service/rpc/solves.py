"""Starting, following, stopping and publishing solves."""

from collections.abc import Iterator
from typing import Any

from grpc import StatusCode

from fairsky.options import declared
from fairsky.service.call import Call
from fairsky.service.cautions import cautions
from fairsky.service.errors import RefusalError, blaming, invalid
from fairsky.service.quotas import exhausted
from fairsky.service.rpc.upload import check_flights
from fairsky.service.solving import lifecycle
from fairsky.service.solving.options import read_options
from fairsky.service.solving.orders import ORDERS
from fairsky.service.solving.stored import Stored
from fairsky.service.storage import operations, programs
from fairsky.service.storage.operations import Task
from fairsky.service.storage.session import Reader, Transaction
from fairsky_client.v1 import operations_pb2 as pb
from fairsky_client.v1.plan_pb2 import Event

_MOST_LISTED = 1000


def start(call: Call, request: Any) -> Any:
    """Check a request for a solve, and queue it."""
    head, plans = call.program(request.program), call.mediator.plans
    check_options(call, request)
    plan = (call.planned(head) if call.action in ("Compress", "ReviseProgram") else plans.current(head)).plan
    if call.action == "ReviseProgram":
        check_flights(
            call, len({*plan.delays, *(flight.name for flight in request.flights)} - {*request.removed_flights})
        )
    if call.action == "Observe":
        policy = operations.of_program(call.database, head, request.policy).operation
        if policy.action != "PlanAdaptive" or not policy.results:
            raise RefusalError(StatusCode.FAILED_PRECONDITION, "that operation has made no policy", "policy")
    with cautions():  # the worker gives them again, and keeps them with the result
        order = ORDERS[call.action][1](request, Stored(plan, lambda: plans.at(head, 1).plan))

    def queue(transaction: Transaction) -> Any:
        now = programs.latest(transaction, head.key, request.options.base_revision)
        check_room(call, transaction)
        task = operations.add(transaction, now, call.action, request)
        if order.understood:
            task.operation.understood.extend(order.understood[:_MOST_LISTED])
            operations.save(transaction, task)
        return call.reply_type(operation=task.operation, revision=now.revision)

    return call.write(queue)


def check_options(call: Call, request: Any) -> None:
    """Refuse a gap, a seed or a time limit that makes no sense."""
    read_options(request, (declared.GAP, declared.SEED))
    with blaming("options"):
        check_time_limit(call, request.options)


def check_time_limit(call: Call, message: Any) -> None:
    """Refuse the `time_limit` of a message if it is negative or too long."""
    if (seconds := message.time_limit.ToNanoseconds() / 1e9) < 0:
        raise invalid("time_limit", "must be 0 or more")
    if seconds > call.mediator.limits.solve_seconds:
        raise exhausted("the time limit is too long", "solve_seconds", call.mediator.limits, "time_limit")


def check_room(call: Call, reader: Reader) -> None:
    """Refuse a solve when the queue is full."""
    if operations.queued(reader) >= call.mediator.limits.queued_solves:
        raise exhausted("the queue of solves is full", "queued_solves", call.mediator.limits)


def get_operation(call: Call, request: pb.GetOperationRequest) -> Any:
    """An operation."""
    return _reply(call, call.database, operations.named(call.database, request.operation))


def list_operations(call: Call, request: pb.ListOperationsRequest) -> pb.ListOperationsResponse:
    """A program's newest operations, without what makes them large."""
    head = call.program(request.program)
    reply = pb.ListOperationsResponse(revision=head.revision)
    for operation in operations.newest(call.database, head.key, _MOST_LISTED):
        for field in "results", "summary", "warnings", "understood":
            operation.ClearField(field)
        if operation.HasField("error"):
            operation.error.ClearField("details")
        reply.operations.append(operation)
    return reply


def watch_operation(call: Call, request: pb.WatchOperationRequest) -> Iterator[Any]:
    """An operation, whenever it changes."""
    sent = None
    for _ in call.changes("operations"):
        task = operations.named(call.database, request.operation)
        if task.operation != sent:
            sent = task.operation
            yield _reply(call, call.database, task)
        if task.done:
            return


def cancel_operation(call: Call, request: pb.CancelOperationRequest) -> Any:
    """Ask a solve to stop. One that has ended stays as it is."""

    def cancel(transaction: Transaction) -> Any:
        task = operations.named(transaction, request.operation)
        if not task.done:
            task.stopping = True
            (operations.save if task.claim else lifecycle.end)(transaction, task)
        return _reply(call, transaction, task)

    return call.write(cancel)


def publish_result(call: Call, request: pb.PublishResultRequest) -> pb.PublishResultResponse:
    """Make a result the program's plan."""
    if request.validate_only:
        task = operations.named(call.database, request.operation)
        proposal = lifecycle.publishable(call.database, task, request.result)
        event = Event.FromString(proposal.event) if proposal.delta else None
        return pb.PublishResultResponse(revision=task.operation.base_revision, event=event)

    def publish(transaction: Transaction) -> pb.PublishResultResponse:
        task = operations.named(transaction, request.operation)
        event = lifecycle.publish(transaction, task, request.result)
        return pb.PublishResultResponse(revision=task.operation.published_revision, event=event)

    return call.write(publish)


def _reply(call: Call, reader: Reader, task: Task) -> Any:
    return call.reply_type(operation=task.operation, revision=programs.latest(reader, task.program).revision)
