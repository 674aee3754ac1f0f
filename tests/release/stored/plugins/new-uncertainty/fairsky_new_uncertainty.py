"""The uncertainty set new-uncertainty. A weather file chooses it, and gives its options:

set = "new-uncertainty"
airport = "ORD"
shares = [1.0, 0.8, 0.6]
"""

from collections.abc import Mapping
from typing import Any

from fairsky import InputError, Resource, Scenario
from fairsky.plugins import ListedSet, Outcome, UncertaintyKind, UncertaintySet, hookimpl


class NewUncertaintyWeather:
    """An airport keeps one of several shares of its arrival capacity all day."""

    name = "new-uncertainty"

    def build(self, options: Mapping[str, Any], scenario: Scenario) -> UncertaintySet:
        """The outcomes that the options describe. The options come from users, so check them."""
        arrivals, shares = Resource(str(options.get("airport")), "arrival"), options.get("shares")
        if arrivals not in scenario.capacities.rates:
            raise InputError(f"airport must name an airport with an arrival capacity, not {arrivals.name}")
        if not isinstance(shares, list) or not all(type(share) in (int, float) and 0 <= share <= 1 for share in shares):
            raise InputError(f"shares must be a list of numbers from 0 to 1, not {shares}")
        day = scenario.horizon
        outcomes = [
            Outcome(f"{share:.0%}", scenario.capacities.scaled(arrivals, day.start, day.stop, share), probability=1)
            for share in shares
        ]
        return ListedSet(scenario, outcomes)


@hookimpl
def fairsky_uncertainty_sets() -> list[UncertaintyKind]:
    """Offer the set to fairsky."""
    return [NewUncertaintyWeather()]
