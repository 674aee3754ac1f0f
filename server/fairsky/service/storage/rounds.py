"""Trading rounds and their sealed offers."""

import time
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from grpc import StatusCode
from sqlalchemy import ColumnElement, Integer, Table, bindparam, delete, func, insert, select, update

from fairsky.service.errors import RefusalError
from fairsky.service.storage import programs
from fairsky.service.storage.schema import offers, rounds, tallies
from fairsky.service.storage.session import Reader, Transaction
from fairsky_client.v1 import plan_pb2, trading_pb2
from fairsky_client.v1.trading_pb2 import ROUND_STATE_OPEN, Offer, Round

_NEWS = {
    trading_pb2.ROUND_STATE_OPEN: (plan_pb2.EVENT_KIND_ROUND_OPENED, "OpenRound", "opened"),
    trading_pb2.ROUND_STATE_CLOSED: (plan_pb2.EVENT_KIND_ROUND_CLOSED, "ClearRound", "closed"),
    trading_pb2.ROUND_STATE_CLEARED: (plan_pb2.EVENT_KIND_ROUND_CLEARED, "ClearRound", "cleared"),
    trading_pb2.ROUND_STATE_FAILED: (plan_pb2.EVENT_KIND_ROUND_FAILED, "ClearRound", "could not be cleared"),
}
_OF_PROGRAM = select(rounds.c.body).where(rounds.c.program == bindparam("key"))
_HIGHEST = (
    select(func.max(rounds.c.number)).where(rounds.c.program == bindparam("key")).correlate(None).scalar_subquery()
)
_LATEST = _OF_PROGRAM.order_by(rounds.c.number.desc()).limit(1)
_NUMBERED = _OF_PROGRAM.where(rounds.c.number == bindparam("number"))
_DUE = select(rounds.c.program, rounds.c.number).where(
    rounds.c.state == ROUND_STATE_OPEN, rounds.c.deadline <= bindparam("now")
)
_IN_ROUND = (offers.c.program == bindparam("key")) & (offers.c.round == bindparam("number"))
_OWN = _IN_ROUND & (offers.c.airline == bindparam("owner"))
_NAMED = _OWN & (offers.c.name == bindparam("offer"))
_TALLIED = (tallies.c.program == bindparam("key")) & (tallies.c.round == bindparam("number"))
_OWN_TALLY = _TALLIED & (tallies.c.airline == bindparam("owner"))
_COUNT_ALL, _COUNT_OWN = select(tallies.c.offers).where(_TALLIED), select(tallies.c.offers).where(_OWN_TALLY)
_TALLY = update(tallies).where(_OWN_TALLY).values(offers=tallies.c.offers + bindparam("more"))
_ALL_NAMES = select(offers.c.name).where(_OWN)
_ADD = insert(offers)


def _own(table: Table) -> ColumnElement[bool]:
    return (
        (table.c.program == rounds.c.program)
        & (table.c.round == rounds.c.number)
        & (table.c.airline == bindparam("owner"))
    )


_STANDING = (
    select(rounds.c.number, rounds.c.state, rounds.c.deadline, tallies.c.offers, offers.c.name)
    .outerjoin_from(rounds, tallies, _own(tallies))
    .outerjoin(offers, _own(offers) & (offers.c.name == bindparam("offer")))
    .where(
        rounds.c.program == bindparam("key"),
        rounds.c.number == func.coalesce(func.nullif(bindparam("number", type_=Integer), 0), _HIGHEST),
    )
)


class Standing(NamedTuple):
    """An open round, how many offers an airline has in it, and which of some names they have."""

    number: int
    offers: int
    taken: set[str]


def last(reader: Reader, key: str) -> Round | None:
    """A program's latest round, if it has any."""
    return next((Round.FromString(row.body) for row in reader.rows(_LATEST, key=key)), None)


def numbered(reader: Reader, key: str, number: int) -> Round:
    """A round, or with the number 0 the latest."""
    for row in reader.rows(_NUMBERED if number else _LATEST, key=key, number=number):
        return Round.FromString(row.body)
    raise _missing(number)


