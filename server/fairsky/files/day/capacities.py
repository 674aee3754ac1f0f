"""`capacities.csv`: each resource's rates."""

from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from fairsky.domain.day.capacity import KINDS, Capacities, Rate, Resource
from fairsky.domain.day.flight import name_fault
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, suggestion
from fairsky.files.table.dialect import warn
from fairsky.files.table.table import CellError, Row, read_table, write_table

_COLUMNS = ("resource", "kind", "start", "end", "capacity")
_MOST_WARNINGS = 50
_CALENDAR = datetime(1, 1, 3, tzinfo=UTC), datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC)

TimedRate = tuple[Resource, datetime, datetime, int]
"""A resource, the start and end of a span, and the capacity in each period of it."""


def read_capacities(path: Path, scenario: Scenario) -> Capacities:
    """Read a capacities table on the periods of `scenario`."""
    return on_periods(path, numbered_rates(path, scenario.start), scenario)


def read_rates(path: Path, near: datetime | None = None) -> list[TimedRate]:
    """The rows of a capacities table, in order."""
    return list(numbered_rates(path, near).values())


def numbered_rates(path: Path, near: datetime | None) -> dict[int, TimedRate]:
    """The rows of a capacities table, by row number."""
    table = read_table(path, _COLUMNS, near=near)
    rates = {row.line: rate for row, rate in table.parse(_rate)}
    table.finish()
    return rates


def on_periods(path: Path, rates: dict[int, TimedRate], scenario: Scenario) -> Capacities:
    """The numbered rows of a file as capacities, with a warning for each resource that no flight uses."""
    used = set(scenario.limitable)
    unused = {rate[0]: line for line, rate in reversed(rates.items()) if rate[0] not in used}
    for resource in sorted(unused, key=unused.__getitem__)[:_MOST_WARNINGS]:
        names = [known.name for known in scenario.limitable if known.kind == resource.kind]
        nearest = suggestion(resource.name, names) or suggestion(resource.name, map(str, scenario.resources))
        warn(Fault(f"no flight uses {resource}{nearest}", str(path), unused[resource]))
    if len(unused) > _MOST_WARNINGS:
        warn(Fault(f"has {len(unused) - _MOST_WARNINGS:,} more resources that no flight uses", str(path)))
    period = cache(scenario.period)
    return Capacities.from_rows(
        (resource, Rate(period(start), period(end), capacity)) for resource, start, end, capacity in rates.values()
    )


def write_capacities(scenario: Scenario, path: Path) -> None:
    """Write a scenario's complete capacities table."""
    first, last = map(scenario.period, _CALENDAR)
    time = cache(lambda period: scenario.time(min(max(period, first), last)))
    rows = [(*resource, time(start), time(end), rate) for resource, (start, end, rate) in scenario.capacities.rows()]
    write_table(path, _COLUMNS, rows)


def _rate(row: Row) -> TimedRate:
    resource = Resource(row.text("resource"), row.keyword("kind", KINDS))
    start, end, capacity = row.time("start"), row.time("end"), row.integer("capacity")
    if cause := name_fault(resource.name):
        raise CellError("resource", cause)
    if capacity < 0:
        raise CellError("capacity", f"negative capacity {capacity}")
    if end < start:
        raise CellError("end", "is before the start")
    return resource, start, end, capacity
