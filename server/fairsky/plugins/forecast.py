"""The core's side of an uncertainty set."""

from contextlib import AbstractContextManager
from dataclasses import replace
from decimal import Decimal
from functools import cached_property, reduce
from itertools import islice
from random import Random

from fairsky.domain.day.capacity import Capacities
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Outcome, Weather, parting
from fairsky.domain.errors import InputError, PluginError
from fairsky.model.polyhedron import Polyhedron
from fairsky.plugins.registry import blame, registry
from fairsky.plugins.uncertainty import NarrowingSet, UncertaintySet

MOST_LISTED = 1000
"""No more outcomes than this are ever listed."""


class Forecast:
    """The uncertainty set that some weather describes. Whatever its plugin raises comes out with the plugin's name."""

    def __init__(self, weather: Weather, scenario: Scenario) -> None:
        self.weather, self.scenario = weather, scenario
        try:
            with self._blame():
                kind = registry().get("uncertainty set", weather.set)
                self._set: UncertaintySet = kind.build(weather.options, scenario)
        except InputError as error:
            raise InputError(*(replace(fault, file=fault.file or weather.source) for fault in error.faults)) from None

    @cached_property
    def lowest(self) -> Scenario:
        """The scenario under the lowest capacity that each period can have."""
        with self._blame():
            return self.scenario.with_capacities(self._set.lowest())

    @cached_property
    def count(self) -> int:
        """How many outcomes there are."""
        with self._blame():
            return int(self._set.count())

    def polyhedron(self) -> Polyhedron:
        """The set's polyhedron."""
        with self._blame():
            return self._set.polyhedron()

    def outcomes(self, most: int = MOST_LISTED, otherwise: str = "") -> list[Outcome]:
        """Every outcome. If there are more than `most`, an `InputError` says so, and what to do `otherwise`."""
        if self.count > most:
            count = f"{self.count:,}" if self.count < 10**15 else f"{Decimal(self.count):.1e}"
            raise InputError(f"the weather has {count} outcomes, and the limit is {most:,}; {otherwise}")
        return self._listed

    def samples(self, count: int, seed: int) -> list[Outcome]:
        """Independent draws, each of which counts the same."""
        random = Random(seed)
        with self._blame():
            return [self._set.sample(random)._replace(probability=1 / count) for _ in range(count)]

    def lowest_given(self, seen: Capacities, period: int) -> Capacities | None:
        """The lowest capacities that are still possible after `seen` up to `period`, or None if it left the set."""
        if self.count <= MOST_LISTED:
            alike = [outcome.capacities for outcome in self._listed if parting(outcome.capacities, seen) >= period]
            return reduce(Capacities.lowest, alike) if alike else None
        if isinstance(self._set, NarrowingSet):
            with self._blame():
                return self._set.lowest_given(seen, period)
        return self.lowest.capacities

    @cached_property
    def _listed(self) -> list[Outcome]:
        with self._blame():
            listed = list(islice(self._set.outcomes(), self.count + 1))
        if not listed or len(listed) != self.count:
            raise PluginError(f"the uncertainty set {self.weather.set} does not list the {self.count} that it counts")
        return listed

    def _blame(self) -> AbstractContextManager[None]:
        return blame("uncertainty set", self.weather.set)
