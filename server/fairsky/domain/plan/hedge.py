"""The promise that a plan fits every outcome of the weather that is still possible."""

from dataclasses import dataclass, replace

from fairsky.domain.day.capacity import Capacities, Rate, Resource
from fairsky.domain.day.weather import Weather, differences


@dataclass(frozen=True)
class Hedge:
    """The weather that a plan is safe from. Its capacities cover only the resources in the weather's `reach`.

    The outcomes were forecast on the `calm` capacities. `ceilings` has the lowest capacity that is still possible in
    each period that an outcome changes, and `known` has the capacities as the authority last gave them.
    """

    weather: Weather
    reach: tuple[Resource, ...]
    calm: Capacities
    ceilings: Capacities
    known: Capacities

    @classmethod
    def of(cls, weather: Weather, calm: Capacities, lowest: Capacities) -> "Hedge":
        """The hedge against weather that can take `calm` capacities down to `lowest`."""
        reach = tuple(sorted({change.resource for change in differences(calm, lowest)}))
        return cls(weather, reach, _only(calm, reach), changed_rates(calm, lowest), _only(calm, reach))

    def words(self) -> str:
        """The promise as a sentence."""
        return f"the plan fits every outcome of the weather ({self.weather.set})"

    def knowing(self, capacities: Capacities) -> "Hedge":
        """This hedge once the authority has given new capacities."""
        return replace(self, known=_only(capacities, self.reach))

    def applied(self, known: Capacities) -> Capacities:
        """The capacities to plan under. Where the authority and the weather both change one, the lower holds."""
        news = changed_rates(self.calm, _only(known, self.reach))
        return known.overridden(self.ceilings.lowest(news).rows())

    def within_reach(self, capacities: Capacities, rates: Capacities) -> Capacities:
        """`capacities`, with `rates` in their place at the resources in reach."""
        others = {resource: kept for resource, kept in capacities.rates.items() if resource not in self.reach}
        return replace(capacities, rates={**others, **rates.rates})


def changed_rates(calm: Capacities, other: Capacities) -> Capacities:
    """The limits of `other` in just those periods in which they are not the calm ones."""
    changes = differences(calm, other)
    return Capacities.from_rows((c.resource, Rate(c.start, c.end, c.second)) for c in changes if c.second is not None)


def during(rates: Capacities, cover: Capacities) -> Capacities:
    """The part of `rates` that lies in the periods of `cover`."""
    return Capacities.from_rows(
        (resource, Rate(max(rate.start, span.start), min(rate.end, span.end), rate.capacity))
        for resource, span in cover.rows()
        for rate in rates.rates.get(resource, ())
        if rate.start < span.end and span.start < rate.end
    )


def _only(capacities: Capacities, resources: tuple[Resource, ...]) -> Capacities:
    return Capacities({resource: capacities.rates[resource] for resource in resources if resource in capacities.rates})
