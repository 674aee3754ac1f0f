"""The scenario folder: `scenario.toml`, `flights.csv` and `capacities.csv`."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

import tomli_w

from fairsky.domain.capacity import KINDS, Capacities, Rate, Resource
from fairsky.domain.errors import Fault, InputError, suggestion
from fairsky.domain.flight import Flight, flight_faults
from fairsky.domain.limits import MAX_FLIGHTS, SETTINGS
from fairsky.domain.scenario import Scenario
from fairsky.files.dialect import reading, warn
from fairsky.files.folder import staged_folder
from fairsky.files.source import locate, refuse
from fairsky.files.table import CellError, Row, Table, read_table, write_table
from fairsky.files.toml import read_settings
from fairsky.files.toml import read_toml as read_toml

FILES = ("scenario.toml", "flights.csv", "capacities.csv")
_FLIGHT = ("flight", "airline", "origin", "destination", "departure", "arrival")
_FLIGHT_OPTIONAL = ("previous", "turnaround_minutes", "route", "weight", "cancellation_cost", "earliest")
_CAPACITY = ("resource", "kind", "start", "end", "capacity")
_MOST_WARNINGS = 50
_CALENDAR = datetime(1, 1, 3, tzinfo=UTC), datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC)

_TimedRate = tuple[Resource, datetime, datetime, int]


def load(folder: str | Path) -> Scenario:
    """Read a scenario folder. Bad input raises `InputError`, which lists every fault with its file and row."""
    folder = Path(folder)
    if not folder.is_dir():
        found = "is a file" if folder.exists() else "does not exist"
        refuse(folder, f"{found}; a scenario is a folder with scenario.toml, flights.csv and capacities.csv")
    faults: list[Fault] = []
    settings = None
    with reading():
        with _noting(faults):
            settings = read_settings(locate(folder / "scenario.toml"))
        start = settings["start"] if settings else None
        with _noting(faults):
            scenario = _schedule(locate(folder / "flights.csv"), settings, start)
        with _noting(faults):
            table, rates = _rates(locate(folder / "capacities.csv"), start)
    if faults or scenario is None:
        raise InputError(*faults)
    return scenario.with_capacities(_capacities(table, rates, scenario))


def read_capacities(path: Path, scenario: Scenario) -> Capacities:
    """Read a capacities table on the periods of `scenario`."""
    return _capacities(*_rates(path, scenario.start), scenario)


def save_scenario(scenario: Scenario, out: str | Path) -> None:
    """Write a scenario folder. An earlier one is replaced only once the new one is complete."""
    with staged_folder(Path(out)) as folder:
        write_scenario(scenario, folder)


def write_scenario(scenario: Scenario, folder: Path) -> None:
    """Write a scenario's three files into `folder`, which the caller has staged."""
    folder.mkdir(exist_ok=True)
    settings = {"start": scenario.start.astimezone(UTC), **{key: getattr(scenario, key) for key in SETTINGS}}
    settings |= {"description": scenario.description} if scenario.description else {}
    (folder / "scenario.toml").write_text(tomli_w.dumps(settings), encoding="utf-8")
    rows = map(partial(_flight_row, step=cache("%s:%d".__mod__)), scenario.flights)
    write_table(folder / "flights.csv", _FLIGHT + _FLIGHT_OPTIONAL, rows)
    write_capacities(scenario, folder / "capacities.csv")


def write_capacities(scenario: Scenario, path: Path) -> None:
    """Write a scenario's complete capacities table."""
    first, last = map(scenario.period, _CALENDAR)
    time = cache(lambda period: scenario.time(min(max(period, first), last)))
    rows = [(*resource, time(start), time(end), rate) for resource, (start, end, rate) in scenario.capacities.rows()]
    write_table(path, _CAPACITY, rows)


@contextmanager
def _noting(faults: list[Fault]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults += error.faults


def _schedule(path: Path, settings: dict[str, Any] | None, start: datetime | None) -> Scenario | None:
    """The scenario without its capacities. With no settings, the flights are only checked."""
    table = read_table(path, _FLIGHT, _FLIGHT_OPTIONAL, near=start, most_rows=MAX_FLIGHTS)
    parsed = table.parse(partial(_flight, step=cache(_step)))
    flights = tuple([flight for _, flight in parsed])
    overall: tuple[Fault, ...] = ()
    if settings and not table.faults:
        try:
            scenario = Scenario(flights=flights, **settings)
        except InputError as error:
            overall = error.faults
        else:
            _warn_of_twins(path, parsed)
            return scenario
    unreadable = {row.get("flight") for row in table.rows} - {flight.name for flight in flights}
    for position, column, cause in flight_faults(flights, unreadable):
        table.fault(parsed[position][0], column, cause)
    table.faults = table.faults or [replace(fault, file=str(path)) for fault in overall]
    table.finish()
    return None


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
    )


def _step(text: str) -> tuple[str, int]:
    sector, _, minutes = text.rpartition(":")
    if not (sector and minutes.isdecimal() and len(minutes) < 10):
        raise CellError("route", f"cannot read {text[:60]!r}; write a route like 'S62:0 S63:36'")
    return sector, int(minutes)


def _flight_row(flight: Flight, step: Callable[[tuple[str, int]], str]) -> tuple[Any, ...]:
    return (
        *(flight.name, flight.airline, flight.origin, flight.destination, flight.departure, flight.arrival),
        flight.previous,
        flight.turnaround_minutes if flight.previous or flight.turnaround_minutes else None,
        " ".join(map(step, map(tuple, flight.route))),
        None if flight.weight == 1 else flight.weight,
        flight.cancellation_cost,
        flight.earliest,
    )


def _warn_of_twins(path: Path, parsed: list[tuple[Row, Flight]]) -> None:
    """Point at an airline or airport, such as `ord`, that differs from a commoner one only in how it was typed."""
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
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _rates(path: Path, start: datetime | None) -> tuple[Table, list[tuple[Row, _TimedRate]]]:
    table = read_table(path, _CAPACITY, near=start)
    rates = table.parse(_capacity)
    table.finish()
    return table, rates


def _capacity(row: Row) -> _TimedRate:
    resource = Resource(row.text("resource"), row.keyword("kind", KINDS))
    start, end, capacity = row.time("start"), row.time("end"), row.integer("capacity")
    if capacity < 0:
        raise CellError("capacity", f"negative capacity {capacity}")
    if end < start:
        raise CellError("end", "is before the start")
    return resource, start, end, capacity


def _capacities(table: Table, rates: list[tuple[Row, _TimedRate]], scenario: Scenario) -> Capacities:
    used = set(scenario.resources)
    unused = {resource: row.line for row, (resource, *_) in reversed(rates) if resource not in used}
    for resource in sorted(unused, key=unused.__getitem__)[:_MOST_WARNINGS]:
        nearest = suggestion(resource.name[:60], [r.name for r in scenario.resources if r.kind == resource.kind])
        warn(Fault(f"no flight uses {resource}{nearest}", str(table.path), unused[resource]))
    if len(unused) > _MOST_WARNINGS:
        warn(Fault(f"has {len(unused) - _MOST_WARNINGS:,} more resources that no flight uses", str(table.path)))
    period = cache(scenario.period)
    return Capacities.from_rows(
        (resource, Rate(period(start), period(end), capacity)) for _, (resource, start, end, capacity) in rates
    )
