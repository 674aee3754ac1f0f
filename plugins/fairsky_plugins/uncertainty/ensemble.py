"""Weather as a list of capacity profiles."""

import math
from collections.abc import Mapping
from typing import Any

from fairsky import Capacities, Rate, Resource, Scenario
from fairsky.plugins import ListedSet, Outcome, UncertaintySet
from fairsky_plugins.uncertainty.front import shares_of
from fairsky_plugins.uncertainty.options import Options, fraction, whole


class Scenarios:
    """A list of capacity profiles, as from an ensemble forecast."""

    name = "scenarios"

    def build(self, options: Mapping[str, Any], scenario: Scenario) -> UncertaintySet:
        """An outcome for each `scenario` table. Either all have a probability, or all are equally likely."""
        top = Options(options, scenario)
        top.allow("scenario")
        members = list(top.tables("scenario"))
        weighted = any("probability" in member.values for _, member in members)
        outcomes = [
            Outcome(name, _profile(member), (member.read("probability", fraction) or 0.0) if weighted else 1.0)
            for name, member in members
        ]
        total = sum(outcome.probability for outcome in outcomes)
        if weighted and not top.faults and not math.isclose(total, 1, abs_tol=0.0101):
            top.fault("probability", f"the probabilities add up to {total:g}, not to 1")
        top.finish()
        return ListedSet(scenario, outcomes)


def _profile(member: Options) -> Capacities:
    member.allow("name", "probability", "change")
    capacities = member.scenario.capacities
    for _, change in member.tables("change") if member.values.get("change") else ():
        capacities = capacities.overridden(_rows(change))
    return capacities


def _rows(change: Options) -> list[tuple[Resource, Rate]]:
    """The rates that one change lays over a profile. A share is of the scenario's own capacity."""
    change.allow("resources", "start", "end", "capacity" if "capacity" in change.values else "share")
    resources, start, end = change.resources(), change.read("start", change.time), change.read("end", change.time)
    capacity = change.read("capacity", whole) if "capacity" in change.values else None
    share = None if "capacity" in change.values else change.read("share", fraction)
    if start is None or end is None:
        return []
    if end <= start:
        change.fault("end", "must be in a later period than the start")
    if share is None:
        return [(resource, Rate(start, end, capacity or 0)) for resource in resources]
    change.need_capacity(resources, start, end)
    return shares_of(change.scenario.capacities, resources, range(start, end), share)
