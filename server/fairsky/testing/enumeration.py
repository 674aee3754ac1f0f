"""The plans of a small scenario, listed one by one from the rules. Nothing here uses the model or a solver."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import combinations_with_replacement
from typing import NamedTuple

from fairsky.domain.day.capacity import Cell
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.plan.plan import Plan


class Optimum(NamedTuple):
    """A best plan and its objective. Where there is no plan, they are None and infinity."""

    plan: Plan | None
    objective: float


def brute_force(
    scenario: Scenario,
    *,
    price: Callable[[Flight, Delays | None], float] | None = None,
    penalty: Callable[[Plan], float] = lambda plan: 0.0,
) -> Optimum:
    """The plan with the least sum of its flights' prices and its `penalty`, found by trying all that could be best.

    `price` defaults to the scenario's cost, and is infinite for delays that are forbidden. `penalty`, such as a weight
    times a fairness figure, must not be negative. The work grows exponentially, so keep to about six flights.
    """
    flights, price = inbound_first(scenario), price or scenario.cost
    menus = [
        sorted(((price(flight, way), way) for way in ways(scenario, flight)), key=lambda priced: priced[0])
        for flight in flights
    ]
    best = Optimum(None, math.inf)

    def extend(chosen: dict[str, Delays | None], load: Counter[Cell], total: float) -> None:
        nonlocal best
        if len(chosen) == len(flights):
            plan = Plan(scenario, {flight.name: chosen[flight.name] for flight in scenario.flights})
            if (extra := penalty(plan)) < -1e-9:
                raise ValueError(f"the penalty must not be negative, but is {extra}")
            best = min(best, Optimum(plan, total + extra), key=lambda optimum: optimum.objective)
            return
        flight, least_of_rest = flights[len(chosen)], sum(menu[0][0] for menu in menus[len(chosen) + 1 :])
        for cost, way in menus[len(chosen)]:
            if total + cost + least_of_rest >= best.objective:
                break
            if fits(scenario, flight, way, chosen, load):
                cells = Counter(scenario.cells(flight, way) if way else ())
                extend({**chosen, flight.name: way}, load + cells, total + cost)

    extend({}, Counter(), 0.0)
    return best


def inbound_first(scenario: Scenario) -> list[Flight]:
    """The flights, each after the one that brings its aircraft in."""
    flights = [flight for flight in scenario.flights if flight.previous is None]
    for flight in flights:
        if flight.name in scenario.onward:
            flights.append(scenario.by_name[scenario.onward[flight.name]])
    return flights


def ways(scenario: Scenario, flight: Flight) -> list[Delays | None]:
    """All delays that a flight could take by itself, the least first, and last its cancellation."""
    delays = range(scenario.least_delay(flight), scenario.max_delay + 1)
    return [*combinations_with_replacement(delays, len(scenario.marks[flight.name])), None]


def fits(
    scenario: Scenario, flight: Flight, way: Delays | None, chosen: Mapping[str, Delays | None], load: Counter[Cell]
) -> bool:
    """Whether a flight has its aircraft and its capacity, beside the flights `chosen` so far and their `load`."""
    if way is None:
        return True
    if flight.previous:
        inbound = chosen[flight.previous]
        if inbound is None or way[0] < inbound[-1] - scenario.slack(flight):
            return False
    return all(
        (capacity := scenario.capacities.at(*cell)) is None or load[cell] + units <= capacity
        for cell, units in Counter(scenario.cells(flight, way)).items()
    )
