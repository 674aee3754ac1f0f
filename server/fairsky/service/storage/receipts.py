"""The replies to writes that had a `request_id`. Each is committed together with its write."""

import time
from typing import NamedTuple

from sqlalchemy import bindparam, delete, insert, select

from fairsky.service.errors import invalid
from fairsky.service.storage.schema import receipts
from fairsky.service.storage.session import Reader, Transaction

_KEPT_SECONDS = 7 * 86_400
_FIND = select(receipts).where(receipts.c.caller == bindparam("caller"), receipts.c.request_id == bindparam("name"))
_KEEP = insert(receipts)


class Ticket(NamedTuple):
    """What makes two requests the same one."""

    caller: str
    request_id: str
    digest: bytes


def find(reader: Reader, ticket: Ticket) -> bytes | None:
    """The reply that this request has already had."""
    for row in reader.rows(_FIND, caller=ticket.caller, name=ticket.request_id):
        if row.digest != ticket.digest:
            raise invalid("request_id", "was used before for a different request")
        return bytes(row.reply)
    return None


def keep(transaction: Transaction, ticket: Ticket, reply: bytes) -> None:
    """Record a reply."""
    transaction.run(_KEEP, {**ticket._asdict(), "reply": reply, "created": time.time()})


def expire(transaction: Transaction) -> None:
    """Forget the replies that nobody can still be waiting for."""
    transaction.run(delete(receipts).where(receipts.c.created < time.time() - _KEPT_SECONDS))
