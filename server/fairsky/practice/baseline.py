"""What a plan is compared with: today's practice, which rations each restricted place alone."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

from fairsky.domain.audit.rules import overloads
from fairsky.domain.day.capacity import Capacities, Rate, Resource
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.day.traffic import passages
from fairsky.domain.plan.plan import Plan, soonest_delay
from fairsky.domain.results.figures import airline_figures, both_fly, figures

_LONGEST_WAIT = timedelta(days=2)
"""Today's practice has no longest delay. Only a place that stays closed for this long cancels a flight."""

_PINNED, _EXEMPT, _OTHERS = range(3)

_Claim = tuple[int, float, str, list[int]]
"""A flight in one queue: its group, its scheduled timestamp there, its name, and the periods that it would need."""


def baselines(plan: Plan, network_rbs: Plan) -> dict[str, Any]:
    """The two comparisons in a plan's summary: `rbs` for network RBS, and `local_rbs` for RBS at each place alone."""

    def beside(other: Plan) -> dict[str, Any]:
        return {**figures(other), "airlines": airline_figures(other), "both_fly": both_fly(plan, other)._asdict()}

    local = local_rbs(plan)
    return {
        "rbs": beside(replace(network_rbs, settings=plan.settings)),
        "local_rbs": {**beside(local), "overload": sum(overloads(local).values())},
    }


def local_rbs(plan: Plan) -> Plan:
    """The day of `plan` if each restricted place rationed its own flights by schedule, knowing nothing of the others.

    A flight waits on the ground for the latest of its slots, or longer if its aircraft is late. It then misses slots,
    so the outcome may overload a place, and is a yardstick only. Of `plan` it keeps what nobody can change: requested
    cancellations, the flights that are frozen or have left, and the slots kept for pop-up flights.
    """
    scenario = _less_reserve(plan)
    pinned = {name for name in scenario.by_name if plan.pinned(name)}
    soonest = {f.name: plan.delays[f.name] if f.name in pinned else _soonest(plan, f) for f in scenario.flights}
    waits: dict[str, float] = defaultdict(int)
    for place, claims in _queues(Plan(scenario, soonest, plan.settings), pinned).items():
        for name, wait in _rationed(scenario, place, claims).items():
            waits[name] = max(waits[name], wait)
    delays = _carried_on(scenario, soonest, waits, pinned)
    return Plan(plan.scenario, delays, plan.settings, cancelled_by=plan.cancelled_by)


def _less_reserve(plan: Plan) -> Scenario:
    """The plan's scenario with only the capacity that may be assigned."""
    capacities = plan.scenario.capacities
    left = [
        (place, Rate(period, period + 1, (capacities.at(place, period) or kept) - kept))
        for (place, period), kept in plan.ledger.reserved.items()
    ]
    return plan.scenario.with_capacities(capacities.overridden(left)) if left else plan.scenario


def _soonest(plan: Plan, flight: Flight) -> Delays | None:
    """How a flight that is still on the ground would fly if no place were restricted."""
    if flight.name in plan.cancelled_by:
        return None
    scenario, actual = plan.scenario, plan.promises.actuals.get(flight.name)
    on_the_ground = plan.settings.program.now
    if actual and actual.waiting:
        on_the_ground = max(actual.waiting, on_the_ground or actual.waiting)
    overdue = soonest_delay(scenario, flight, on_the_ground)
    return (max(overdue, scenario.least_delay(flight)),) * len(scenario.marks[flight.name])


def _queues(unrationed: Plan, pinned: set[str]) -> dict[Resource, list[_Claim]]:
    """The claims on each place that cannot take its flights as they come."""
    scenario, program = unrationed.scenario, unrationed.settings.program
    rationed = program.controlled(scenario) - program.spared(scenario)
    groups = dict.fromkeys(rationed, _OTHERS) | dict.fromkeys(pinned, _PINNED)
    users = passages(scenario, (place for place, _ in overloads(unrationed)), unrationed.delays)
    return {
        place: [
            (groups.get(name, _EXEMPT), _due_seconds(scenario.by_name[name], place), name, periods)
            for name, periods in flights.items()
        ]
        for place, flights in users.items()
    }


def _due_seconds(flight: Flight, place: Resource) -> float:
    """When a flight is scheduled at a place, as a timestamp."""
    name, kind = place
    if kind == "arrival":
        return flight.arrival.timestamp()
    return flight.departure.timestamp() + (0 if kind == "departure" else 60 * dict(reversed(flight.route))[name])


class _Room(dict[int, float]):
    """How many more flights a place can take in each period."""

    def __init__(self, capacities: Capacities, place: Resource) -> None:
        self._capacity = partial(capacities.at, place)

    def __missing__(self, period: int) -> float:
        capacity = self._capacity(period)
        return self.setdefault(period, math.inf if capacity is None else capacity)

    def wait_for(self, periods: list[int], longest: int) -> int:
        """The least wait that finds room in all of some periods, or one more than the `longest`."""
        for wait in range(longest + 1):
            for period in periods:
                if self[period + wait] <= 0:
                    break
            else:
                return wait
        return longest + 1


def _rationed(scenario: Scenario, place: Resource, claims: list[_Claim]) -> dict[str, float]:
    """The periods that each flight waits for this place, where it has to. A wait without end is infinite."""
    longest = _LONGEST_WAIT // timedelta(minutes=scenario.period_minutes)
    room = _Room(scenario.capacities, place)
    waits: dict[str, float] = {}
    for group, _, flight, periods in sorted(claims):
        wait = 0 if group == _PINNED else room.wait_for(periods, longest)
        for period in periods:
            room[period + wait] -= 1
        if wait:
            waits[flight] = wait if wait <= longest else math.inf
    return waits


def _carried_on(
    scenario: Scenario, soonest: Mapping[str, Delays | None], waits: Mapping[str, float], pinned: set[str]
) -> dict[str, Delays | None]:
    """The delays once every flight has waited for its slots and for its aircraft."""
    delays = dict(soonest)
    for first in (flight.name for flight in scenario.flights if flight.previous is None):
        name: str | None = first
        inbound: Delays | None = (0,)
        while name is not None:
            own, wait = soonest[name], waits.get(name, 0)
            if own and name not in pinned:
                if inbound is None or wait == math.inf:
                    delays[name] = None
                else:
                    ready = inbound[-1] - scenario.slack(scenario.by_name[name])
                    delays[name] = (max(own[0] + int(wait), ready),) * len(own)
            inbound, name = delays[name], scenario.onward.get(name)
    return delays
