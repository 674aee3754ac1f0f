"""The rules of a plan, checked flight by flight by code that shares nothing with the model."""

from collections.abc import Collection, Iterator
from datetime import timedelta

from fairsky.domain.audit.past import past_uses
from fairsky.domain.audit.promises import promise_violations
from fairsky.domain.day.capacity import Cell
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import AuditError
from fairsky.domain.plan.plan import Plan


def violations(plan: Plan, changed: Collection[str] | None = None) -> list[str]:
    """Every rule that a plan breaks. For one that was sound before, `changed` may name the flights that moved."""
    if found := flight_violations(plan, changed):
        return found
    return [
        f"{describe_cell(plan.scenario, cell)} has {plan.load[cell]} flights, {excess} over its capacity"
        for cell, excess in overloads(plan, changed).items()
    ]


def audit(plan: Plan, changed: Collection[str] | None = None) -> Plan:
    """Return the plan if it breaks no rule, and raise `AuditError` if it does."""
    withhold(violations(plan, changed))
    return plan


def withhold(found: list[str]) -> None:
    """Raise `AuditError` with the first of a new plan's violations, if it has any."""
    if found:
        raise AuditError("the plan failed its audit and was withheld:\n" + "\n".join(found[:20]))


def flight_violations(plan: Plan, changed: Collection[str] | None = None) -> list[str]:
    """The violations of all rules but the capacities."""
    scenario = plan.scenario
    if changed is None:
        if strays := sorted(plan.delays.keys() ^ scenario.by_name.keys()):
            return [f"{name} is in only one of the plan and the scenario" for name in strays]
        names = list(scenario.by_name)
    else:
        names = sorted({*changed, *(scenario.onward[name] for name in changed if name in scenario.onward)})
    found = [found for name in names for found in _broken_rules(plan, scenario.by_name[name])]
    return found or promise_violations(plan, names)


def overloads(plan: Plan, changed: Collection[str] | None = None) -> dict[Cell, int]:
    """By how many flights each overloaded cell passes its capacity, among the cells that `changed` flights use.

    What has already happened in a cell is no fault of the plan, but it leaves no room for others.
    """
    over = _excess(plan, changed)
    past = past_uses(plan, over)
    left = {cell: min(excess, plan.load[cell] - len(past.get(cell, ()))) for cell, excess in over.items()}
    return {cell: excess for cell, excess in left.items() if excess}


def past_overloads(plan: Plan, changed: Collection[str] | None = None) -> dict[Cell, int]:
    """The overloads that have already happened. A use from before a closure began does not count against it."""
    scenario = plan.scenario
    over = {}
    for cell, times in past_uses(plan, _excess(plan, changed) if plan.settings.program.now else {}).items():
        if minutes := scenario.capacities.onsets.get(cell):
            times = [time for time in times if time >= scenario.time(cell[1]) + timedelta(minutes=minutes)]
        over[cell] = len(times) - (scenario.capacities.at(*cell) or 0)
    return {cell: excess for cell, excess in over.items() if excess > 0}


def _excess(plan: Plan, changed: Collection[str] | None) -> dict[Cell, int]:
    scenario, load, rates_of = plan.scenario, plan.load, plan.scenario.capacities.rates
    if changed is not None:
        flown = [(scenario.by_name[name], delays) for name in changed if (delays := plan.delays[name])]
        load = {cell: load[cell] for flight, delays in flown for cell in scenario.cells(flight, delays)}
    else:
        lowest = {resource: min(rate.capacity for rate in rates) for resource, rates in rates_of.items() if rates}
        load = {cell: flights for cell, flights in load.items() if flights > lowest.get(cell[0], flights)}
    return {
        cell: flights - capacity
        for cell, flights in load.items()
        if (capacity := scenario.capacities.at(*cell)) is not None and flights > capacity
    }


def describe_cell(scenario: Scenario, cell: Cell) -> str:
    """A resource and period in words, such as "ORD:arrival at 2008-04-22 19:15Z"."""
    return f"{cell[0]} at {scenario.time(cell[1]):%Y-%m-%d %H:%M}Z"


def _broken_rules(plan: Plan, flight: Flight) -> Iterator[str]:
    scenario, delays = plan.scenario, plan.delays[flight.name]
    if delays is None:
        return
    marks = len(scenario.marks[flight.name])
    if len(delays) != marks:
        yield f"{flight.name} has {len(delays)} delays for its {marks} marks"
        return
    if any(delays) and (delays[0] < 0 or list(delays) != sorted(delays)):
        yield f"{flight.name} has a delay that is negative or falls along its route"
    if delays[-1] > scenario.max_delay:
        yield f"{flight.name} is delayed by more than the longest delay of {scenario.max_delay_minutes} minutes"
    if flight.earliest and 0 <= delays[-1] < scenario.least_delay(flight):
        yield f"{flight.name} lands before the earliest time that its airline reported"
    if flight.name in plan.cancelled_by:
        yield f"{flight.name} flies, though {plan.cancelled_by[flight.name]} cancelled it"
    if flight.previous:
        inbound = plan.delays[flight.previous]
        if not inbound:
            yield f"{flight.name} flies, though its inbound flight {flight.previous} is cancelled"
        elif delays[0] < inbound[-1] - scenario.slack(flight):
            yield f"{flight.name} leaves before the aircraft of {flight.previous} is ready"
