"""Finds a plan for every outcome, such that none acts on what it has not seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairsky.domain.day.weather import Outcome
from fairsky.domain.results.policy import Goal
from fairsky.domain.results.result import checked_bound
from fairsky.model.arrays import Floats, Ints
from fairsky.model.linear import Matrices
from fairsky.model.monotone import Model
from fairsky.model.network import Network, under
from fairsky.model.tree import TreeModel
from fairsky.model.window import Window
from fairsky.solve.clock import Clock
from fairsky.solve.engine import solve
from fairsky.solve.problem import Problem
from fairsky.solve.scip import Answer
from fairsky.solve.weather.restriction import Restriction, restrictions
from fairsky.solve.weather.rounding import solve_from_relaxation
from fairsky.solve.weather.units import Units


@dataclass(frozen=True)
class TreeParameters:
    """How the search for a tree spends its time."""

    step_share: float = 0.6
    """What the mean, and then the worst cost, may each take of the time that is left."""
    foresight_seconds: float = 5.0
    """The bound from foresight gets as long as the search took, and at least this."""
    foresight_gap: float = 0.03
    """How closely each outcome is solved for it."""


PARAMETERS = TreeParameters()
_SLACK = 1e-6


class TreeSearch:
    """The best `timings` so far, one for each outcome, beginning with the robust plan. Safe to read at any moment.

    `bound` holds for every policy. `solved` is the widest restriction in which the gap was reached.
    """

    def __init__(self, whole: Window, robust: Ints, outcomes: Sequence[Outcome], goal: Goal, clock: Clock) -> None:
        self._outcomes = [outcome.capacities for outcome in outcomes]
        self._probabilities = np.array([outcome.probability for outcome in outcomes])
        weight = 1.0 if goal == "worst" else float(self._probabilities.min())  # of one outcome's cost, at least
        self._units = Units(whole, robust, reach=1 / weight if weight else math.inf)
        self._whole, self._network = self._units.window, self._units.window.network
        self._robust, self._goal, self._clock = robust, goal, clock
        self.timings = [robust] * len(outcomes)
        self.bound: float | None = None
        self.solved: Restriction | None = None

    def run(self, stages: Sequence[int], margin: int, gap: float) -> bool:
        """Search ever wider restrictions, then prove what can be proven. Say whether every search ran to its end."""
        with self._units.blamed():
            return self._run(stages, margin, gap)

    def _run(self, stages: Sequence[int], margin: int, gap: float) -> bool:
        networks = [under(self._network, capacities) for capacities in self._outcomes]
        uncertain = np.any([network.capacity != self._network.capacity for network in networks], axis=0)
        for restriction in restrictions(self._whole, self._robust, uncertain, len(networks), margin):
            if self._clock.expired or not self._improve(restriction, stages, gap):
                return False
            self.solved = restriction
        if self.bound is None:
            clock = self._clock.part(max(self._clock.elapsed, PARAMETERS.foresight_seconds))
            self._prove(self._with_foresight(networks, clock))
        return True

    def _improve(self, restriction: Restriction, stages: Sequence[int], gap: float) -> bool:
        clock, model = self._clock, Model(restriction.window, capacities=False)
        tree = TreeModel(model, self._outcomes, stages, restriction.adaptive)

        def keep(solution: Floats) -> None:
            self.timings = tree.decode(solution)
            self._report()

        def minimise(matrices: Matrices, share: float = 1.0) -> Answer:
            part = clock.part(share * clock.remaining)
            return solve_from_relaxation(matrices, part, tree.encode(self.timings), keep, gap, restriction.enough)

        def mean_within_worst() -> Matrices:
            return tree.mean(self._probabilities, self._costs().max() + _SLACK)

        if self._goal == "expected":
            first = last = minimise(tree.mean(self._probabilities))
        else:
            # The mean also comes first, as it is the quicker gain and the worst cost often cannot fall.
            last = minimise(mean_within_worst(), PARAMETERS.step_share)
            before = self.timings
            first = minimise(tree.worst(), PARAMETERS.step_share)
            if self.timings is not before or not last.proven:
                last = minimise(mean_within_worst())
        if restriction.margin is None and math.isfinite(first.bound):
            self._prove(first.bound)
        return first.proven and last.proven

    def _with_foresight(self, networks: list[Network], clock: Clock) -> float:
        """A bound on the objective if each outcome were known in advance, from as many as there is time for."""
        costs, bounds = self._costs(), np.zeros(len(networks))
        for number in np.argsort([network.capacity.sum() for network in networks]):
            capacity = networks[number].capacity
            milder = (costs[number] <= bounds.max()) or any(
                (networks[other].capacity <= capacity).all() for other in np.flatnonzero(bounds)
            )
            if not clock.expired and not (milder and self._goal == "worst"):
                problem = Problem(replace(self._whole, network=networks[number]))
                solution = solve(problem, clock.part(), gap=PARAMETERS.foresight_gap, starts=[self.timings[number]])
                bounds[number] = max(solution.bound or 0, 0)
        return self._objective(bounds)

    def _costs(self) -> Floats:
        table = self._network.cost
        return np.array([table[np.arange(len(timing)), timing].sum() for timing in self.timings])

    def _objective(self, costs: Floats) -> float:
        return float(costs.max() if self._goal == "worst" else self._probabilities @ costs)

    def _prove(self, bound: float) -> None:
        self.bound = self._units.invert(checked_bound(bound, self._objective(self._costs())))
        self._report()

    def _report(self) -> None:
        self._clock.report(self._units.invert(self._objective(self._costs())), self.bound)
