"""`capacities.csv`: each resource's rates."""

from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

from fairsky.domain.day.capacity import KINDS, Capacities, Resource
from fairsky.domain.day.flight import name_fault
from fairsky.domain.day.respell import respelled_rows
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import TimedRate, laid_over
from fairsky.domain.errors import Fault, suggestion
from fairsky.files.day.compact import stretches
from fairsky.files.table.dialect import warn
from fairsky.files.table.table import CellError, Row, read_table, write_table

_COLUMNS = ("resource", "kind", "start", "end", "capacity")
_PER_MINUTES = "per_minutes"
_MOST_WARNINGS = 50
_CALENDAR = datetime(1, 1, 3, tzinfo=UTC), datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC)


def read_capacities(path: Path, scenario: Scenario) -> Capacities:
    """Read a capacities table on the periods of `scenario`."""
    return on_periods(path, respelled(numbered_rates(path, scenario.start), scenario), scenario)


def read_rates(path: Path, near: datetime | None = None) -> list[TimedRate]:
    """The rows of a capacities table, in order."""
    return list(numbered_rates(path, near).values())


def numbered_rates(path: Path, near: datetime | None) -> dict[int, TimedRate]:
    """The rows of a capacities table, by row number."""
    table = read_table(path, _COLUMNS, [_PER_MINUTES], near=near)
    rates = {row.line: rate for row, rate in table.parse(_rate)}
    table.finish()
    return rates


def respelled(rates: dict[int, TimedRate], scenario: Scenario) -> dict[int, TimedRate]:
    """Numbered rows with the scenario's own spelling of each code."""
    return dict(zip(rates, respelled_rows(list(rates.values()), scenario), strict=True))


def on_periods(path: Path, rates: dict[int, TimedRate], scenario: Scenario) -> Capacities:
    """The numbered rows of a file as capacities, with a warning for each that can have no effect."""
    used = set(scenario.limitable)
    unused = {rate.resource: line for line, rate in reversed(rates.items()) if rate.resource not in used}
    for resource in sorted(unused, key=unused.__getitem__)[:_MOST_WARNINGS]:
        names = [known.name for known in scenario.limitable if known.kind == resource.kind]
        nearest = suggestion(resource.name, names) or suggestion(resource.name, map(str, scenario.resources))
        warn(Fault(f"no flight uses {resource}{nearest}", str(path), unused[resource]))
    if len(unused) > _MOST_WARNINGS:
        warn(Fault(f"has {len(unused) - _MOST_WARNINGS:,} more resources that no flight uses", str(path)))
    period = timedelta(minutes=scenario.period_minutes)
    brief = [line for line, rate in rates.items() if rate.end - rate.start < period and not rate.periods(scenario)]
    for line in brief[:_MOST_WARNINGS]:
        warn(
            Fault(
                f"has no effect, as it starts and ends in one {scenario.period_minutes}-minute period", str(path), line
            )
        )
    return laid_over(scenario.with_capacities(Capacities()), rates.values())


def write_capacities(scenario: Scenario, path: Path) -> None:
    """Write a scenario's complete capacities table."""
    first, last = map(scenario.period, _CALENDAR)
    time = cache(lambda period: scenario.time(min(max(period, first), last)))
    capacities = scenario.capacities
    rows = [
        (*resource, time(start) + timedelta(minutes=capacities.onsets.get((resource, start), 0)), time(end), *amount)
        for resource in capacities.rates
        for start, end, *amount in stretches(capacities, resource, scenario.period_minutes)
    ]
    if any(row[-1] for row in rows):
        write_table(path, (*_COLUMNS, _PER_MINUTES), rows)
    else:
        write_table(path, _COLUMNS, [row[:-1] for row in rows])


def _rate(row: Row) -> TimedRate:
    resource = Resource(row.text("resource"), row.keyword("kind", KINDS))
    start, end, capacity = row.time("start"), row.time("end"), row.integer("capacity")
    if cause := name_fault(resource.name):
        raise CellError("resource", cause)
    if capacity < 0:
        raise CellError("capacity", f"negative capacity {capacity}")
    if end < start:
        raise CellError("end", "is before the start")
    per_minutes = row.integer(_PER_MINUTES) if row.get(_PER_MINUTES) else None
    if per_minutes is not None and per_minutes < 1:
        raise CellError(_PER_MINUTES, f"must be 1 or more, not {per_minutes}")
    return TimedRate(resource, start, end, capacity, per_minutes)
