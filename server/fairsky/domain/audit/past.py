"""What has already happened under a plan, by its clock and by the reported actual times."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime, timedelta

from fairsky.domain.day.capacity import Cell
from fairsky.domain.day.flight import Flight
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.promises import Actual


def happened(plan: Plan, flight: Flight, now: datetime | None) -> list[datetime]:
    """The times of the marks that a flight has passed by `now`, from its take-off on."""
    delays, actual = plan.delays[flight.name], plan.promises.actuals.get(flight.name, Actual())
    if not (delays and now):
        return []
    period = timedelta(minutes=plan.scenario.period_minutes)
    due = [flight.departure + timedelta(minutes=minutes) for _, minutes in flight.route] or [flight.departure]
    times = [time + delay * period for time, delay in zip([*due, flight.arrival], delays, strict=True)]
    passed = len(times) if actual.landed else max(actual.has_left, sum(time < now for time in times))
    times[0], times[-1] = actual.departed or times[0], actual.landed or times[-1]
    return times[:passed]


def past_uses(plan: Plan, cells: Collection[Cell]) -> dict[Cell, list[datetime]]:
    """For each of the cells, the times at which the uses of it that have already happened began."""
    scenario, now = plan.scenario, plan.settings.program.now
    if not (now and cells):
        return {}
    first, last = min(period for _, period in cells), max(period for _, period in cells)
    uses = defaultdict(list)
    for flight in scenario.flights:
        marks, delays = scenario.marks[flight.name], plan.delays[flight.name]
        if not delays or marks[0] + delays[0] > last or marks[-1] + delays[-1] < first:
            continue
        times = happened(plan, flight, now)
        periods = [mark + delay for mark, delay in zip(marks, delays, strict=True)]
        counted: set[tuple[Cell, int]] = set()
        for cell in scenario.cells(flight, delays) if times else ():
            if cell in cells:
                mark = next(mark for mark in _marks(flight, periods, cell) if (cell, mark) not in counted)
                counted.add((cell, mark))
                still_ahead = cell[0].kind == "sector" and cell[1] > scenario.period(now) and len(times) < len(marks)
                if mark < len(times) and not still_ahead:
                    uses[cell].append(times[mark])
    return uses


def _marks(flight: Flight, periods: list[int], cell: Cell) -> list[int]:
    """The marks at which a flight begins a use of a cell."""
    (name, kind), period = cell
    if kind in ("departure", "arrival"):
        return [0 if kind == "departure" else len(periods) - 1]
    entries = [mark for mark, (sector, _) in enumerate(flight.route) if sector == name]
    if kind == "entry":
        return [mark for mark in entries if periods[mark] == period]
    return [mark for mark in entries if periods[mark] <= period < periods[mark + 1]]