def taking_offers(reader: Reader, key: str, number: int, airline: str, names: Sequence[str]) -> Standing:
    """An airline's standing in a round that must still be open. For a single offer this takes one query."""
    for row in reader.rows(_STANDING, key=key, number=number, owner=airline, offer=names[0]):
        if row.state != ROUND_STATE_OPEN or row.deadline <= time.time():
            raise RefusalError(StatusCode.FAILED_PRECONDITION, f"round {row.number} has closed", "round")
        others = reader.rows(_ALL_NAMES, key=key, number=row.number, owner=airline) if len(names) > 1 else ()
        return Standing(row.number, row.offers or 0, {row.name, *(other.name for other in others)} & {*names})
    raise _missing(number)


def due(reader: Reader) -> Sequence[tuple[str, int]]:
    """The program and number of each open round whose deadline has passed."""
    return reader.rows(_DUE, now=time.time())


def save(transaction: Transaction, key: str, changed: Round) -> None:
    """Store a round that is new or in a new state, and tell the program's watchers."""
    row = {
        "state": changed.state,
        "deadline": changed.deadline.ToNanoseconds() / 1e9,
        "body": changed.SerializeToString(),
    }
    if not transaction.run(
        update(rounds).where(rounds.c.program == key, rounds.c.number == changed.number).values(row)
    ):
        transaction.run(insert(rounds), {"program": key, "number": changed.number, **row})
    kind, action, verb = _NEWS[changed.state]
    event = plan_pb2.Event(
        kind=kind, actor="authority", action=action, round=changed.number, description=f"round {changed.number} {verb}"
    )
    programs.record(transaction, programs.latest(transaction, key), event)


def count(reader: Reader, key: str, number: int, airline: str) -> int:
    """How many offers a round holds: of one airline or, with none, of all."""
    return sum(
        row.offers for row in reader.rows(_COUNT_OWN if airline else _COUNT_ALL, key=key, number=number, owner=airline)
    )


def add(transaction: Transaction, key: str, number: int, airline: str, new: Sequence[Offer]) -> None:
    """Put an airline's offers into a round."""
    place = {"program": key, "round": number, "airline": airline}
    transaction.run(_ADD, *({**place, "name": offer.name, "body": offer.SerializeToString()} for offer in new))
    if not transaction.run(_TALLY, {"key": key, "number": number, "owner": airline, "more": len(new)}):
        transaction.run(insert(tallies), {**place, "offers": len(new)})


def withdraw(transaction: Transaction, key: str, number: int, airline: str, names: Sequence[str]) -> None:
    """Take offers that an airline has made out of a round."""
    place = {"key": key, "number": number, "owner": airline}
    transaction.run(delete(offers).where(_NAMED), *({**place, "offer": name} for name in names))
    transaction.run(_TALLY, {**place, "more": -len(names)})


def listed(
    reader: Reader, key: str, number: int, airline: str = "", skip: int = 0, most: int | None = None
) -> list[Offer]:
    """A round's offers, of one airline or of all, in order of airline and name."""
    chosen: ColumnElement[bool] = _OWN if airline else _IN_ROUND
    query = select(offers.c.body).where(chosen).order_by(offers.c.airline, offers.c.name).offset(skip).limit(most)
    return [Offer.FromString(row.body) for row in reader.rows(query, key=key, number=number, owner=airline)]


def settle(transaction: Transaction, key: str, number: int, outcome: Mapping[str, Any]) -> None:
    """Record a round's trades, each airline's account, and the fate of each offer."""
    cleared = numbered(transaction, key, number)
    cleared.state, cleared.trades = trading_pb2.ROUND_STATE_CLEARED, outcome["trades"]
    cleared.cleared_revision = programs.latest(transaction, key).revision
    for airline, trades, before, after, on_time_before, on_time_after in outcome["accounts"]:
        account = cleared.accounts.add(
            airline=airline, trades=trades, on_time_before=on_time_before, on_time_after=on_time_after
        )
        account.delay_before.seconds, account.delay_after.seconds = 60 * before, 60 * after
    save(transaction, key, cleared)
    rows = []
    for offer in listed(transaction, key, number):
        offer.state, offer.reason = outcome["offers"][offer.airline][offer.name]
        rows.append(
            {
                "key": key,
                "number": number,
                "owner": offer.airline,
                "offer": offer.name,
                "body": offer.SerializeToString(),
            }
        )
    if rows:
        transaction.run(update(offers).where(_NAMED).values(body=bindparam("body")), *rows)


def _missing(number: int) -> RefusalError:
    return RefusalError(StatusCode.NOT_FOUND, f"the program has no round {number or 'yet'}", "round")
