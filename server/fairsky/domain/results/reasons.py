"""Why each delayed or cancelled flight waits."""

from collections import Counter
from collections.abc import Iterator

from fairsky.domain.audit.rules import describe_cell
from fairsky.domain.day.capacity import Cell
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.plan.plan import Plan


def reason(plan: Plan, flight: Flight) -> str:
    """Why a flight is delayed or cancelled, or nothing if it is on time."""
    delays = plan.delays[flight.name]
    if flight.name in plan.cancelled_by:
        return f"cancelled by {plan.cancelled_by[flight.name]}"
    if delays and not delays[-1]:
        return ""
    if flight.name in plan.notes:
        return plan.notes[flight.name]
    inbound = plan.delays[flight.previous] if flight.previous else (0,)
    if inbound is None:
        return f"inbound aircraft {flight.previous} cancelled"
    ready = max(0, inbound[-1] - plan.scenario.slack(flight))
    least = max(ready, plan.scenario.least_delay(flight))
    if least >= (delays[-1] if delays else plan.scenario.max_delay + 1):
        return f"late inbound aircraft {flight.previous}" if ready == least else "earliest time reported by the airline"
    if cell := binding_cell(plan, flight, least):
        held = ", with a slot that its owner holds open" if plan.ledger.held[cell] + plan.departures.held[cell] else ""
        kept = ", with a slot that is kept for pop-up flights" if plan.ledger.reserved[cell] else ""
        return f"{describe_cell(plan.scenario, cell)} is full{held or kept}"
    if flight.name in plan.settings.program.frozen:
        return "frozen by the authority"
    if not delays and (now := plan.settings.program.now) and flight.departure < now:
        return "no slot came free in time"
    if plan.has_left(flight.name):
        return "had left before an earlier slot came free"
    if any(swap.second == flight.name for swap in plan.promises.swaps):
        return "order kept for its airline's substitution"
    if any(plan.settings.fairness.values()):
        return "order kept for fairness"
    return (
        "no earlier slot was free when the flight was placed; one is open now"
        if delays
        else "cancelling costs less than the delay"
    )


def binding_cell(plan: Plan, flight: Flight, least: int = 0) -> Cell | None:
    """A full cell that keeps a flight from flying earlier, when it is ready to leave with a delay of `least`.

    A flown flight is held by what blocks it one period earlier. A cancelled one is held by the resource that blocks
    most of its possible departures.
    """
    scenario, delays = plan.scenario, plan.delays[flight.name]
    own = set(scenario.cells(flight, delays)) if delays else set()

    def full(trial: Delays) -> Iterator[Cell]:
        """From landing back to take-off."""
        for cell in reversed(scenario.cells(flight, trial)):
            capacity = None if cell in own else scenario.capacities.at(*cell)
            if capacity is not None and plan.load.get(cell, 0) + _withheld(plan, cell) >= capacity:
                yield cell

    if delays:
        return next(full(tuple(min(delay, delays[-1] - 1) for delay in delays)), None)
    marks = len(scenario.marks[flight.name])
    options = [dict(full((delay,) * marks)) for delay in range(least, scenario.max_delay + 1)]
    for resource, _ in Counter(resource for option in options for resource in option).most_common(1):
        return resource, next(option[resource] for option in options if resource in option)
    return None


def _withheld(plan: Plan, cell: Cell) -> int:
    return plan.ledger.held.get(cell, 0) + plan.departures.held.get(cell, 0) + plan.ledger.reserved.get(cell, 0)
