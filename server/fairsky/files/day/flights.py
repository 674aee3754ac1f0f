"""`flights.csv`: the schedule."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from itertools import starmap
from pathlib import Path
from typing import Any

from fairsky.domain.day.capacity import Resource
from fairsky.domain.day.codes import folded
from fairsky.domain.day.curve import Curve, curve_text
from fairsky.domain.day.flight import Flight, flight_faults
from fairsky.domain.day.limits import MAX_FLIGHTS
from fairsky.domain.day.respell import respelled_flights
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError
from fairsky.files.table.dialect import warn
from fairsky.files.table.table import CellError, Row, Table, read_table, write_table

_COLUMNS = ("flight", "airline", "origin", "destination", "departure", "arrival")
_OPTIONAL = ("previous", "turnaround_minutes", "route", "weight", "cancellation_cost", "earliest", "delay_cost")
_CURVE = "minutes:cost points with finite numbers, like '15:1 45:4 45:30'"
_MOST_WARNINGS = 50


def read_flights(path: Path, near: datetime | None = None) -> list[Flight]:
    """The flights of a table, read cell by cell. They need not make a schedule by themselves."""
    table, parsed = _parse(path, near)
    table.finish()
    return [flight for _, flight in parsed]


def read_schedule(path: Path, settings: dict[str, Any] | None, limited: Collection[Resource] | None) -> Scenario | None:
    """The scenario without its capacities. With no settings, the flights are only checked.

    Each code gets one spelling, unless the resources that are `limited` tell two apart. With None, all stay as typed.
    """
    table, parsed = _parse(path, settings["start"] if settings else None)
    flights = tuple([flight for _, flight in parsed])
    if limited is not None:
        flights = respelled_flights(flights, limited)
    overall: tuple[Fault, ...] = ()
    if settings and not table.faults:
        try:
            scenario = Scenario(flights=flights, **settings)
        except InputError as error:
            overall = error.faults
        else:
            _warn_of_twins(path, [(row, flight) for (row, _), flight in zip(parsed, flights, strict=True)])
            return scenario
    unreadable = {row.get("flight") for row in table.rows} - {flight.name for flight in flights}
    for position, column, cause in flight_faults(flights, unreadable):
        table.fault(parsed[position][0], column, cause)
    table.faults = table.faults or [replace(fault, file=str(path)) for fault in overall]
    table.finish()
    return None


def write_flights(flights: Iterable[Flight], path: Path) -> None:
    """Write a table of flights."""
    step = cache(lambda sector, minutes: f"{sector}:{minutes}")
    write_table(path, _COLUMNS + _OPTIONAL, [_flight_row(flight, step) for flight in flights])


def _parse(path: Path, near: datetime | None) -> tuple[Table, list[tuple[Row, Flight]]]:
    table = read_table(path, _COLUMNS, _OPTIONAL, near=near, most_rows=MAX_FLIGHTS)
    return table, table.parse(partial(_flight, step=cache(_step)))


def _flight(row: Row, step: Callable[[str], tuple[str, int]]) -> Flight:
    return Flight(
        row.text("flight"),
        row.text("airline"),
        row.text("origin"),
        row.text("destination"),
        row.time("departure"),
        row.time("arrival"),
        row.get("previous") or None,
        row.integer("turnaround_minutes") if row.get("turnaround_minutes") else 0,
        tuple(map(step, row.get("route").split())),
        row.number("weight") if row.get("weight") else 1.0,
        row.number("cancellation_cost") if row.get("cancellation_cost") else None,
        row.time("earliest") if row.get("earliest") else None,
        read_curve(row),
    )


def read_curve(row: Row) -> Curve:
    """The points in a row's `delay_cost`, which may be none."""
    return row.points("delay_cost", _CURVE) if row.get("delay_cost") else ()


def _step(text: str) -> tuple[str, int]:
    sector, _, minutes = text.rpartition(":")
    if not (sector and minutes.isdecimal() and len(minutes) < 10):
        raise CellError("route", f"cannot read {text[:60]!r}; write a route like 'S62:0 S63:36'")
    return sector, int(minutes)


def _flight_row(flight: Flight, step: Callable[[str, int], str]) -> tuple[Any, ...]:
    return (
        *(flight.name, flight.airline, flight.origin, flight.destination, flight.departure, flight.arrival),
        flight.previous,
        flight.turnaround_minutes if flight.previous or flight.turnaround_minutes else None,
        " ".join(starmap(step, flight.route)),
        None if flight.weight == 1 else flight.weight,
        flight.cancellation_cost,
        flight.earliest,
        curve_text(flight.delay_cost) if flight.delay_cost else None,
    )


def _warn_of_twins(path: Path, parsed: list[tuple[Row, Flight]]) -> None:
    """Point at an airline or airport, such as `ORD.`, that differs from a commoner one only in how it was typed."""
    for columns in ("airline",), ("origin", "destination"):
        names = Counter([getattr(flight, column) for column in columns for _, flight in parsed])
        usual: dict[str, str] = {}
        twins = {name: usual.setdefault(_as_typed(name), name) for name, _ in names.most_common()}
        twins = dict([(name, twin) for name, twin in twins.items() if name != twin][:_MOST_WARNINGS])
        for row, flight in parsed if twins else ():
            for column in columns:
                if twin := twins.pop(name := getattr(flight, column), None):
                    warn(Fault(f"{name} is taken to be different from {twin}", str(path), row.line, column))


def _as_typed(name: str) -> str:
    return folded(name).rstrip(".")
