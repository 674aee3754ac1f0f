"""A model repeated for each outcome, in which outcomes share a variable for as long as they look the same."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from fairsky.domain.day.capacity import Capacities
from fairsky.domain.day.weather import forks
from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.linear import Matrices
from fairsky.model.monotone import Model
from fairsky.model.network import under
from fairsky.model.uncertain import decision_periods, with_rows


class TreeModel:
    """The plans of all outcomes as one formulation. Its last variable is at least the cost of every outcome.

    `model` has no capacity rows. At the start of each of `stages`, the `adaptive` flights learn the capacities of all
    earlier periods. `columns[outcome, j]` is the column that stands for the model's variable `j` in an outcome.
    """

    def __init__(self, model: Model, outcomes: Sequence[Capacities], stages: Sequence[int], adaptive: Flags) -> None:
        self.model = model
        self._leaders = _leaders(outcomes, stages)
        stage = np.searchsorted(stages, decision_periods(model), side="right")
        self._stage = np.where(adaptive[model.network.flight[model.column_mark]], stage, 0)
        keys = self._leaders[self._stage].T * model.width + np.arange(model.width)
        originals, columns = np.unique(keys, return_inverse=True)
        self.columns: Ints = columns.reshape(keys.shape)
        self.width = len(originals) + 1

        capacity = np.array([under(model.network, capacities).capacity.ravel() for capacities in outcomes])
        cells, load = model.load(capacity.min(axis=0))
        one = with_rows(model.compile(), load.matrix(model.width), -load.constant)
        limits = one.limit + np.hstack([np.zeros((len(outcomes), model.height)), capacity[:, cells]])
        rows, limit = self._repeat(one.rows, limits)
        self._offset = one.offset
        self._costs = self._copies(sparse.csr_array(np.tile(one.cost, (len(outcomes), 1))), np.arange(len(outcomes)))
        plan = np.arange(self.width) < self.width - 1
        lower, upper = np.where(plan, 0.0, -np.inf), np.where(plan, 1.0, np.inf)
        self._matrices = Matrices(np.zeros(self.width), 0, lower, upper, plan, rows, limit, np.zeros(len(limit), bool))

    def worst(self) -> Matrices:
        """The formulation that minimises the worst cost."""
        last = (~self._matrices.integer).astype(float)
        above = self._costs - sparse.csr_array(np.ones((len(self.columns), 1))) @ sparse.csr_array(last[None])
        return with_rows(replace(self._matrices, cost=last), above, np.full(len(self.columns), -self._offset))

    def mean(self, probabilities: Floats, ceiling: float | None = None) -> Matrices:
        """The formulation that minimises the mean cost, with no outcome above `ceiling`."""
        matrices = replace(self._matrices, cost=probabilities @ self._costs, offset=self._offset)
        if ceiling is None:
            return matrices
        return with_rows(matrices, self._costs, np.full(len(self.columns), ceiling - self._offset))

    def encode(self, timings: Sequence[Ints]) -> Floats:
        """The solution that gives each outcome its timing."""
        solution = np.zeros(self.width)
        solution[self.columns] = [self.model.encode(timing) for timing in timings]
        solution[-1] = (self._costs @ solution).max() + self._offset
        return solution

    def decode(self, solution: Floats) -> list[Ints]:
        """The timing of each outcome."""
        return [self.model.decode(solution[columns]) for columns in self.columns]

    def _repeat(self, rows: sparse.csr_array, limits: Floats) -> tuple[sparse.csr_array, Floats]:
        """Each row once for each group of outcomes that share all its variables, with the lowest of their limits."""
        entries, stage = rows.tocoo(), np.zeros(rows.shape[0], dtype=np.int64)
        np.maximum.at(stage, entries.row, self._stage[entries.col])
        lowest = np.full(limits.shape, np.inf)
        np.minimum.at(lowest, (self._leaders[stage].T, np.arange(rows.shape[0])), limits)
        outcome, row = np.nonzero(lowest < np.inf)
        return self._copies(rows[row], outcome), lowest[outcome, row]

    def _copies(self, rows: sparse.csr_array, outcomes: Ints) -> sparse.csr_array:
        """Rows of the model, each in the variables of its outcome."""
        entries = rows.tocoo()
        places = entries.row, self.columns[outcomes[entries.row], entries.col]
        return sparse.csr_array((entries.data, places), shape=(rows.shape[0], self.width))


def _leaders(outcomes: Sequence[Capacities], stages: Sequence[int]) -> Ints:
    """`[stage, outcome]` is the first outcome that looks the same in that stage. Stage 0 has seen nothing."""
    leaders = np.zeros((len(stages) + 1, len(outcomes)), dtype=np.int64)
    for period, groups in forks(outcomes):
        for group in groups:
            leaders[np.searchsorted(stages, period, side="right") + 1 :, group] = group[0]
    return leaders
