"""The linear relaxation of a problem with any fairness metrics, and the bound that its duals prove."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.monotone import Model
from fairsky.solve.contraction import Contraction
from fairsky.solve.fair.certificate import reduced_costs
from fairsky.solve.pdhg import descend
from fairsky.solve.pricing import Margins, Pricing


@dataclass(frozen=True)
class RelaxationParameters:
    """A round takes first-order steps, and then proves a bound."""

    first_steps: int = 20
    more_steps: int = 5
    most_steps: int = 200
    """The steps that a round starts from, how many each round adds, and the most."""
    base_weight: float = 8.0
    weight_per_dual: float = 0.5
    weight_per_motion: float = 20.0
    """How long a dual's steps are, in periods of delay. One that is large, or still on the move, has far to go."""
    pricing_work: int = 3
    """Proving a bound takes about as long as so many products with the whole matrix."""

    early_rounds: int = 20
    """The rounds without the late rows."""
    joining_excess: float = 1e-3
    leaving_slack: float = 0.05
    """A row joins the working part once it is broken by the first, and leaves once it is slack by the second."""

    least_rounds: int = 12
    """The bound never counts as settled within so many rounds with all rows."""
    settled_rounds: int = 5
    settled_rise: float = 3e-4
    """It must have risen by less than this share in so many rounds,"""
    settled_gap: float = 1e-3
    patient_rounds: int = 100
    """and, for so many rounds, also lie within this share of the fractional plan's objective."""


PARAMETERS = RelaxationParameters()
_TOLERANCE = 1e-6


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
        self.model, self.matrices = model, model.compile()
        matrices, network = self.matrices, model.network
        self.x: Floats = np.clip(0.0, matrices.lower, matrices.upper)
        self.x[: model.plan_width] = model.encode(start)
        self.duals: Floats = np.zeros(model.height)
        self._capacity_rows = slice(model.path_height, model.path_height + len(model.cells))
        self.duals[self._capacity_rows] = prices[model.cells]
        self._report, self._unit, self._bounds = prove, unit, [-math.inf]
        self._pricing, self._free = Pricing(model.window, network.cost), np.zeros(network.capacity.size)
        self._paths = abs(matrices.rows[: model.path_height])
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
        if rounds <= PARAMETERS.least_rounds + (PARAMETERS.early_rounds if self._late else 0):
            return False
        rise = bound - self._bounds[-1 - PARAMETERS.settled_rounds]
        value = float((self.matrices.cost * self.x).sum()) + self.matrices.offset
        near = abs(value - bound) <= PARAMETERS.settled_gap * abs(bound) + _TOLERANCE
        return rise <= PARAMETERS.settled_rise * abs(bound) and (near or rounds > PARAMETERS.patient_rounds)

    def advance(self) -> int:
        """Take a round of steps and prove a bound. Return the work done, in products of two numbers."""
        part = self._working_part()
        steps = min(PARAMETERS.first_steps + PARAMETERS.more_steps * len(self._bounds), PARAMETERS.most_steps)
        before = part.gather(self.duals)
        weights = PARAMETERS.base_weight * self._unit + PARAMETERS.weight_per_dual * np.abs(before)
        weights += PARAMETERS.weight_per_motion * part.gather(self._motion)
        x, after = descend(part.matrices, self.x[part.leaders], before, weights, steps)
        part.expand(x, self.x)
        self.duals = part.scatter(after, len(self.duals))
        self._motion = (self._motion + part.scatter(np.abs(after - before), len(self.duals))) / 2
        self._prove()
        return int(steps * part.matrices.rows.nnz + PARAMETERS.pricing_work * self.matrices.rows.nnz)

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
        reduced, rest = reduced_costs(self.matrices, duals, self.model.plan_width)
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
        model, matrices = self.model, self.matrices
        mark, delay = model.column_mark, model.column_delay
        leader = model.leaders(self._holds)
        leader[: model.plan_width][(delay < self._least[mark]) | (delay >= self._most[mark])] = -1

        excess, priced = matrices.rows @ self.x - matrices.limit, self.duals != 0
        threshold = np.where(self._working, -PARAMETERS.leaving_slack, PARAMETERS.joining_excess)
        self._working = matrices.equal | priced | (excess > threshold)
        self._working[: model.path_height] = self._paths @ (leader >= 0) > 0
        if len(self._bounds) < PARAMETERS.early_rounds:
            self._working[self._late.start : self._late.stop] = False
        priced[: model.path_height] = False
        rows = np.flatnonzero(self._working)
        idle = (matrices.cost == 0) | (self.x == np.where(matrices.cost < 0, matrices.upper, matrices.lower))
        idle[: model.plan_width] = False
        idle[matrices.rows[rows].indices] = False
        leader[idle] = -1
        return Contraction(matrices, rows, priced, leader, self.x)
