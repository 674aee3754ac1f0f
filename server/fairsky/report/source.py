"""A result as a report reads it, whether it is in memory or in a folder."""

import json
import math
from pathlib import Path
from typing import Any, NamedTuple

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result, Sheet
from fairsky.files.plan.result import is_ours, load_plan
from fairsky.files.table.table import Row, read_table
from fairsky.report.parts import Record
from fairsky.research.frontier.curve import Frontier
from fairsky.research.simulation.scores import Simulation, Trial

Source = Result | Plan | Frontier | Simulation | str | Path

_TEXT = {"airline", "down_flight", "metric", "name", "offer", "reason", "status", "strategy", "up_flight"}
_OPTIONAL = {"extra_cost", "gap"}
_TRADING = {
    "trades": "offer airline down_flight down_minutes up_flight up_minutes",
    "untraded": "offer airline reason",
    "accounts": "airline offers trades delay_minutes_before delay_minutes_after on_time_before on_time_after",
}
_FRONTIER = "point metric weight cost extra_cost figure delay_minutes cancelled reversals gap"


class PlanView(NamedTuple):
    """A plan, how its solve ended, and the tables of the trading round that made it, if one did.

    `network_rbs` spares the report that work, where the caller has done it.
    """

    plan: Plan
    status: str = ""
    gap: float | None = None
    trading: dict[str, list[Record]] | None = None
    network_rbs: Plan | None = None


class FrontierView(NamedTuple):
    """The rows of a frontier, and for each the minutes of delay per flight of every airline."""

    rows: list[Record]
    delays: list[dict[str, float]]


class TrialsView(NamedTuple):
    """The trials of a simulation, or the outcomes of a policy as the trials of one strategy."""

    simulation: Simulation


def view_of(source: Source, scenario: Scenario | None) -> PlanView | FrontierView | TrialsView:
    """What there is to show of a result."""
    match source:
        case Plan():
            return PlanView(source)
        case Result(sheets=sheets):
            trading = {name: _records(sheets[name]) for name in _TRADING} if "accounts" in sheets else None
            return PlanView(source.plan, source.status, source.gap, trading)
        case Frontier(points=points):
            return FrontierView(_records(source.sheet()), [_delays(point.result.summary()) for point in points])
        case Simulation():
            return TrialsView(source)
    return _read(Path(source), scenario)


def _read(path: Path, scenario: Scenario | None) -> PlanView | FrontierView | TrialsView:
    if path.is_dir():
        names = "plan.csv", "frontier.csv", "trials.csv", "outcomes.csv"
        if not (found := [path / name for name in names if (path / name).is_file()]):
            raise InputError(Fault(f"holds no result to report on: none of {', '.join(names)}", str(path)))
        path = found[0]
    elif not path.exists():
        raise InputError(Fault("does not exist", str(path)))
    if path.name == "frontier.csv":
        rows = _table(path, _FRONTIER, filled=True)
        return FrontierView(rows, [_point_delays(path.parent / f"points/{row['point']:.0f}") for row in rows])
    if path.name in ("trials.csv", "outcomes.csv"):
        return _read_trials(path)
    return _read_plan(path, scenario)


def _read_plan(path: Path, scenario: Scenario | None) -> PlanView:
    summary = _summary(path.parent) if is_ours(path) else {}
    plan = load_plan(path, scenario, check=summary.get("status") != "overloaded")
    cost, gap = summary.get("cost"), summary.get("gap")
    if not isinstance(cost, int | float) or not math.isclose(cost, plan.cost, abs_tol=1e-3):
        return PlanView(plan)  # edited since, so what lies beside it speaks of another plan
    trading = None
    if path.with_name("accounts.csv").is_file():
        trading = {name: _table(path.with_name(f"{name}.csv"), columns) for name, columns in _TRADING.items()}
    return PlanView(plan, str(summary.get("status")), gap if isinstance(gap, int | float) else None, trading)


def _read_trials(path: Path) -> TrialsView:
    fixed = {"strategy": "tree", "overload": 0} if path.name == "outcomes.csv" else {}
    rows = _table(path, " ".join(name for name in Trial._fields if name not in fixed), filled=True)
    return TrialsView(Simulation(tuple(Trial(**fixed, **row) for row in rows)))  # type: ignore[arg-type]


def _summary(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / "summary.json").read_text(encoding="utf-8")))
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, TypeError) as error:
        raise InputError(Fault(f"is damaged: {error}", str(folder / "summary.json"))) from None


def _delays(summary: Record) -> dict[str, float]:
    return {airline: each["delay_minutes"] / each["flights"] for airline, each in summary["airlines"].items()}


def _point_delays(folder: Path) -> dict[str, float]:
    try:
        return _delays(_summary(folder))
    except (KeyError, TypeError, AttributeError, ZeroDivisionError):
        raise InputError(Fault("is missing or damaged", str(folder / "summary.json"))) from None


def _records(sheet: Sheet) -> list[Record]:
    return [dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows]


def _table(path: Path, columns: str, *, filled: bool = False) -> list[Record]:
    def cell(row: Row, column: str) -> Any:
        if column in _TEXT:
            return row.get(column)
        return None if column in _OPTIONAL and not row.get(column) else row.number(column)

    table = read_table(path, columns.split())
    parsed = table.parse(lambda row: {column: cell(row, column) for column in columns.split()})
    table.finish()
    if filled and not parsed:
        raise InputError(Fault("has no rows", str(path)))
    return [record for _, record in parsed]
