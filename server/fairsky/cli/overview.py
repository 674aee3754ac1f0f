"""A scenario in a few lines."""

from collections import Counter

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.traffic import Hotspot


def describe(scenario: Scenario) -> str:
    """Where a scenario comes from, and how large it is."""
    kinds = Counter(resource.kind for resource in scenario.resources)
    counts = {
        "flight": len(scenario.flights),
        "airline": len(scenario.by_airline),
        "airport": len(scenario.airports),
        "sector": kinds["sector"],
        "aircraft connection": len(scenario.onward),
    }
    size = ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    origin = "".join(filter(str.isprintable, scenario.description))
    return f"{origin}\n{size}.".lstrip()


def hotspot_table(scenario: Scenario, hotspots: list[Hotspot]) -> str:
    """A line for each resource at which demand passes capacity."""
    width = max(len("resource"), *(len(str(spot.resource)) for spot in hotspots))
    lines = [f"  {'resource':{width}}  periods   excess  worst period (UTC)  demand  capacity"]
    for resource, periods, excess, worst, demand, capacity in hotspots:
        when = f"{scenario.time(worst):%Y-%m-%d %H:%M}"
        lines.append(f"  {resource!s:{width}}  {periods:7,}  {excess:7,}  {when:18}  {demand:6,}  {capacity:8,}")
    return "\n".join(lines)
