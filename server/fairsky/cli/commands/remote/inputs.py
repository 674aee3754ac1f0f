"""Files as the client's records. The server checks them, so that no scenario is needed here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import TypeVar

from fairsky.cli import clocks
from fairsky.domain.day.curve import Curve
from fairsky.domain.day.flow import SIDES
from fairsky.files.day import capacities, flights
from fairsky.files.plan import changes
from fairsky.files.table.source import open_text, readable
from fairsky.files.table.table import Row, Table, read_table
from fairsky.importers.advisory.reader import ADVISORY_BOUNDS
from fairsky_client.records import Advisory, Capacity, Change, CostPoint, Flight, Flow, Offer, SectorEntry

Record = TypeVar("Record")


def read_changes(path: Path, near: datetime, flights: Iterable[Flight]) -> dict[int, Change]:
    """The changes in a file, by row. Their times are read by the clock of `--zone` at the airports of `flights`."""
    ends = {flight.name: (flight.origin, flight.destination) for flight in flights}
    table, read = changes.parse_changes(path, near, clocks.zone(), ends.get)
    table.finish()
    return {each.row or 0: Change(each.flight, each.action, each.time) for each in read}


def read_offers(path: Path, near: datetime) -> dict[int, Offer]:
    """The offers in a file, by row."""

    def offer(row: Row) -> Offer:
        down, up = [(row.text(f"{side}_flight"), row.time(f"{side}_latest")) for side in ("down", "up")]
        value = row.number("value") if row.get("value") else None
        return Offer(row.text("offer"), *down, *up, value, row.get("airline"))

    columns = ["offer", "down_flight", "down_latest", "up_flight", "up_latest"]
    return _by_row(read_table(path, columns, ["airline", "value"], near=near), offer)


def _by_row(table: Table, convert: Callable[[Row], Record]) -> dict[int, Record]:
    parsed = table.parse(convert)
    table.finish()
    return {row.line: record for row, record in parsed}


def read_capacities(path: Path, near: datetime) -> list[Capacity]:
    """The rows of a capacities table."""
    rates = capacities.read_rates(path, near)
    return [Capacity(*row.resource, row.start, row.end, row.capacity, row.per_minutes) for row in rates]


def read_flows(path: Path, _: datetime) -> list[Flow]:
    """The rows of a flows table."""
    table = read_table(path, ["flow", "origins", "destinations"], ["airlines"])
    rows = _by_row(table, lambda row: Flow(row.text("flow"), *(tuple(row.get(side).split()) for side in SIDES)))
    return list(rows.values())


def read_advisory(path: Path) -> Advisory:
    """The text of an advisory."""
    with open_text(path, ADVISORY_BOUNDS) as (stream, _), readable(path):
        return Advisory(stream.read(), str(path))


def read_costs(path: Path) -> dict[int, tuple[str, Curve]]:
    """Each flight of a file with its cost curve, by row."""
    return _by_row(
        read_table(path, ["flight", "delay_cost"]), lambda row: (row.text("flight"), flights.read_curve(row))
    )


def read_flights(path: Path, near: datetime) -> list[Flight]:
    """The rows of a flights table."""
    return [
        Flight(
            *(flight.name, flight.airline, flight.origin, flight.destination, flight.departure, flight.arrival),
            previous=flight.previous or "",
            turnaround=timedelta(minutes=flight.turnaround_minutes),
            route=tuple(SectorEntry(sector, timedelta(minutes=minutes)) for sector, minutes in flight.route),
            weight=flight.weight,
            cancellation_cost=flight.cancellation_cost,
            earliest=flight.earliest,
            delay_cost=tuple(CostPoint(*point) for point in flight.delay_cost),
        )
        for flight in flights.read_flights(path, near)
    ]


TABLES: Mapping[str, Callable[[Path, datetime], Sequence[object]]] = {
    "capacities": read_capacities,
    "seen": read_capacities,
    "flights": read_flights,
    "flows": read_flows,
}
"""The reader of each table that a solve may be given, by its field."""
