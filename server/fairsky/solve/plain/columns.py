"""The linear relaxation without fairness, by column generation. A column is one aircraft's whole day."""

import math

import numpy as np

from fairsky.model.arrays import Floats, Ints
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.guide import Guide
from fairsky.solve.pdhg import descend
from fairsky.solve.plain.master import TOLERANCE, Master
from fairsky.solve.plain.pool import Pool
from fairsky.solve.pricing import Choice, Pricing

_MOST_TURNS = 100


class Columns:
    """Finds `shares` of the columns of `pool` that nearly solve the relaxation, and the `prices` that prove `bound`.

    First-order steps come first, since their prices change smoothly where those of the simplex method swing among
    equally good vertices. The simplex method then turns their answer into a vertex, which is nearly integral.
    """

    def __init__(self, best: Incumbent) -> None:
        self._best, problem = best, best.problem
        self.pricing = Pricing(problem.window, problem.table)
        self.prices: Floats = np.zeros(problem.network.capacity.size)
        self.shares: Floats = np.zeros(0)
        self.bound = -math.inf
        dearest = problem.table.max(axis=1, where=problem.window.allowed(), initial=0.0)
        self._dearest, self._worst = float(dearest.max()), float(dearest.sum())
        self.pool = Pool(problem.network, problem.table, self._price(self.prices).timing)
        best.offer(self.pool.base)

    @property
    def fractional(self) -> int:
        """How many aircraft have no whole day."""
        return len(np.unique(self.pool.aircraft[(self.shares > 1e-4) & (self.shares < 1 - 1e-4)]))

    def rounded(self) -> Ints:
        """The timing that gives each aircraft the day of its largest share."""
        return self.pool.rounded(self.shares)

    def guide(self) -> Guide:
        """The rounded mix. Only aircraft that wait, or that use a cell with a price, may gain by moving."""
        timing = self.rounded()
        restless = self.pricing.totals(timing, self.prices) > self.pricing.choose(0 * self.prices).totals + TOLERANCE
        return Guide.of(self.pool.network, timing, self.prices)._replace(restless=restless)

    def approach(self) -> Floats:
        """Alternate pricing with first-order steps on the mix until they agree or stall, and return the last prices.

        Prices stay under a ceiling that doubles each turn, or the first few columns would send them far too high.
        """
        pool, unit, cell_count = self.pool, self._best.problem.unit, len(self.prices)
        everyone = np.arange(len(pool.network.aircraft) - 1)
        working = np.concatenate([pool.room < 0, everyone >= 0])
        duals, motion = np.zeros((2, len(working)))
        prices, ceiling, bounds = duals[:cell_count], 1.5 * unit, []
        prices[pool.room < 0] = ceiling
        for turn in range(_MOST_TURNS):
            added = pool.add(self._price(prices).timing, everyone)
            self.shares = np.append(self.shares, np.zeros(added))
            bounds.append(self.bound)
            excess = self.shares @ pool.load - pool.room
            doubt = abs(pool.base_cost + (pool.cost * self.shares).sum() + (prices * excess.clip(0)).sum() - self.bound)
            agreed = doubt < 5e-4 * abs(self.bound) + 1e-6 and prices.max() < 0.99 * ceiling
            stalled = turn >= 12 and self.bound - bounds[-3] < 0.02 * doubt
            if self._best.done or agreed or stalled:
                break
            working[:cell_count] |= excess > 1e-3
            program, before = pool.program(np.flatnonzero(working[:cell_count])), duals[working]
            weights, ceiling = 2 * unit + 0.3 * before + 8 * motion[working], 2 * ceiling
            self.shares, duals[working] = descend(
                program, self.shares, before, weights, min(20 + 10 * turn, 150), ceiling
            )
            motion[working] = (motion[working] + np.abs(duals[working] - before)) / 2
        return prices

    def settle(self, prices: Floats) -> None:
        """Go on by the simplex method from the columns that are in use, or nearly as cheap as those at `prices`.

        If that takes too many pivots, the mix stays as it was.
        """
        best, unit = self._best, self._best.problem.unit
        keep = (self.shares > 1e-3) | (self.pool.regrets(prices)[0] < 0.03 * unit)
        rough, pool = self.pool, Pool(self.pool.network, self.pool.table, self.rounded())
        for timing in rough.timings(keep):
            pool.add(timing, np.arange(len(pool.network.aircraft) - 1))
        self.pool = pool
        master = Master(pool, ceiling=10 * max(self._dearest, unit))
        master.limit(np.flatnonzero((prices > 0) | (pool.room < 0)))
        while not best.done and master.solve(best.clock):
            if len(cells := master.overloaded()):
                master.limit(cells)
            elif not self._improve(master):
                if master.bought.max(initial=0) < TOLERANCE or master.ceiling > 1e3 * self._worst:
                    self.shares = master.shares
                    return
                master.raise_ceiling(30 * master.ceiling)
        self.pool = rough

    def _improve(self, master: Master) -> bool:
        """Add the days that would lower the master's cost, unless it is already as near the bound as is needed."""
        enough = master.objective - abs(master.objective) * min(self._best.gap / 5, 1e-3) - TOLERANCE
        if self.bound >= enough:
            return False
        choice = self._price(master.prices)
        known = self.pricing.totals(self.pool.base, master.prices) - self.pool.regrets(master.prices)[1]
        return (
            self.bound < enough and self.pool.add(choice.timing, np.flatnonzero(choice.totals < known - TOLERANCE)) > 0
        )

    def _price(self, prices: Floats) -> Choice:
        choice = self.pricing.choose(prices)
        if choice.bound > self.bound:
            self.bound, self.prices = choice.bound, prices.copy()
            self._best.prove(math.inf if choice.bound > self._worst + 1 else choice.bound)
        return choice
