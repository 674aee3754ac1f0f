"""`plan.csv`: the delays of each flight."""

from pathlib import Path

from fairsky.domain.errors import Fault, suggestion
from fairsky.domain.plan import Plan
from fairsky.domain.result import plan_sheet
from fairsky.domain.scenario import Delays, Scenario
from fairsky.files.table import CellError, Row, read_table, write_table


def write_plan(plan: Plan, path: Path) -> None:
    """Write `plan.csv` alone."""
    write_table(path, *plan_sheet(plan))


def read_delays(path: Path, scenario: Scenario) -> dict[str, Delays | None]:
    """Read the delays of every flight of `scenario` from a `plan.csv`, ours or not."""
    table = read_table(path, ["flight", "status", "ground_delay_minutes", "arrival_delay_minutes"])
    delays: dict[str, Delays | None] = {}
    for row, (name, found) in table.parse(lambda row: (row.text("flight"), _delays(row, scenario))):
        if name in delays:
            table.fault(row, "flight", f"{name} is listed twice")
        delays[name] = found
    if missing := sorted(scenario.by_name.keys() - {row.get("flight") for row in table.rows}):
        cause = f"has no row for {len(missing)} flights of the scenario, such as {', '.join(missing[:5])}"
        table.faults.append(Fault(cause, str(path)))
    table.finish()
    return {name: delays[name] for name in scenario.by_name}


def _delays(row: Row, scenario: Scenario) -> Delays | None:
    name, status = row.text("flight"), row.text("status").lower()
    if name not in scenario.by_name:
        raise CellError("flight", f"{name} is not in the scenario")
    if status == "cancelled":
        return None
    if status != "flown":
        raise CellError("status", f"must be flown or cancelled{suggestion(status, ['flown', 'cancelled'])}")
    ground, entries = row.integer("ground_delay_minutes"), len(scenario.marks[name]) - 1
    try:
        sectors = [int(minutes) for minutes in row.get("sector_delay_minutes").split()] or [ground]
    except ValueError:
        raise CellError("sector_delay_minutes", "must be whole minutes, separated by spaces") from None
    if len(sectors) != entries or sectors[0] != ground:
        raise CellError("sector_delay_minutes", f"needs {entries} delays, the first equal to the ground delay")
    minutes = [*sectors, row.integer("arrival_delay_minutes")]
    if any(delay % scenario.period_minutes for delay in minutes):
        raise CellError("arrival_delay_minutes", f"delays must be whole periods of {scenario.period_minutes} minutes")
    return tuple(delay // scenario.period_minutes for delay in minutes)
