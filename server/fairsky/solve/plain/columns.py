"""The linear relaxation without fairness, by column generation. A column is one aircraft's whole day."""

import math

import numpy as np

from fairsky.model.arrays import Floats, Ints
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.pdhg import descend
from fairsky.solve.plain.master import TOLERANCE, Master
from fairsky.solve.plain.pool import Pool
from fairsky.solve.pricing import Choice, Pricing

_MOST_ROUNDS = 40
K = [2, 0.3, 8, 10, 150, 2]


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
        self._worst = float(problem.table.max(axis=1).sum())
        self.pool = Pool(problem.network, problem.table, self._price(self.prices).timing)
        best.offer(self.pool.base)

    @property
    def fractional(self) -> int:
        """How many aircraft have no whole day."""
        return len(np.unique(self.pool.aircraft[(self.shares > 1e-4) & (self.shares < 1 - 1e-4)]))

    def rounded(self) -> Ints:
        """The timing that gives each aircraft the day of its largest share."""
        return self.pool.rounded(self.shares)

    def approach(self) -> Floats:
        """Alternate pricing with first-order steps on the mix until they agree or stall, and return the last prices."""
        pool, unit = self.pool, self._best.problem.unit
        everyone = np.arange(len(pool.network.aircraft) - 1)
        limited, rents, bounds = pool.room < 0, np.zeros(len(everyone)), []
        prices = np.where(limited, 1.5 * unit, 0.0)
        motion = 0 * prices, 0 * rents
        for turn in range(_MOST_ROUNDS):
            added = pool.add(self._price(prices).timing, everyone)
            self.shares = np.append(self.shares, np.zeros(added))
            bounds.append(self.bound)
            excess = self.shares @ pool.load - pool.room
            estimate = pool.base_cost + pool.cost @ self.shares + prices @ np.maximum(excess, 0)
            stalled = turn >= 12 and self.bound - bounds[-3] < 0.02 * abs(estimate - self.bound)
            if self._best.done or stalled or (turn and abs(estimate - self.bound) < 5e-4 * abs(estimate)):
                break
            limited |= excess > 1e-3
            cells = np.flatnonzero(limited)
            duals = np.concatenate([prices[cells], rents])
            weights = K[0] * unit + K[1] * duals + K[2] * np.concatenate([motion[0][cells], motion[1]])
            steps, ceiling = min(20 + K[3] * turn, K[4]), 3 * unit * K[5] ** turn
            old = prices.copy(), rents
            self.shares, duals = descend(pool.program(cells), self.shares, duals, weights, steps, ceiling)
            prices[cells], rents = np.split(duals, [len(cells)])
            motion = (motion[0] + abs(prices - old[0])) / 2, (motion[1] + abs(rents - old[1])) / 2
        return prices

    def settle(self, prices: Floats) -> None:
        """Go on by the simplex method from the columns that are in use, or nearly as cheap as those at `prices`.

        If that takes too many pivots, the mix stays as it was.
        """
        best, unit = self._best, self._best.problem.unit
        keep = (self.shares > 1e-3) | (self.pool.regrets(prices)[0] < 0.03 * unit)
        rough, self.pool = self.pool, self.pool.around(self.shares, keep)
        pool = self.pool
        master = Master(pool, ceiling=10 * max(float(pool.table.max()), unit))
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
