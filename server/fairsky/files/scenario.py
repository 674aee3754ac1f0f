"""The scenario folder: `scenario.toml`, `flights.csv` and `capacities.csv`."""

import tomllib
import warnings
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import tomli_w

from fairsky.domain.capacity import KINDS, Capacities, Rate, Resource
from fairsky.domain.errors import Fault, InputError, InputWarning, suggestion
from fairsky.domain.flight import Flight, flight_faults
from fairsky.domain.scenario import Scenario
from fairsky.files.folder import staged_folder
from fairsky.files.table import CellError, Row, Table, read_table, write_table

_SETTINGS = ("period_minutes", "max_delay_minutes", "airborne_cost", "epsilon", "cancellation_cost")
_FLIGHT = ("flight", "airline", "origin", "destination", "departure", "arrival")
_FLIGHT_OPTIONAL = ("previous", "turnaround_minutes", "route", "weight", "cancellation_cost", "earliest")
_CAPACITY = ("resource", "kind", "start", "end", "capacity")


def load(folder: str | Path) -> Scenario:
    """Read a scenario folder. Bad input raises `InputError`, which lists every fault with its file and row."""
    folder = Path(folder)
    settings = read_toml(folder / "scenario.toml")
    flight_table = read_table(folder / "flights.csv", _FLIGHT)
    capacity_table = read_table(folder / "capacities.csv", _CAPACITY)
    flights = _flights(flight_table)
    rates = capacity_table.parse(_capacity)
    if faults := flight_table.faults + capacity_table.faults:
        raise InputError(*faults)
    try:
        start = settings["start"].astimezone(UTC)
        scenario = Scenario(
            start, flights, **{key: settings[key] for key in (*_SETTINGS, "description") if key in settings}
        )
    except InputError as error:
        raise InputError(*(replace(fault, file=str(folder / "scenario.toml")) for fault in error.faults)) from None
    return scenario.with_capacities(_capacities(capacity_table, rates, scenario))


def read_capacities(path: Path, scenario: Scenario) -> Capacities:
    """Read a capacities table on the periods of `scenario`."""
    table = read_table(path, _CAPACITY)
    rates = table.parse(_capacity)
    table.finish()
    return _capacities(table, rates, scenario)


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file, or raise `InputError`."""
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(Fault(f"cannot be read: {error}", str(path))) from None


def save_scenario(scenario: Scenario, out: str | Path) -> None:
    """Write a scenario folder. An earlier one is replaced only once the new one is complete."""
    with staged_folder(Path(out)) as folder:
        write_scenario(scenario, folder)


def write_scenario(scenario: Scenario, folder: Path) -> None:
    """Write a scenario's three files into `folder`, which the caller has staged."""
    folder.mkdir(exist_ok=True)
    settings = {"start": scenario.start, **{key: getattr(scenario, key) for key in _SETTINGS}}
    settings |= {"description": scenario.description} if scenario.description else {}
    (folder / "scenario.toml").write_text(tomli_w.dumps(settings), encoding="utf-8")
    write_table(folder / "flights.csv", _FLIGHT + _FLIGHT_OPTIONAL, map(_flight_row, scenario.flights))
    write_capacities(scenario, folder / "capacities.csv")


def write_capacities(scenario: Scenario, path: Path) -> None:
    """Write a scenario's complete capacities table."""
    rows = [
        (*resource, scenario.time(rate.start), scenario.time(rate.end), rate.capacity)
        for resource, rate in scenario.capacities.rows()
    ]
    write_table(path, _CAPACITY, rows)


def _flights(table: Table) -> tuple[Flight, ...]:
    parsed = table.parse(_flight)
    flights = tuple(flight for _, flight in parsed)
    unreadable = {row.get("flight") for row in table.rows} - {flight.name for flight in flights}
    for position, column, cause in flight_faults(flights, unreadable):
        table.fault(parsed[position][0], column, cause)
    return flights


def _flight(row: Row) -> Flight:
    try:
        steps = [step.rsplit(":", 1) for step in row.get("route").split()]
        route = tuple([(sector, int(minutes)) for sector, minutes in steps])
    except ValueError:
        raise CellError("route", f"cannot read {row.get('route')!r}; write it like 'S62:0 S63:36'") from None
    return Flight(
        row.text("flight"),
        row.text("airline"),
        row.text("origin"),
        row.text("destination"),
        row.time("departure"),
        row.time("arrival"),
        row.get("previous") or None,
        row.integer("turnaround_minutes") if row.get("turnaround_minutes") else 0,
        route,
        row.number("weight") if row.get("weight") else 1.0,
        row.number("cancellation_cost") if row.get("cancellation_cost") else None,
        row.time("earliest") if row.get("earliest") else None,
    )


def _flight_row(flight: Flight) -> tuple[Any, ...]:
    return (
        *(flight.name, flight.airline, flight.origin, flight.destination, flight.departure, flight.arrival),
        flight.previous,
        flight.turnaround_minutes if flight.previous or flight.turnaround_minutes else None,
        " ".join([f"{sector}:{minutes}" for sector, minutes in flight.route]),
        None if flight.weight == 1 else flight.weight,
        flight.cancellation_cost,
        flight.earliest,
    )


_TimedRate = tuple[Resource, datetime, datetime, int]


def _capacity(row: Row) -> _TimedRate:
    kind = row.text("kind")
    if kind not in KINDS:
        raise CellError("kind", f"must be arrival, departure or sector, not {kind!r}")
    start, end, capacity = row.time("start"), row.time("end"), row.integer("capacity")
    if capacity < 0:
        raise CellError("capacity", f"negative capacity {capacity}")
    if end < start:
        raise CellError("end", "is before the start")
    return Resource(row.text("resource"), kind), start, end, capacity


def _capacities(table: Table, rates: list[tuple[Row, _TimedRate]], scenario: Scenario) -> Capacities:
    seen = set(scenario.resources)
    for row, (resource, *_) in rates:
        if resource not in seen:
            seen.add(resource)
            nearest = suggestion(resource.name, [r.name for r in scenario.resources if r.kind == resource.kind])
            fault = Fault(f"no flight uses {resource}{nearest}", str(table.path), row.line)
            warnings.warn(str(fault), InputWarning, stacklevel=3)
    return Capacities.from_rows(
        (resource, Rate(scenario.period(start), scenario.period(end), capacity))
        for _, (resource, start, end, capacity) in rates
    )
