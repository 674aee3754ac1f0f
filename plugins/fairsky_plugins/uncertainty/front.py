"""One weather front, which moves through its phases (thesis section 4.3)."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import NamedTuple

from fairsky import Capacities, Rate, Resource
from fairsky.plugins import share_of
from fairsky_plugins.uncertainty.options import Options, fraction, listed


@dataclass(frozen=True, eq=False)
class Phase:
    """A front over some resources, in periods. `lags` count from the phase before, or for the first from period 0."""

    resources: tuple[Resource, ...]
    lags: range
    arrivals: range
    durations: range
    shares: tuple[float, ...]

    @property
    def span(self) -> range:
        """The periods in which it may cut capacity."""
        return range(self.arrivals[0], self.arrivals[-1] + self.durations[-1]) if self.durations[-1] else range(0)


class Strike(NamedTuple):
    """What a phase does in one outcome."""

    phase: Phase
    periods: range
    share: float


@dataclass(frozen=True, eq=False)
class Front:
    """A front whose every course is as likely as any other."""

    name: str
    phases: tuple[Phase, ...]

    @property
    def count(self) -> int:
        """How many courses it can take."""
        return math.prod(len(phase.lags) * len(phase.durations) * len(phase.shares) for phase in self.phases)

    def courses(self) -> Iterator[list[Strike]]:
        """Every course."""
        return map(self._course, product(*(product(p.lags, p.durations, p.shares) for p in self.phases)))

    def draw(self, random: Random) -> list[Strike]:
        """One course, by chance."""
        choose = random.choice
        return self._course((choose(p.lags), choose(p.durations), choose(p.shares)) for p in self.phases)

    def _course(self, choices: Iterable[tuple[int, int, float]]) -> list[Strike]:
        arrival, strikes = 0, []
        for phase, (lag, duration, share) in zip(self.phases, choices, strict=True):
            arrival += lag
            strikes.append(Strike(phase, range(arrival, arrival + duration), share))
        return strikes


def shares_of(
    capacities: Capacities, resources: Iterable[Resource], periods: range, share: float
) -> list[tuple[Resource, Rate]]:
    """The rates that are left of some resources over some periods."""
    return [
        (resource, Rate(max(start, periods.start), min(end, periods.stop), share_of(capacity, share)))
        for resource in resources
        for start, end, capacity in capacities.rates.get(resource, ())
        if max(start, periods.start) < min(end, periods.stop)
    ]


def struck(capacities: Capacities, strikes: Iterable[Strike]) -> Capacities:
    """The capacities that some strikes leave. Where they overlap, the lowest holds."""
    rows = [row for phase, periods, share in strikes for row in shares_of(capacities, phase.resources, periods, share)]
    return capacities.overridden(sorted(rows, key=lambda row: -row[1].capacity))


def read_fronts(options: Options) -> list[Front]:
    """The `front` tables. What is wrong with them is noted in `options`."""
    fronts = []
    for name, table in options.tables("front"):
        table.allow("name", "phase")
        fronts.append(Front(name, tuple(_phases(table))))
    return fronts


def _phases(front: Options) -> Iterator[Phase]:
    before: range | None = range(1)
    for number, (_, table) in enumerate(front.tables("phase")):
        timing, parse = ("lag_minutes", table.minutes) if number else ("arrives", table.time)
        table.allow("name", "resources", timing, "duration_minutes", "share")
        resources, lags = table.resources(), table.periods(timing, parse)
        durations = table.periods("duration_minutes", table.minutes)
        shares = table.read("share", lambda value: tuple(sorted(set(map(fraction, listed(value))))))
        before = range(before[0] + lags[0], before[-1] + lags[-1] + 1) if before and lags else None
        if before and lags and durations:
            phase = Phase(resources, lags, before, durations, shares or ())
            table.need_capacity(resources, phase.span.start, phase.span.stop)
            yield phase
