"""The linear relaxation without fairness, by column generation. A column is one aircraft's whole day."""

import math
from dataclasses import dataclass

import numpy as np

from fairsky.model.arrays import Floats, Ints
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.guide import Guide
from fairsky.solve.pdhg import descend
from fairsky.solve.plain.master import TOLERANCE, Master
from fairsky.solve.plain.pool import Pool
from fairsky.solve.pricing import Choice, Pricing


@dataclass(frozen=True)
class ColumnsParameters:
    """Prices, weights and costs are in periods of ground delay."""

    whole: float = 1e-4
    """A share within this of 0 or 1 is not fractional."""

    most_turns: int = 100
    """A turn prices every aircraft's day, and then takes first-order steps."""
    first_steps: int = 20
    more_steps: int = 10
    most_steps: int = 150
    """The steps of the first turn, how many each turn adds, and the most."""
    first_ceiling: float = 1.5
    ceiling_growth: float = 2.0
    at_ceiling: float = 0.99
    """The highest price in the first turn, its growth in each, and the share of it at which a price is held down."""
    overload: float = 1e-3
    """A cell gets its row once the mix overloads it by more than this."""
    base_weight: float = 2.0
    weight_per_price: float = 0.3
    weight_per_motion: float = 8.0
    """How long a price's steps are: longer if it is large, or has moved much of late."""
    agreement: float = 5e-4
    """The turns end once the mix's cost is within this share of the bound."""
    patience: int = 12
    stall_turns: int = 2
    stall_share: float = 0.02
    """After `patience` turns, they also end if the last few raised the bound by less than a share of the difference."""

    kept_share: float = 1e-3
    kept_regret: float = 0.03
    """The simplex method starts from the columns with a larger share than the first, or a regret below the second."""
    first_purchase: float = 10.0
    purchase_growth: float = 30.0
    """Its price for extra capacity, as a multiple of the dearest choice, and how that grows while any is bought."""
    most_purchase: float = 1e3
    """The price at which it gives up, as a multiple of the dearest plan."""
    gap_divisor: float = 5.0
    widest_gap: float = 1e-3
    """It stops within the gap divided by the first, and never further than the second from the bound."""


PARAMETERS = ColumnsParameters()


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
        split = (self.shares > PARAMETERS.whole) & (self.shares < 1 - PARAMETERS.whole)
        return len(np.unique(self.pool.aircraft[split]))

    def rounded(self) -> Ints:
        """The timing that gives each aircraft the day of its largest share."""
        return self.pool.rounded(self.shares)

    def guide(self) -> Guide:
        """The rounded mix. Only aircraft that wait, or that use a cell with a price, may gain by moving."""
        timing = self.rounded()
        unhindered = self.pricing.choose(np.zeros_like(self.prices)).totals
        restless = self.pricing.totals(timing, self.prices) > unhindered + TOLERANCE
        return Guide.of(self.pool.network, timing, self.prices)._replace(restless=restless)

    def approach(self) -> Floats:
        """Alternate pricing with first-order steps on the mix until they agree or stall, and return the last prices.

        Prices stay under a ceiling that grows each turn, or the first few columns would send them far too high.
        """
        pool, unit, cell_count = self.pool, self._best.problem.unit, len(self.prices)
        everyone = np.arange(len(pool.network.aircraft) - 1)
        working = np.concatenate([pool.room < 0, everyone >= 0])
        duals, motion = np.zeros((2, len(working)))
        prices = duals[:cell_count]  # a view, as the rows of the cells come first
        ceiling, bounds = PARAMETERS.first_ceiling * unit, []
        prices[pool.room < 0] = ceiling
        for turn in range(PARAMETERS.most_turns):
            added = pool.add(self._price(prices).timing, everyone)
            self.shares = np.append(self.shares, np.zeros(added))
            bounds.append(self.bound)
            excess = self.shares @ pool.load - pool.room
            if self._best.done or self._near_enough(prices, excess, ceiling, bounds):
                break
            working[:cell_count] |= excess > PARAMETERS.overload
            mix, before = pool.formulation(np.flatnonzero(working[:cell_count])), duals[working]
            weights = PARAMETERS.base_weight * unit + PARAMETERS.weight_per_price * before
            weights += PARAMETERS.weight_per_motion * motion[working]
            steps = min(PARAMETERS.first_steps + PARAMETERS.more_steps * turn, PARAMETERS.most_steps)
            ceiling *= PARAMETERS.ceiling_growth
            self.shares, duals[working] = descend(mix, self.shares, before, weights, steps, ceiling)
            motion[working] = (motion[working] + np.abs(duals[working] - before)) / 2
        return prices

    def _near_enough(self, prices: Floats, excess: Floats, ceiling: float, bounds: list[float]) -> bool:
        """Whether the mix, with its overloads paid for, costs what the bound says, or the `bounds` have stalled."""
        cost = self.pool.base_cost + (self.pool.cost * self.shares).sum() + (prices * excess.clip(0)).sum()
        doubt = abs(cost - self.bound)
        held_down = prices.max() >= PARAMETERS.at_ceiling * ceiling
        if doubt < PARAMETERS.agreement * abs(self.bound) + TOLERANCE and not held_down:
            return True
        if len(bounds) <= PARAMETERS.patience:
            return False
        return bool(self.bound - bounds[-1 - PARAMETERS.stall_turns] < PARAMETERS.stall_share * doubt)

    def settle(self, prices: Floats) -> None:
        """Go on by the simplex method from the columns that are in use, or nearly as cheap as those at `prices`.

        If that takes too many pivots, the mix stays as it was.
        """
        best, unit = self._best, self._best.problem.unit
        keep = (self.shares > PARAMETERS.kept_share) | (self.pool.regrets(prices)[0] < PARAMETERS.kept_regret * unit)
        rough, pool = self.pool, Pool(self.pool.network, self.pool.table, self.rounded())
        for timing in rough.timings(keep):
            pool.add(timing, np.arange(len(pool.network.aircraft) - 1))
        self.pool = pool
        master = Master(pool, ceiling=PARAMETERS.first_purchase * max(self._dearest, unit))
        master.limit(np.flatnonzero((prices > 0) | (pool.room < 0)))
        while not best.done and master.solve(best.clock):
            if len(cells := master.overloaded()):
                master.limit(cells)
            elif not self._improve(master):
                fits = master.bought.max(initial=0) < TOLERANCE
                if fits or master.ceiling > PARAMETERS.most_purchase * self._worst:
                    self.shares = master.shares
                    return
                master.raise_ceiling(PARAMETERS.purchase_growth * master.ceiling)
        self.pool = rough

    def _improve(self, master: Master) -> bool:
        """Add the days that would lower the master's cost, unless it is already as near the bound as is needed."""
        gap = min(self._best.gap / PARAMETERS.gap_divisor, PARAMETERS.widest_gap)
        enough = master.objective - abs(master.objective) * gap - TOLERANCE
        if self.bound >= enough:
            return False
        choice = self._price(master.prices)
        known = self.pricing.totals(self.pool.base, master.prices) - self.pool.regrets(master.prices)[1]
        gaining = np.flatnonzero(choice.totals < known - TOLERANCE)
        return self.bound < enough and self.pool.add(choice.timing, gaining) > 0

    def _price(self, prices: Floats) -> Choice:
        choice = self.pricing.choose(prices)
        if choice.bound > self.bound:
            self.bound, self.prices = choice.bound, prices.copy()
            no_plan = choice.bound > self._worst + 1  # since none could cost so much
            self._best.prove(math.inf if no_plan else choice.bound)
        return choice
