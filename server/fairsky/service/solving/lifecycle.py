"""The steps of an operation's life. Each happens inside one transaction, on a task that was read in it."""

from typing import Any

from grpc import StatusCode

from fairsky.service.errors import RefusalError, status_of
from fairsky.service.solving.orders import ORDERS
from fairsky.service.solving.work import Answer
from fairsky.service.storage import operations, programs, rounds
from fairsky.service.storage.delta import unpack
from fairsky.service.storage.operations import Proposal, Task
from fairsky.service.storage.programs import StaleError
from fairsky.service.storage.session import Reader, Transaction
from fairsky_client.v1 import operations_pb2, trading_pb2
from fairsky_client.v1.plan_pb2 import Event
from fairsky_client.v1.status_pb2 import Status

RERUNS_BEFORE_HOLDING = 2
"""A round whose clearing has been overtaken this often holds the plan still, so that it cannot be put off for ever."""


def request_of(task: Task) -> Any:
    """The request that started an operation."""
    kind = trading_pb2.ClearRoundRequest if task.round else ORDERS[task.operation.action][0]
    return kind.FromString(task.request)


def close_round(
    transaction: Transaction, key: str, closing: trading_pb2.Round, options: operations_pb2.SolveOptions
) -> Task:
    """Stop taking offers, and queue the clearing in the place of any earlier one."""
    if (earlier := operations.find(transaction, closing.operation)) and not earlier.done:
        raise RefusalError(StatusCode.FAILED_PRECONDITION, f"round {closing.number} is being cleared already", "round")
    request = trading_pb2.ClearRoundRequest(options=options)
    if closing.rules.HasField("time_limit") and not options.HasField("time_limit"):
        request.options.time_limit.CopyFrom(closing.rules.time_limit)
    task = operations.add(transaction, programs.latest(transaction, key), "ClearRound", request, closing.number)
    closing.state, closing.operation = trading_pb2.ROUND_STATE_CLOSED, task.operation.id
    rounds.save(transaction, key, closing)
    return task


def conclude(transaction: Transaction, task: Task, answer: Answer) -> None:
    """Store what a solve found, and publish it if that was asked for and the program has not changed meanwhile."""
    options = request_of(task).options
    wanted = options.publish and not task.stopping
    overtaken = programs.latest(transaction, task.program).revision != task.operation.base_revision
    if wanted and overtaken and task.round and not options.base_revision:
        task.reruns += 1
        requeue(transaction, task)
        return
    task.operation.MergeFromString(answer.operation)
    operations.propose(transaction, task, [Proposal(*proposal) for proposal in answer.proposals])
    try:
        if wanted:
            publish(transaction, task, 0)
    except RefusalError as refusal:
        end(transaction, task, status_of(refusal))
    else:
        end(transaction, task)


def requeue(transaction: Transaction, task: Task) -> None:
    """Give a solve back, for any server to start again."""
    task.operation.state, task.claim, task.lease = operations_pb2.OPERATION_STATE_QUEUED, "", 0.0
    task.operation.ClearField("progress")
    operations.save(transaction, task)


def end(transaction: Transaction, task: Task, error: Status | None = None) -> None:
    """Mark an operation as done. If it leaves a round without a result, the round fails."""
    operation = task.operation
    operation.state = operations_pb2.OPERATION_STATE_SUCCEEDED
    if task.stopping:
        operation.state = operations_pb2.OPERATION_STATE_CANCELLED
    elif error:
        operation.state = operations_pb2.OPERATION_STATE_FAILED
        operation.error.CopyFrom(error)
    operation.end_time.GetCurrentTime()
    task.claim = ""
    operations.save(transaction, task)
    if task.round and operation.state != operations_pb2.OPERATION_STATE_SUCCEEDED:
        failed = rounds.numbered(transaction, task.program, task.round)
        failed.state = trading_pb2.ROUND_STATE_FAILED
        rounds.save(transaction, task.program, failed)


def publishable(reader: Reader, task: Task, position: int) -> Proposal:
    """A result that may be published now."""
    proposal, operation = operations.proposal(reader, task, position), task.operation
    if operation.published_revision:
        raise _refusal(f"the operation was published as revision {operation.published_revision}")
    if operation.results[position].status == operations_pb2.RESULT_STATUS_OVERLOADED:
        raise _refusal("the result is overloaded, so it is not a plan that can be flown")
    if position and operation.action == "PlanAdaptive":
        raise _refusal("only the opening plan of a policy can be published; Observe gives the later ones")
    if task.round and rounds.numbered(reader, task.program, task.round).operation != operation.id:
        raise _refusal(f"a later operation clears round {task.round}")
    if (head := programs.latest(reader, task.program)).revision != operation.base_revision:
        raise StaleError(operation.base_revision, head)
    return proposal


def publish(transaction: Transaction, task: Task, position: int) -> Event | None:
    """Make a result the program's plan, and return the event of its revision unless it changes nothing."""
    proposal, head = publishable(transaction, task, position), programs.latest(transaction, task.program)
    event = Event.FromString(proposal.event)
    event.round = task.round
    if proposal.delta:
        head = programs.record(transaction, head, event, proposal.delta)
    if task.round:
        rounds.settle(transaction, task.program, task.round, unpack(proposal.extra))
    task.operation.published_revision = head.revision
    operations.save(transaction, task)
    return event if proposal.delta else None


def _refusal(message: str) -> RefusalError:
    return RefusalError(StatusCode.FAILED_PRECONDITION, message, "operation")
