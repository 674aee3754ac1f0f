"""Programs, with their revisions and events."""

import re
import time
import uuid
from collections.abc import Sequence
from typing import NamedTuple

from grpc import StatusCode
from sqlalchemy import bindparam, delete, func, insert, select, update

from fairsky.service.errors import RefusalError, invalid
from fairsky.service.storage.schema import events, programs, revisions
from fairsky.service.storage.session import Reader, Transaction
from fairsky_client.v1.plan_pb2 import Event

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")
_BY_NAME = select(programs).where(programs.c.name == bindparam("name"))
_BY_KEY = select(programs).where(programs.c.key == bindparam("key"))
_EVENTS = (
    select(events.c.sequence, func.length(events.c.body).label("size"))
    .where(events.c.program == bindparam("key"), events.c.sequence > bindparam("after"))
    .order_by(events.c.sequence)
    .limit(bindparam("most"))
)
_BODIES = (
    select(events.c.body)
    .where(events.c.program == bindparam("key"), events.c.sequence.between(bindparam("first"), bindparam("last")))
    .order_by(events.c.sequence)
)
_PAGE_BYTES = 2**21


class Head(NamedTuple):
    """Where a program stands: the numbers of its latest revision and its latest event."""

    key: str
    name: str
    created: float
    revision: int
    sequence: int


class StaleError(RefusalError):
    """A program has changed since something was decided on it."""

    def __init__(self, base: int, head: Head, what: str = "the program has") -> None:
        message = f"{what} changed since revision {base}; {head.name} is now at revision {head.revision}"
        super().__init__(StatusCode.ABORTED, message, "base_revision")


def check_name(name: str) -> str:
    """A name that a program may have."""
    if not _NAME.fullmatch(name):
        raise invalid(
            "program", "must be 1 to 64 letters, digits, dots, dashes or underscores, and begin with a letter or digit"
        )
    return name


def named(reader: Reader, name: str) -> Head:
    """The program of that name."""
    for row in reader.rows(_BY_NAME, name=check_name(name)):
        return Head(*row)
    raise RefusalError(StatusCode.NOT_FOUND, f"there is no program {name}", "program")


def latest(reader: Reader, key: str, base: int = 0) -> Head:
    """Where a program stands now, which must be at the revision `base` if that is given."""
    for head in map(Head._make, reader.rows(_BY_KEY, key=key)):
        if base and head.revision != base:
            raise StaleError(base, head)
        return head
    raise RefusalError(StatusCode.NOT_FOUND, "the program has been deleted", "program")


def every(reader: Reader) -> list[Head]:
    """All programs, by name."""
    return [Head(*row) for row in reader.rows(select(programs).order_by(programs.c.name))]


def check_free(reader: Reader, name: str) -> None:
    """Refuse a name that a new program cannot have."""
    if reader.rows(_BY_NAME, name=check_name(name)):
        raise RefusalError(StatusCode.ALREADY_EXISTS, f"there is already a program {name}", "program")


def create(transaction: Transaction, name: str, event: Event, delta: bytes) -> Head:
    """Add a program with its first revision."""
    check_free(transaction, name)
    head = Head(uuid.uuid4().hex, name, time.time(), 0, 0)
    transaction.run(insert(programs), head._asdict())
    return record(transaction, head, event, delta)


def remove(transaction: Transaction, head: Head) -> None:
    """Delete a program and all that belongs to it."""
    transaction.run(delete(programs).where(programs.c.key == head.key))
    transaction.ring("events")
    transaction.ring("operations")


def record(transaction: Transaction, head: Head, event: Event, delta: bytes | None = None) -> Head:
    """Number and append an event, and with `delta` a revision. `head` must have been read in this transaction."""
    head = head._replace(sequence=head.sequence + 1, revision=head.revision + bool(delta))
    event.sequence, event.revision = head.sequence, head.revision
    event.time.GetCurrentTime()
    if delta:
        transaction.run(
            insert(revisions), {"program": head.key, "number": head.revision, "sequence": head.sequence, "delta": delta}
        )
    transaction.run(insert(events), {"program": head.key, "sequence": head.sequence, "body": event.SerializeToString()})
    transaction.run(
        update(programs).where(programs.c.key == head.key).values(revision=head.revision, sequence=head.sequence)
    )
    transaction.ring("events")
    return head


def deltas(reader: Reader, key: str, after: int, last: int) -> Sequence[bytes]:
    """The deltas that lead from one revision to a later one."""
    chosen = select(revisions.c.delta).where(revisions.c.program == key, revisions.c.number.between(after + 1, last))
    found = [row.delta for row in reader.rows(chosen.order_by(revisions.c.number))]
    if len(found) < last - after:
        latest(reader, key)  # only a deleted program lacks revisions
    return found


def sequence_of(reader: Reader, head: Head, revision: int) -> int:
    """The number of the event that made a revision."""
    chosen = select(revisions.c.sequence).where(revisions.c.program == head.key, revisions.c.number == revision)
    return next((row.sequence for row in reader.rows(chosen)), 0)


def history(reader: Reader, key: str, after: int, most: int) -> list[Event]:
    """Up to `most` events after the one numbered `after`, or as many as fit in a reply."""
    last, size = after, 0
    for row in reader.rows(_EVENTS, key=key, after=after, most=most):
        if size and size + row.size > _PAGE_BYTES:
            break
        last, size = row.sequence, size + row.size
    return [Event.FromString(row.body) for row in reader.rows(_BODIES, key=key, first=after + 1, last=last)]
