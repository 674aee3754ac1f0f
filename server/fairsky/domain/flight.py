"""A scheduled flight, and what can be wrong with a list of them."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Flight:
    """One leg of the published schedule.

    `route` lists each sector with the minutes after take-off at which it is entered. `previous` names the flight
    that brings the aircraft in. `earliest` is the earliest landing time that the airline has reported.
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
    return sorted([*faults, *_loops(flights, positions)])


def _own_faults(flight: Flight) -> Iterator[tuple[str, str]]:
    if not (flight.name and flight.airline and flight.origin and flight.destination):
        yield "flight", "a flight needs a name, an airline, an origin and a destination"
    if any(time and time.tzinfo is None for time in (flight.departure, flight.arrival, flight.earliest)):
        yield "departure", f"the times of {flight.name} need a time zone"
        return
    minutes = (flight.arrival - flight.departure).total_seconds() / 60
    if minutes < 0:
        yield "arrival", f"{flight.name} has its arrival before its departure"
    elif flight.route:
        entries = [entry for _, entry in flight.route]
        if entries[0] != 0:
            yield "route", f"the first sector of {flight.name} must be entered at minute 0"
        elif entries != sorted(entries):
            yield "route", f"the sector entries of {flight.name} go back in time"
        elif entries[-1] > minutes:
            yield "route", f"{flight.name} enters {flight.route[-1][0]} after it has landed"
    if flight.turnaround_minutes < 0:
        yield "turnaround_minutes", f"{flight.name} has a negative turnaround"
    for column, value in ("weight", flight.weight), ("cancellation_cost", flight.cancellation_cost or 0):
        if not 0 <= value < math.inf:
            yield column, f"the {column} of {flight.name} must be a number, 0 or more, not {value}"


def _loops(flights: Sequence[Flight], positions: dict[str, int]) -> Iterator[FlightFault]:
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
