"""The cancellations that the longest delay forces, and the setting that would avoid them."""

import warnings
from collections import Counter
from collections.abc import Iterable
from operator import attrgetter

from fairsky.domain.day.capacity import Cell
from fairsky.domain.day.flight import Flight
from fairsky.domain.errors import InputWarning, a_few
from fairsky.domain.plan.plan import Plan, soonest_delay, withheld_slots
from fairsky.steps.moves import Account

_FARTHEST_MINUTES = 48 * 60
"""A flight that has no room within this much more delay is cancelled by a closure, and not by the setting."""


def longest_delay_account(plan: Plan, flights: Iterable[str]) -> Account:
    """Warn of those of some flights that are cancelled, and would have room only after the longest delay."""
    scenario = plan.scenario
    cancelled = [
        name for name in flights if name in plan.delays and not plan.delays[name] and name not in plan.cancelled_by
    ]
    waits = _waits(plan, sorted(map(scenario.by_name.__getitem__, cancelled), key=attrgetter("arrival", "name")))
    if not (forced := [name for name, wait in waits.items() if wait > scenario.max_delay]):
        return Account({}, {})
    needed = max(waits.values()) * scenario.period_minutes
    message = (
        f"the longest delay of {scenario.max_delay_minutes} minutes cancels {a_few(forced)}; there is room for "
        f"{'it' if len(forced) == 1 else 'them'} with max_delay_minutes = {needed} in scenario.toml"
    )
    warnings.warn(message, InputWarning, stacklevel=2)
    return Account({"longest_delay": {"cancels": forced, "max_delay_minutes": needed}}, {})


def _waits(plan: Plan, cancelled: list[Flight]) -> dict[str, int]:
    """The least ground delay with which each flight in turn would fit beside the plan, if there were no longest one."""
    scenario, waits = plan.scenario, dict[str, int]()
    added: Counter[Cell] = Counter(withheld_slots(plan))
    if any(flight.name in plan.notes for flight in cancelled):  # a report can give a flight no rival's open slot
        added |= Counter(slot.cell for slot in plan.ledger.open.values())
    full: set[Cell] = set()

    def has_room(cell: Cell) -> bool:
        capacity = None if cell in full else scenario.capacities.at(*cell)
        if capacity is not None and plan.load.get(cell, 0) + added[cell] >= capacity:
            full.add(cell)
        return cell not in full

    for flight in cancelled:
        least = max(scenario.least_delay(flight), soonest_delay(scenario, flight, plan.settings.program.now))
        if flight.previous:
            inbound = delays[-1] if (delays := plan.delays[flight.previous]) else waits.get(flight.previous)
            if inbound is None:
                continue
            least = max(least, inbound - scenario.slack(flight))
        on_time = scenario.cells(flight, (0,) * len(scenario.marks[flight.name]))
        cells = [cell for cell in reversed(on_time) if cell[0] in scenario.capacities.rates]
        for wait in range(least, max(least, scenario.max_delay) + _FARTHEST_MINUTES // scenario.period_minutes):
            if all(has_room((resource, period + wait)) for resource, period in cells):
                added.update((resource, period + wait) for resource, period in cells)
                waits[flight.name] = wait
                break
    return waits
