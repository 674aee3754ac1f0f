"""`flows.csv`: the groups of flights that a capacity may name."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from fairsky.domain.day.flow import SIDES, Flow, flow_faults, matching
from fairsky.domain.day.limits import MAX_FLOWS
from fairsky.domain.day.respell import respelled_flow
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError
from fairsky.files.table.dialect import warn
from fairsky.files.table.table import Row, read_table, write_table

_COLUMNS, _OPTIONAL = ("flow", "origins", "destinations"), ("airlines",)
_MOST_WARNINGS = 50
_STRAY_SEPARATORS = str.maketrans(",;/|", "    ")


def read_flows(path: Path, scenario: Scenario | None) -> Scenario | None:
    """The scenario with the flows of a table in place of its own. With no scenario, the flows are only checked."""
    table = read_table(path, _COLUMNS, _OPTIONAL, most_rows=MAX_FLOWS)
    parsed = table.parse(_flow)
    if scenario:
        parsed = [(row, respelled_flow(flow, scenario)) for row, flow in parsed]
    flows = tuple(flow for _, flow in parsed)
    for position, column, cause in flow_faults(flows, scenario.airports if scenario else ()):
        table.fault(parsed[position][0], column, cause)
    table.finish()
    if scenario is None:
        return None
    try:
        scenario = replace(scenario, flows=flows)
    except InputError as error:
        raise InputError(*(replace(fault, file=str(path)) for fault in error.faults)) from None
    doubts = [Fault(cause, str(path), row.line, column) for row, f in parsed for column, cause in _doubts(f, scenario)]
    for doubt in doubts[:_MOST_WARNINGS]:
        warn(doubt)
    return scenario


def write_flows(flows: Iterable[Flow], path: Path) -> None:
    """Write a table of flows."""
    rows = [(flow.name, *(" ".join(getattr(flow, side)) for side in SIDES)) for flow in flows]
    write_table(path, _COLUMNS + _OPTIONAL, rows)


def _flow(row: Row) -> Flow:
    return Flow(row.text("flow"), *(tuple(row.get(side).split()) for side in SIDES))


def _doubts(flow: Flow, scenario: Scenario) -> Iterator[tuple[str, str]]:
    """A flow without flights, and a code that would match if it were typed without commas."""
    if not scenario.by_flow[flow.name]:
        yield "flow", f"the flow {flow.name} matches no flight"
    for side in SIDES:
        codes = scenario.by_airline if side == "airlines" else scenario.airports
        for pattern in getattr(flow, side):
            meant = pattern.upper().translate(_STRAY_SEPARATORS).split()
            if meant != [pattern] and not matching([pattern], codes) and matching(meant, codes):
                yield side, f"{pattern!r} matches nothing; should it be {' '.join(meant)!r}?"
