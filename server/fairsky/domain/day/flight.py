"""A scheduled flight, and what can be wrong with a list of them."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from fairsky.domain.day.curve import Curve, curve_fault
from fairsky.domain.day.limits import (
    MAX_COST,
    MAX_NAME_LENGTH,
    MAX_ROUTE_SECTORS,
    MAX_TURNAROUND_MINUTES,
    MAX_WEIGHT,
    YEARS,
)

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef]")


@dataclass(frozen=True, slots=True)
class Flight:
    """One leg of the published schedule.

    `route` lists each sector with the minutes after take-off at which it is entered. `previous` names the flight
    that brings the aircraft in. `earliest` is the earliest landing time that the airline has reported.
    `delay_cost` is the airline's own cost of landing late, as (minutes, cost) points, in place of the scenario's.
    """

    name: str
    airline: str
    origin: str
    destination: str
    departure: datetime
    arrival: datetime
    previous: str | None = None
    turnaround_minutes: int = 0
    route: tuple[tuple[str, int], ...] = ()
    weight: float = 1.0
    cancellation_cost: float | None = None
    earliest: datetime | None = None
    delay_cost: Curve = ()


class FlightFault(NamedTuple):
    """What is wrong with the flight at `position` in a list, and in which column of `flights.csv`."""

    position: int
    column: str
    cause: str


def flight_faults(flights: Sequence[Flight], unreadable: Collection[str] = ()) -> list[FlightFault]:
    """Every fault of a schedule. `unreadable` names flights that exist, but whose own rows could not be read."""
    faults = [FlightFault(i, *fault) for i, flight in enumerate(flights) for fault in _own_faults(flight)]
    positions: dict[str, int] = {}
    for i, flight in enumerate(flights):
        if positions.setdefault(flight.name, i) != i:
            faults.append(FlightFault(i, "flight", f"duplicate flight name {flight.name}"))
    onward: dict[str, str] = {}
    for i, flight in enumerate(flights):
        if flight.previous is None or flight.previous in unreadable:
            continue
        if flight.previous not in positions:
            faults.append(FlightFault(i, "previous", f"unknown previous flight {flight.previous}"))
        elif onward.setdefault(flight.previous, flight.name) != flight.name:
            cause = f"{onward[flight.previous]} and {flight.name} both continue the aircraft of {flight.previous}"
            faults.append(FlightFault(i, "previous", cause))
    return sorted([*faults, *_name_faults(flights), *_loops(flights, positions)])


def _name_faults(flights: Sequence[Flight]) -> Iterator[FlightFault]:
    for column, attribute in ("flight", "name"), ("airline",) * 2, ("origin",) * 2, ("destination",) * 2:
        names = list(map(attrgetter(attribute), flights))
        if bad := {name: cause for name in set(names) if (cause := name_fault(name))}:
            yield from (FlightFault(i, column, bad[name]) for i, name in enumerate(names) if name in bad)
    sectors = {sector for flight in flights for sector, _ in flight.route}
    if bad := {name: cause for name in sectors if (cause := name_fault(name) or _spaced(name))}:
        for i, flight in enumerate(flights):
            yield from islice((FlightFault(i, "route", bad[name]) for name, _ in flight.route if name in bad), 1)


def name_fault(name: str) -> str:
    """Why a text cannot name a flight, an airline or a resource, or nothing if it can."""
    if not isinstance(name, str) or not name:
        return f"a name must be text that is not empty, not {name!r}"
    if len(name) > MAX_NAME_LENGTH:
        return f"the name {name[:20]!r}... is longer than the limit of {MAX_NAME_LENGTH} characters"
    return "" if name.isprintable() or not _CONTROL.search(name) else f"the name {name!r} holds a control character"


def _spaced(sector: str) -> str:
    return "" if sector.split() == [sector] else f"the sector name {sector!r} holds a space"


def _own_faults(flight: Flight) -> Iterator[tuple[str, str]]:
    for column, time in ("departure", flight.departure), ("arrival", flight.arrival), ("earliest", flight.earliest):
        if time and not (time.tzinfo and time.year in YEARS):
            yield column, f"the times of {flight.name} need a time zone, and a year from {YEARS[0]} to {YEARS[-1]}"
            return
    if flight.arrival < flight.departure:
        yield "arrival", f"{flight.name} has its arrival before its departure"
    elif flight.route and (cause := _route_fault(flight)):
        yield "route", cause
    if flight.turnaround_minutes < 0:
        yield "turnaround_minutes", f"{flight.name} has a negative turnaround"
    elif flight.turnaround_minutes > MAX_TURNAROUND_MINUTES:
        yield "turnaround_minutes", f"{flight.name} passes the limit of {MAX_TURNAROUND_MINUTES:,} minutes"
    if not 0 <= flight.weight <= MAX_WEIGHT:
        yield "weight", f"the weight of {flight.name} must be from 0 to {MAX_WEIGHT:g}, not {flight.weight}"
    if not 0 <= (cost := flight.cancellation_cost or 0) <= MAX_COST:
        yield "cancellation_cost", f"the cost of cancelling {flight.name} must be from 0 to {MAX_COST:g}, not {cost}"
    if flight.delay_cost and (cause := curve_fault(flight.delay_cost)):
        yield "delay_cost", f"the cost curve of {flight.name} {cause}"


def _route_fault(flight: Flight) -> str:
    entries = [entry for _, entry in flight.route]
    if len(entries) > MAX_ROUTE_SECTORS:
        return f"the route of {flight.name} has more than the limit of {MAX_ROUTE_SECTORS} sectors"
    if entries[0] != 0:
        return f"the first sector of {flight.name} must be entered at minute 0"
    if entries != sorted(entries):
        return f"the sector entries of {flight.name} go back in time"
    if entries[-1] * 60 > (flight.arrival - flight.departure).total_seconds():
        return f"{flight.name} enters {flight.route[-1][0]} after it has landed"
    return ""


def _loops(flights: Sequence[Flight], positions: dict[str, int]) -> Iterator[FlightFault]:
    if all(positions.get(flight.previous, -1) < i for i, flight in enumerate(flights) if flight.previous):
        return  # in a schedule that is in order, every connection points up the list
    reached_from: dict[int, int] = {}
    for origin in range(len(flights)):
        trail: list[int] = []
        at: int | None = origin
        while at is not None and at not in reached_from:
            reached_from[at] = origin
            trail.append(at)
            at = positions.get(flights[at].previous or "")
        if at is not None and reached_from[at] == origin:
            loop = trail[trail.index(at) :]
            names = ", ".join(flights[i].name for i in loop[:8]) + (", ..." if len(loop) > 8 else "")
            yield from (FlightFault(i, "previous", f"loop of connections: {names}") for i in loop)
