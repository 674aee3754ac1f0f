"""Demand against capacity, over time and on a map."""

from collections import defaultdict
from typing import Any

from fairsky.domain.day.capacity import Resource
from fairsky.domain.day.traffic import hotspots, traffic
from fairsky.domain.plan.plan import Plan
from fairsky.report.parts import Section, counted
from fairsky.report.places import land, locate

_NOUNS = {"arrival": "arrivals", "departure": "departures", "sector": "sector", "entry": "entries"}


def load_sections(plan: Plan) -> list[Section]:
    """The charts of the tightest resources, and the map, whose script reads the same data."""
    scenario = plan.scenario
    resources = _resources(plan)
    over = [each for each in resources if each["excess"]]
    lead = "The schedule fits every capacity."
    if over:
        lead = (
            f"As scheduled, demand passes capacity at {counted(len(over), 'resource')}. The tightest is "
            f"{over[0]['label']}, with {counted(over[0]['excess'], 'flight')} too many, summed over all periods."
        )
    data = {"start": scenario.start.timestamp(), "minutes": scenario.period_minutes, "resources": resources}
    note = f"Flights per {scenario.period_minutes} minutes. Where there is no line, capacity is unlimited."
    return [Section("load", "Demand against capacity", lead, note=note, data=data), _map_section(plan)]


def _resources(plan: Plan) -> list[dict[str, Any]]:
    """Every resource, tightest first, with its traffic in the periods that have any."""
    scenario, horizon = plan.scenario, plan.scenario.horizon
    scheduled, planned = traffic(scenario), traffic(scenario, plan.delays)
    used: dict[Resource, list[int]] = defaultdict(list)
    for resource, period in sorted(scheduled.keys() | planned.keys()):
        used[resource].append(period)
    excess = {spot.resource: spot.excess for spot in hotspots(scenario)}
    found = []
    for resource, periods in used.items():
        rates = scenario.capacities.rates.get(resource, ())
        found.append(
            {
                "name": resource.name,
                "kind": resource.kind,
                "label": f"{resource.name} {_NOUNS[resource.kind]}",
                "periods": periods,
                "scheduled": [scheduled[resource, period] for period in periods],
                "planned": [planned[resource, period] for period in periods],
                "rates": [rate for rate in rates if rate.start < horizon.stop and rate.end > horizon.start],
                "excess": excess.get(resource, 0),
            }
        )
    return sorted(found, key=lambda each: (-each["excess"], not each["rates"], -sum(each["scheduled"])))


def _map_section(plan: Plan) -> Section:
    title = "Across the network"
    airports, sectors = locate(plan.scenario)
    if not airports:
        return Section(
            "map", title, "There is no map, because none of the airports has a known IATA, FAA or ICAO code."
        )
    lost = {r.name for r in plan.scenario.resources if r.name not in (sectors if r.kind == "sector" else airports)}
    note = (
        "Circles are airports, by the tighter of arrivals and departures. Squares are sectors, placed by estimate "
        "from the flights that cross them; a name like 39N078W is a sector's south-west corner. "
        "The shading marks where there are airfields."
    )
    if lost:
        note += f" Left out for want of a position: {', '.join(sorted(lost)[:12])}{', ...' if len(lost) > 12 else '.'}"
    data = {"airports": list(airports.items()), "sectors": list(sectors.items()), "land": land(airports.values())}
    return Section("map", title, "Move the slider to see where and when the pressure is.", note=note, data=data)
