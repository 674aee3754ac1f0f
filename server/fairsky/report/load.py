"""Demand against capacity, period by period and on a map."""

from collections import Counter, defaultdict
from typing import Any

from fairsky.domain.day.capacity import Resource
from fairsky.report.clocks import offset_at
from fairsky.report.coasts import CREDIT, backdrop
from fairsky.report.focus import Focus, named
from fairsky.report.parts import Section, counted
from fairsky.report.positions import Positions

_MOST_CHARTS = 4
_MAP_NOTE = (
    "Circles are airports, by the tighter of arrivals and departures. Squares are sectors, placed by estimate "
    "from the flights that cross them; a name like 39N078W is a sector's south-west corner. "
)


def load_sections(focus: Focus, positions: Positions) -> list[Section]:
    """The charts of the tightest resources and, if several have a capacity, the map that reads the same data."""
    scenario = focus.plan.scenario
    resources = _resources(focus)
    limited, over = sum(bool(each["rates"]) for each in resources), sum(bool(each["excess"]) for each in resources)
    lead = f"As scheduled, demand passes capacity at {counted(over, 'resource')}." if over > 1 else ""
    data = {
        "start": scenario.start.timestamp(),
        "minutes": scenario.period_minutes,
        "resources": resources,
        "charts": max(1, min(limited, _MOST_CHARTS)),
    }
    note = f"Flights per {scenario.period_minutes} minutes. Where there is no line, capacity is unlimited."
    return [
        Section("load", "Period by period", lead, note=note, data=data),
        *(_map(focus, positions) if limited > 1 else []),
    ]


def _resources(focus: Focus) -> list[dict[str, Any]]:
    """Every resource, the restricted places first, with its traffic in the periods that have any."""
    scenario, scheduled, planned = focus.plan.scenario, focus.scheduled, focus.plan.load
    horizon = scenario.horizon
    used: dict[Resource, list[int]] = defaultdict(list)
    for resource, period in sorted(scheduled.keys() | {cell for cell, flights in planned.items() if flights}):
        used[resource].append(period)
    found: dict[Resource, dict[str, Any]] = {}
    for resource, periods in used.items():
        rates = scenario.capacities.rates.get(resource, ())
        due = [scheduled.get((resource, period), 0) for period in periods]
        limits = [scenario.capacities.at(resource, period) for period in periods] if rates else []
        found[resource] = {
            "name": resource.name,
            "kind": resource.kind,
            "label": named(focus.plan, resource),
            "clock": offset_at(scenario, resource, periods[len(periods) // 2]),
            "periods": periods,
            "scheduled": due,
            "planned": [planned.get((resource, period), 0) for period in periods],
            "rates": [rate for rate in rates if rate.start < horizon.stop and rate.end > horizon.start],
            "excess": sum(max(0, n - limit) for n, limit in zip(due, limits, strict=False) if limit is not None),
        }
    restricted = [found.pop(place.resource) for place in focus.places]
    return restricted + sorted(found.values(), key=lambda each: (not each["rates"], -sum(each["scheduled"])))


def _map(focus: Focus, positions: Positions) -> list[Section]:
    scenario = focus.plan.scenario
    airports, sectors = positions
    if not airports:
        return []
    ends = (airport for flight in scenario.flights for airport in (flight.origin, flight.destination))
    ground = backdrop(Counter(airports[airport] for airport in ends if airport in airports))
    data = {"airports": list(airports.items()), "sectors": list(sectors.items()), "ground": ground._asdict()}
    lead = "Move the slider to see where and when the pressure is."
    return [Section("map", "Across the network", lead, note=_MAP_NOTE + CREDIT, data=data)]
