"""The least that must give way when the flights which cannot be cancelled, or the promises, do not all fit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.window import Window
from fairsky.solve.clock import Clock
from fairsky.solve.scip import solve_scip
from fairsky.steps.strain import Strain

_SPARE_PERIODS_PER_FLIGHT = 0.02
"""How near to the least the prices must be. The solve that follows trims it."""
_SHARE = 0.8
"""Of the time that is left, for each search but the last."""
_WHOLE = 0.5
"""A count is proven the least once its bound is this near."""


class Relief(NamedTuple):
    """A timing of some flights, and whether it is proven that no timing gives up less."""

    timing: Ints
    proven: bool


def relieve(window: Window, flights: Flags, start: Ints, prices: Floats, strain: Strain, clock: Clock) -> Relief:
    """Time `flights`, with all others left out, for the least strain and then the least `prices`.

    First only the aircraft near the trouble may move. What is left is the least possible if those aircraft cause as
    much with the sky to themselves. Only where they do not is the whole problem solved.
    """
    network = window.network
    absent = np.full_like(start, network.cancelled)

    def least(free: Flags, timing: Ints, strain: Strain, prices: Floats | None) -> Relief:
        return _Least(window.where(free, Window.at(network, timing)), timing, strain, clock).solve(prices)

    timing = np.where(flights[network.flight], start, absent)
    timing, _ = least(flights & strain.near(timing), timing, strain, prices)
    if not any(left := strain.shortfalls(timing)):
        return Relief(timing, True)
    near = flights & strain.near(timing)
    own = strain._replace(pledges=strain.pledges.only(near))
    alone, proven = least(near, np.where(near[network.flight], timing, absent), own, None)
    if proven and own.shortfalls(alone) == left:
        return Relief(timing, True)
    return least(flights, timing, strain, prices)


class _Least:
    """Minimises the shortfalls one after another, each within what the earlier ones have reached."""

    def __init__(self, window: Window, start: Ints, strain: Strain, clock: Clock) -> None:
        self._model, self._timing, self._strain, self._clock = Model(window, capacities=False), start, strain, clock
        self._counted = list(self._counts())

    def solve(self, prices: Floats | None) -> Relief:
        """With `prices`, which count periods, then minimise those."""
        model, proven = self._model, True
        for level, count in enumerate(self._counted):
            if self._strain.shortfalls(self._timing)[level]:
                proven &= self._minimise(count, _WHOLE, self._share())
            model.require(count <= self._strain.shortfalls(self._timing)[level], "shortfall")
        if prices is not None:
            window, landing = model.window, model.network.landing
            movable = int((window.may_fly & (window.may_cancel | (window.least < window.most)[landing])).sum())
            self._minimise(model.priced(prices).sum(), max(_WHOLE, _SPARE_PERIODS_PER_FLIGHT * movable), self._clock)
        return Relief(self._timing, proven)

    def _share(self) -> Clock:
        return self._clock.part(_SHARE * self._clock.remaining)

    def _counts(self) -> Iterator[Expr]:
        """An expression for each of the strain's shortfalls."""
        model, network, (known, pledges) = self._model, self._model.network, self._strain
        yield self._overload(known)
        swaps = pledges.swaps
        broken = model.variables("broken", swaps.size, upper=1, integer=True)
        swaps.require(model, broken)
        for marks in swaps:
            model.require(1 - model.flown(network.flight[marks]) <= broken, "flown")
        yield broken.sum()
        bargained = np.flatnonzero(pledges.bargained)
        yield (1 - model.within(network.landing[bargained], pledges.deadline[bargained])).sum()
        if (known != network.capacity).any():
            yield self._overload(network.capacity)

    def _overload(self, capacity: Ints) -> Expr:
        model = self._model
        cells, load = model.load(capacity)
        over = model.variables("overload", len(cells), upper=len(model.network.takeoff), integer=True)
        model.require(load - over <= capacity.ravel()[cells], "capacity")
        return over.sum()

    def _minimise(self, objective: Expr, close_enough: float, clock: Clock) -> bool:
        model = self._model
        model.objective = objective
        limits = {"limits/absgap": close_enough}
        answer = solve_scip(model.compile(), clock, start=model.encode(self._timing), parameters=limits)
        if answer.solution is not None:
            found = model.decode(answer.solution)
            if self._strain.shortfalls(found) <= self._strain.shortfalls(self._timing):
                self._timing = found
        return answer.solution is not None and answer.objective - answer.bound < 2 * _WHOLE - 0.1
