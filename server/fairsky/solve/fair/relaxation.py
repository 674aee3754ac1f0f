"""The linear relaxation of a problem with any fairness metrics, and the bound that its duals prove."""

import math
from collections.abc import Callable

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.monotone import Model
from fairsky.solve.contraction import Contraction
from fairsky.solve.fair.certificate import reduced_costs
from fairsky.solve.pdhg import descend
from fairsky.solve.pricing import Margins, Pricing

_EARLY_ROUNDS = 20


class Relaxation:
    """Takes first-order steps on a working part of the model, and prices the whole of it to see what to add.

    The working part has the rows that have been broken, the delays that some aircraft's cheapest day has had, and
    holding only where such a day has held. It is about a twentieth of the model. The bound is the Lagrangian one, with
    every aircraft's day solved exactly, so it holds however rough the duals are.

    The `late` rows stay out of the early rounds, which then go faster and give those rows a good start.
    """

    def __init__(
        self, model: Model, start: Ints, prices: Floats, unit: float, prove: Callable[[float], None], late: range
    ) -> None:
        self.model, self.program = model, model.compile()
        program, network = self.program, model.network
        self.x: Floats = np.clip(0.0, program.lower, program.upper)
        self.x[: model.plan_width] = model.encode(start)
        self.duals: Floats = np.zeros(model.height)
        self._capacity_rows = slice(model.path_height, model.path_height + len(model.cells))
        self.duals[self._capacity_rows] = prices[model.cells]
        self._report, self._unit, self._bounds = prove, unit, [-math.inf]
        self._pricing, self._free = Pricing(model.window, network.cost), np.zeros(network.capacity.size)
        self._paths = abs(program.rows[: model.path_height])
        self._least, self._most = np.minimum(start, model.window.least), start.copy()
        self._holds = network.holds(start)
        self._working: Flags = np.zeros(model.height, dtype=bool)
        self._motion: Floats = np.zeros(model.height)
        self._late = late
        self._prove()

    @property
    def prices(self) -> Floats:
        """What a unit of each cell is worth."""
        prices = np.zeros_like(self._free)
        prices[self.model.cells] = self.duals[self._capacity_rows]
        return prices

    @property
    def settled(self) -> bool:
        """Whether the bound has stopped rising, or has come as far as the relaxation's optimum."""
        bound, rounds = self._bounds[-1], len(self._bounds)
        value = float((self.program.cost * self.x).sum()) + self.program.offset
        rise = bound - self._bounds[-6] if rounds > 12 + _EARLY_ROUNDS * bool(self._late) else math.inf
        return rise <= 3e-4 * abs(bound) and (rounds > 100 or abs(value - bound) <= 1e-3 * abs(bound) + 1e-6)

    def advance(self) -> int:
        """Take a round of steps and prove a bound. Return the work done, in products of two numbers."""
        part, steps = self._working_part(), min(20 + 5 * len(self._bounds), 200)
        before = part.gather(self.duals)
        # A dual that is large, or still on the move, has far to go and takes long steps.
        weights = 8 * self._unit + 0.5 * np.abs(before) + 20 * part.gather(self._motion)
        x, after = descend(part.program, self.x[part.leaders], before, weights, steps)
        part.expand(x, self.x)
        self.duals = part.scatter(after, len(self.duals))
        self._motion = (self._motion + part.scatter(np.abs(after - before), len(self.duals))) / 2
        self._prove()
        return int(steps * part.program.rows.nnz + 3 * self.program.rows.nnz)

    def within(self) -> Floats:
        """The share of each flight that has at most each delay at each mark."""
        marks, delays = np.indices((len(self._holds), self.model.network.cancelled))
        return self.model.within(marks.ravel(), delays.ravel()).value(self.x).reshape(marks.shape)

    def margins(self) -> Margins:
        """The margins at the present duals."""
        rest, margins = self._charge(), self._pricing.margins(self._free)
        return margins._replace(bound=margins.bound + rest)

    def _charge(self) -> float:
        duals = np.where(np.arange(len(self.duals)) < self.model.path_height, 0.0, self.duals)
        reduced, rest = reduced_costs(self.program, duals, self.model.plan_width)
        self._pricing.charge(self.model.table(reduced))
        return rest

    def _prove(self) -> None:
        rest, choice = self._charge(), self._pricing.choose(self._free)
        self._widen(choice.timing)
        self._bounds.append(max(self._bounds[-1], choice.bound + rest))
        self._report(self._bounds[-1])

    def _widen(self, timing: Ints) -> None:
        self._least, self._most = np.minimum(self._least, timing), np.maximum(self._most, timing)
        self._holds |= self.model.network.holds(timing)

    def _working_part(self) -> Contraction:
        """A metric's own variable stays out while it is in no working row and already at its cheapest."""
        model, program = self.model, self.program
        mark, delay = model.column_mark, model.column_delay
        leader = model.leaders(self._holds)
        leader[: model.plan_width][(delay < self._least[mark]) | (delay >= self._most[mark])] = -1

        excess, priced = program.rows @ self.x - program.limit, self.duals != 0
        self._working = program.equal | priced | (excess > np.where(self._working, -0.05, 1e-3))
        self._working[: model.path_height] = self._paths @ (leader >= 0) > 0
        if len(self._bounds) < _EARLY_ROUNDS:
            self._working[self._late.start : self._late.stop] = False
        priced[: model.path_height] = False
        rows = np.flatnonzero(self._working)
        idle = (program.cost == 0) | (self.x == np.where(program.cost < 0, program.upper, program.lower))
        idle[: model.plan_width] = False
        idle[program.rows[rows].indices] = False
        leader[idle] = -1
        return Contraction(program, rows, priced, leader, self.x)
