"""Weather as independent fronts, all of which strike, or only some."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, product
from random import Random
from typing import Any

from fairsky import Capacities, Scenario
from fairsky.plugins import Outcome, Polyhedron, UncertaintySet
from fairsky_plugins.uncertainty.front import Front, Strike, read_fronts, struck
from fairsky_plugins.uncertainty.hull import hull
from fairsky_plugins.uncertainty.narrowing import still_possible
from fairsky_plugins.uncertainty.options import Options, whole


class WeatherFront:
    """Fronts that move across airports and sectors, with uncertain arrival, duration and strength."""

    name = "weather-front"

    def build(self, options: Mapping[str, Any], scenario: Scenario) -> UncertaintySet:
        """The set in which every front strikes."""
        top = Options(options, scenario)
        top.allow("front")
        fronts = read_fronts(top)
        top.finish()
        return FrontSet(scenario, fronts)


class Budget:
    """Fronts of which at most a given number strike."""

    name = "budget"

    def build(self, options: Mapping[str, Any], scenario: Scenario) -> UncertaintySet:
        """The set in which up to `budget` fronts strike, or none."""
        top = Options(options, scenario)
        top.allow("budget", "front")
        budget, fronts = top.read("budget", whole), read_fronts(top)
        top.finish()
        return FrontSet(scenario, fronts if budget else [], budget)


class FrontSet:
    """Every combination of the fronts' courses, all equally likely. With a `budget`, at most so many fronts strike."""

    def __init__(self, scenario: Scenario, fronts: Sequence[Front], budget: int | None = None) -> None:
        self._scenario, self._fronts, self._budget = scenario, fronts, budget
        self._sizes = [len(fronts)] if budget is None else list(range(min(budget, len(fronts)) + 1))

    def lowest(self) -> Capacities:
        """Each phase at its lowest share, from its earliest arrival to its latest end."""
        phases = [phase for front in self._fronts for phase in front.phases]
        return struck(self._scenario.capacities, (Strike(phase, phase.span, phase.shares[0]) for phase in phases))

    def lowest_given(self, seen: Capacities, period: int) -> Capacities | None:
        """The lowest capacities of the courses that each front may still be on."""
        strikes = still_possible(self._scenario.capacities, self._fronts, self._budget, seen, period)
        return None if strikes is None else struck(self._scenario.capacities, strikes)

    def count(self) -> int:
        """How many combinations there are."""
        return sum(self._ways[-1][size] for size in self._sizes)

    def outcomes(self) -> Iterator[Outcome]:
        """Every combination."""
        for size in self._sizes:
            for fronts in combinations(self._fronts, size):
                for courses in product(*(front.courses() for front in fronts)):
                    yield self._outcome(dict(zip(fronts, courses, strict=True)))

    def sample(self, random: Random) -> Outcome:
        """Draw how many fronts strike, then which, then their courses."""
        size = random.choices(self._sizes, [self._ways[-1][size] / self.count() for size in self._sizes])[0]
        courses = {}
        for number, front in reversed(list(enumerate(self._fronts))):
            if random.randrange(self._ways[number + 1][size]) >= self._ways[number][size]:
                courses[front] = front.draw(random)
                size -= 1
        return self._outcome(dict(reversed(courses.items())))

    def polyhedron(self) -> Polyhedron:
        """The convex hull of the fronts' courses at their lowest shares."""
        return hull(self._scenario, self._fronts, self._budget)

    @cached_property
    def _ways(self) -> list[list[int]]:
        """`[n][size]` is the number of outcomes in which `size` of the first `n` fronts strike."""
        ways = [[1] + [0] * self._sizes[-1]]
        for front in self._fronts:
            fewer = [0, *ways[-1][:-1]]
            ways.append([calm + front.count * others for calm, others in zip(ways[-1], fewer, strict=True)])
        return ways

    def _outcome(self, courses: Mapping[Front, list[Strike]]) -> Outcome:
        name = "; ".join(f"{front.name} {', '.join(map(self._words, course))}" for front, course in courses.items())
        capacities = struck(self._scenario.capacities, (strike for course in courses.values() for strike in course))
        return Outcome(name or "no front", capacities, 1 / self.count())

    def _words(self, strike: Strike) -> str:
        start, end = self._scenario.time(strike.periods.start), self._scenario.time(strike.periods.stop)
        return f"{start:%H:%M}-{end:%H:%M} at {strike.share:g}"
