"""Capacities estimated from traffic, for schedules that come without any."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from fairsky.domain.day.capacity import Capacities, Cell, Rate, Resource
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.traffic import traffic

SPARE_FLIGHTS = 2
SECTOR_PERCENT = 120
PEAK_PERCENT = 90
FLOWN_PERCENT = 120


def declared_capacities(scenario: Scenario) -> Capacities:
    """A flat rate per resource that the schedule fits, with room for flights that a restriction elsewhere makes late.

    It is two flights above an airport's busiest period, and 20% and two flights above a sector's.
    """
    peaks: Counter[Resource] = Counter()
    for (resource, _), flights in traffic(scenario).items():
        peaks[resource] = max(peaks[resource], flights)

    def rate(resource: Resource) -> int:
        percent = SECTOR_PERCENT if resource.kind == "sector" else 100
        return math.ceil(peaks[resource] * percent / 100) + SPARE_FLIGHTS

    start, end = min(0, scenario.horizon.start), scenario.horizon.stop
    return Capacities({resource: (Rate(start, end, rate(resource)),) for resource in scenario.resources})


def tight_capacities(scenario: Scenario) -> Capacities:
    """A flat rate per resource: 90% of its busiest period, or the mean of its busiest hour if that is more."""
    demand: dict[Resource, dict[int, int]] = defaultdict(dict)
    for (resource, period), flights in traffic(scenario).items():
        demand[resource][period] = flights
    hour, end = max(1, 60 // scenario.period_minutes), scenario.horizon.stop

    def rate(load: Mapping[int, int]) -> int:
        busiest_hour = max((sum([load.get(first + step, 0) for step in range(hour)]) for first in load), default=0)
        return math.ceil(max(1, max(load.values(), default=0) * PEAK_PERCENT / 100, busiest_hour / hour))

    start = min(0, scenario.horizon.start)
    return Capacities({resource: (Rate(start, end, rate(demand[resource])),) for resource in scenario.resources})


def flown_capacities(scenario: Scenario, flown: Mapping[Cell, int]) -> Capacities:
    """120% of what really flew, and at least one flight: at an airport in each period, in a sector at its peak.

    Take-offs and landings are on record. Routes are not, so a sector's count in any one period would be our own guess.
    """
    start, end = min(0, scenario.horizon.start), scenario.horizon.stop
    allowed = {cell: math.ceil(flights * FLOWN_PERCENT / 100) for cell, flights in flown.items()}
    flat = dict.fromkeys(scenario.resources, 1)
    for (resource, _), flights in allowed.items():
        if resource.kind == "sector" and resource in flat:
            flat[resource] = max(flat[resource], flights)
    return Capacities({resource: (Rate(start, end, rate),) for resource, rate in flat.items()}).overridden(
        (resource, Rate(period, period + 1, flights))
        for (resource, period), flights in allowed.items()
        if resource.kind != "sector" and resource in flat
    )
