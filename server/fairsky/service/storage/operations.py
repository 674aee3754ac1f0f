"""The queue of solves, which all servers of a database share, and their results."""

import time
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from google.protobuf.message import Message
from grpc import StatusCode
from sqlalchemy import bindparam, func, insert, select, update

from fairsky.service.errors import RefusalError
from fairsky.service.storage.programs import Head
from fairsky.service.storage.schema import operations, results
from fairsky.service.storage.session import Reader, Transaction
from fairsky_client.v1.operations_pb2 import OPERATION_STATE_QUEUED, OPERATION_STATE_RUNNING, Operation

_UNDONE = (operations.c.state == OPERATION_STATE_QUEUED) | (operations.c.state == OPERATION_STATE_RUNNING)
_BY_ID = select(operations).where(operations.c.id == bindparam("name"))
_UNCLAIMED = (
    select(operations.c.id)
    .where(_UNDONE, operations.c.lease < bindparam("now"))
    .order_by(operations.c.round == 0, operations.c.created)
)


@dataclass
class Task:
    """An operation, with what is needed to run it. Whoever holds `claim` until `lease` runs it."""

    operation: Operation
    program: str
    request: bytes
    round: int = 0
    claim: str = ""
    lease: float = 0.0
    stopping: bool = False
    reruns: int = 0

    @property
    def done(self) -> bool:
        """Whether it has ended."""
        return self.operation.state not in (OPERATION_STATE_QUEUED, OPERATION_STATE_RUNNING)


class Proposal(NamedTuple):
    """A result: its delta, which is empty if it changes nothing, its event, and a round's outcome or a policy."""

    delta: bytes
    event: bytes
    extra: bytes = b""


def add(transaction: Transaction, head: Head, action: str, request: Message, round_number: int = 0) -> Task:
    """Queue a solve."""
    operation = Operation(id=uuid.uuid4().hex, program=head.name, action=action, state=OPERATION_STATE_QUEUED)
    operation.create_time.GetCurrentTime()
    task = Task(operation, head.key, request.SerializeToString(), round_number)
    transaction.run(insert(operations), {"id": operation.id, "created": time.time(), **_row(task)})
    transaction.ring("operations")
    return task


def save(transaction: Transaction, task: Task) -> None:
    """Store a task that was read in this transaction, and tell its watchers."""
    transaction.run(update(operations).where(operations.c.id == task.operation.id).values(_row(task)))
    transaction.ring("operations")


def find(reader: Reader, name: str) -> Task | None:
    """The task of an operation, if there is one."""
    for row in reader.rows(_BY_ID, name=name) if name.isalnum() else ():
        return Task(Operation.FromString(row.body), *(getattr(row, field.name) for field in fields(Task)[1:]))
    return None


def named(reader: Reader, name: str) -> Task:
    """The task of an operation that must exist."""
    if task := find(reader, name):
        return task
    raise RefusalError(StatusCode.NOT_FOUND, "there is no operation with that id", "operation")


def of_program(reader: Reader, head: Head, name: str) -> Task:
    """The task of an operation that must belong to a program."""
    if (task := named(reader, name)).program != head.key:
        raise RefusalError(StatusCode.NOT_FOUND, f"the operation does not belong to {head.name}", "operation")
    return task


def newest(reader: Reader, key: str, most: int) -> list[Operation]:
    """A program's operations, newest first."""
    query = select(operations.c.body).where(operations.c.program == key).order_by(operations.c.created.desc())
    return [Operation.FromString(row.body) for row in reader.rows(query.limit(most))]


def queued(reader: Reader) -> int:
    """How many solves wait for a worker."""
    return int(reader.rows(select(func.count()).where(operations.c.state == OPERATION_STATE_QUEUED))[0][0])


def most_reruns(reader: Reader, key: str) -> int:
    """How often a solve of a program that is not yet done has been overtaken by a revision."""
    chosen = operations.c.program == key, _UNDONE
    return int(reader.rows(select(func.max(operations.c.reruns)).where(*chosen))[0][0] or 0)


def unclaimed(reader: Reader) -> Sequence[str]:
    """The solves that wait or whose server has gone quiet: those of rounds first, then the oldest."""
    return [row.id for row in reader.rows(_UNCLAIMED, now=time.time())]


def propose(transaction: Transaction, task: Task, proposals: Iterable[Proposal]) -> None:
    """Store a solve's results."""
    rows = ({"operation": task.operation.id, "position": at, **each._asdict()} for at, each in enumerate(proposals))
    transaction.run(insert(results), *rows)


def proposal(reader: Reader, task: Task, position: int) -> Proposal:
    """One of a solve's results."""
    chosen = results.c.operation == task.operation.id, results.c.position == position
    for row in reader.rows(select(results.c.delta, results.c.event, results.c.extra).where(*chosen)):
        return Proposal(*row)
    if count := len(task.operation.results):
        raise RefusalError(StatusCode.OUT_OF_RANGE, f"the operation has results 0 to {count - 1}", "result")
    raise RefusalError(StatusCode.FAILED_PRECONDITION, "the operation has no result", "operation")


def _row(task: Task) -> dict[str, Any]:
    row = {field.name: getattr(task, field.name) for field in fields(Task)[1:]}
    return {
        **row,
        "stopping": bool(task.stopping),
        "state": task.operation.state,
        "body": task.operation.SerializeToString(),
    }
