"""What a stage changed, and for whom."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from fairsky.domain.day.scenario import Delays
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.reasons import reason
from fairsky.domain.results.result import Sheet

_MOVES = (
    *("flight", "airline", "change"),
    *("ground_delay_before_minutes", "arrival_delay_before_minutes", "slot_before"),
    *("ground_delay_after_minutes", "arrival_delay_after_minutes", "slot_after"),
    "reason",
)
_TRANSFERS = ("slot", "owner_before", "owner_after", "held")
_MOVED = ("earlier", "later", "retimed", "cancelled", "reinstated")


class Account(NamedTuple):
    """What a result says of one matter, in its summary and in its tables."""

    details: Mapping[str, Any]
    sheets: Mapping[str, Sheet]


def moved_flights(before: Plan, after: Plan) -> set[str]:
    """The flights that are in only one of two plans, or that differ in their delays or their schedule."""
    old, new = before.scenario.marks, after.scenario.marks
    moved = {name for name, delays in after.delays.items() if before.delays.get(name, ()) != delays}
    rescheduled = () if old is new or old == new else (name for name in old if old[name] != new.get(name))
    return moved.union(rescheduled)


def comparison(before: Plan, after: Plan, flights: Collection[str], slots: Collection[str] | None = None) -> Account:
    """What turns one plan into another, in which only some flights differ. Naming the slots that may saves time."""
    moves = list(_moves(before, after, sorted(flights)))
    counts = Counter(change for _, _, change, *_ in moves)
    moved = {"flights": sum(counts[change] for change in _MOVED), **{c: counts[c] for c in (*_MOVED, "new", "dropped")}}
    sheets = {"moves": Sheet(_MOVES, moves), "transfers": Sheet(_TRANSFERS, sorted(_transfers(before, after, slots)))}
    return Account({"moved": moved}, sheets)


def _moves(before: Plan, after: Plan, names: list[str]) -> Iterator[tuple[Any, ...]]:
    for name in names:
        if name not in after.delays:
            yield name, before.scenario.by_name[name].airline, "dropped", *_state(before, name), None, None, "", ""
        elif change := _change(before, after, name):
            flight = after.scenario.by_name[name]
            yield name, flight.airline, change, *_state(before, name), *_state(after, name), reason(after, flight)


def _change(before: Plan, after: Plan, name: str) -> str:
    if name not in before.delays:
        return "new"
    old, new = before.delays[name], after.delays[name]
    if not (old and new):
        return "cancelled" if old else "reinstated" if new else ""
    if old != new or before.scenario.marks[name] != after.scenario.marks[name]:
        old, new = _periods(before, name, old), _periods(after, name, new)
    if old != new:
        return "retimed" if old[-1] == new[-1] else "earlier" if new[-1] < old[-1] else "later"
    return "slot" if before.ledger.by_flight.get(name) != after.ledger.by_flight.get(name) else ""


def _periods(plan: Plan, name: str, delays: Delays) -> tuple[int, ...]:
    return tuple(map(int.__add__, plan.scenario.marks[name], delays))


def _state(plan: Plan, name: str) -> tuple[int | None, int | None, str]:
    delays, slot, length = plan.delays.get(name), plan.ledger.by_flight.get(name), plan.scenario.period_minutes
    return (delays[0] * length, delays[-1] * length, slot.name if slot else "") if delays else (None, None, "")


def _transfers(before: Plan, after: Plan, names: Collection[str] | None) -> Iterator[tuple[str, str, str, str]]:
    for earlier, later in (before.ledger.slots, after.ledger.slots), (before.departures.slots, after.departures.slots):
        for name in () if earlier is later else {*earlier, *later} if names is None else names:
            old, new = earlier.get(name), later.get(name)
            if old is not new and not (old and new and old.owner == new.owner and old.held == new.held):
                yield name, old.owner if old else "", new.owner if new else "", "yes" if new and new.held else ""
