"""`plan.csv`: the delays of each flight."""

from datetime import datetime
from pathlib import Path

from fairsky.domain.day.limits import MAX_FLIGHTS
from fairsky.domain.day.places import on_clock
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.errors import Fault
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import plan_sheet
from fairsky.files.table.table import CellError, Row, read_table, write_table

_COLUMNS = ("flight", "status", "ground_delay_minutes", "arrival_delay_minutes")
_SECTORS = "sector_delay_minutes"
_LOCAL = {"local_departure": ("controlled_departure", "origin"), "local_arrival": ("controlled_arrival", "destination")}


def write_plan(plan: Plan, path: Path, zone: str = "UTC") -> None:
    """Write `plan.csv` alone. In any `zone` but UTC, it has the controlled times by that clock as well."""
    columns, rows = plan_sheet(plan)
    if zone.upper() != "UTC":
        ends = [(columns.index(time), columns.index(airport)) for time, airport in _LOCAL.values()]
        columns = [*columns, *_LOCAL]
        rows = [(*row, *(_shown(row[time], row[airport], zone) for time, airport in ends)) for row in rows]
    write_table(path, columns, rows)


def _shown(time: datetime | None, airport: str, zone: str) -> str:
    return on_clock(time, airport, zone).isoformat(timespec="minutes") if time else ""


def read_delays(path: Path, scenario: Scenario) -> dict[str, Delays | None]:
    """Read the delays of every flight of `scenario` from a `plan.csv`, ours or not."""
    table = read_table(path, _COLUMNS, [_SECTORS], most_rows=MAX_FLIGHTS)
    delays: dict[str, Delays | None] = {}
    for row, (name, found) in table.parse(lambda row: _delays(row, scenario)):
        if name in delays:
            table.fault(row, "flight", f"{name} is listed twice")
        delays[name] = found
    if missing := sorted(scenario.by_name.keys() - {row.get("flight") for row in table.rows}):
        cause = f"has no row for {len(missing):,} of the scenario's flights: {', '.join(missing[:5])}"
        table.faults.append(Fault(cause + (", ..." if len(missing) > 5 else ""), str(path)))
    table.finish()
    return {name: delays[name] for name in scenario.by_name}


def _delays(row: Row, scenario: Scenario) -> tuple[str, Delays | None]:
    name, length = row.text("flight"), scenario.period_minutes
    if name not in scenario.by_name:
        raise CellError("flight", f"{name[:60]!r} is not in the scenario")
    if row.keyword("status", ("flown", "cancelled", "canceled")) != "flown":
        return name, None
    ground, arrival = row.integer("ground_delay_minutes"), row.integer("arrival_delay_minutes")
    sectors, entries = row.integers(_SECTORS) if row.get(_SECTORS) else [ground], len(scenario.marks[name]) - 1
    if len(sectors) != entries or sectors[0] != ground:
        raise CellError(_SECTORS, f"needs {entries} delays, the first equal to the ground delay")
    minutes = [*sectors, arrival]
    if any(minutes) and any(delay % length for delay in minutes):
        column = (
            "ground_delay_minutes" if ground % length else "arrival_delay_minutes" if arrival % length else _SECTORS
        )
        raise CellError(column, f"delays must be whole periods of {length} minutes")
    return name, tuple([delay // length for delay in minutes])
