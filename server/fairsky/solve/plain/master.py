"""The linear program that mixes the pool's aircraft days."""

import highspy
import numpy as np
from scipy import sparse

from fairsky.model.arrays import Floats, Ints
from fairsky.solve.clock import Clock
from fairsky.solve.highs import new_highs
from fairsky.solve.plain.pool import Pool

_DUAL, _PRIMAL = 1, 4
TOLERANCE = 1e-6


class Master:
    """Minimise cost over shares of the pool's columns, with at most one whole column for each aircraft.

    A cell gets its row once it has been overloaded. It can buy extra capacity at the price `ceiling`, which keeps
    the program feasible.
    """

    def __init__(self, pool: Pool, ceiling: float) -> None:
        self.pool, self.ceiling = pool, ceiling
        self.cells: Ints = np.zeros(0, dtype=np.int64)
        self.shares: Floats = np.zeros(0)
        self.bought: Floats = np.zeros(0)
        self.prices: Floats = np.zeros(len(pool.room))
        self.objective = np.inf
        self._feasible, self._pivots = False, 15_000 + 3 * len(pool.cost)
        self._highs = new_highs()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self._aircraft_row = np.full(len(pool.network.aircraft) - 1, -1)
        self._cell_rows, self._columns, self._purchases = (np.zeros(0, dtype=np.int32) for _ in range(3))

    def solve(self, clock: Clock) -> bool:
        """Take in the pool's new columns and find the best mix, unless the time or the pivots run out."""
        highs = self._highs
        highs.setOptionValue("simplex_strategy", _PRIMAL if self._feasible else _DUAL)
        self._feasible = True
        self._add_columns()
        highs.setOptionValue("time_limit", highs.getRunTime() + min(clock.remaining, 1e9))
        highs.setOptionValue("simplex_iteration_limit", max(0, self._pivots))
        highs.run()
        self._pivots -= highs.getInfo().simplex_iteration_count
        if highs.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty):
            return False
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        self.shares, self.bought = values[self._columns], values[self._purchases]
        self.prices = np.zeros(len(self.pool.room))
        self.prices[self.cells] = np.maximum(0.0, -np.array(solution.row_dual)[self._cell_rows])
        self.objective = self.pool.base_cost + highs.getObjectiveValue()
        return True

    def overloaded(self) -> Ints:
        """The cells without a row that the mix overloads."""
        excess = self.shares @ self.pool.load[: len(self.shares)] - self.pool.room
        excess[self.cells] = 0
        return np.flatnonzero(excess > TOLERANCE)

    def limit(self, cells: Ints) -> None:
        """Give some cells their rows."""
        highs, count = self._highs, len(cells)
        if not count:
            return
        self._feasible = False
        rows = sparse.csr_array(self.pool.load[: len(self._columns)][:, cells].T)
        numbers = highs.getNumRow() + np.arange(count, dtype=np.int32)
        highs.addRows(
            count,
            np.full(count, -np.inf),
            self.pool.room[cells],
            rows.nnz,
            rows.indptr,
            self._columns[rows.indices],
            rows.data,
        )
        purchases = sparse.csr_array((-np.ones(count), numbers, np.arange(count + 1)))
        self._purchases = np.append(self._purchases, self._append(np.full(count, self.ceiling), purchases))
        self.cells, self._cell_rows = np.append(self.cells, cells), np.append(self._cell_rows, numbers)

    def raise_ceiling(self, ceiling: float) -> None:
        """Make extra capacity dearer."""
        self.ceiling = ceiling
        self._highs.changeColsCost(len(self.cells), self._purchases, np.full(len(self.cells), ceiling))

    def _add_columns(self) -> None:
        pool, highs, new = self.pool, self._highs, slice(len(self._columns), None)
        aircraft = pool.aircraft[new]
        if not len(aircraft):
            return
        fresh = np.unique(aircraft[self._aircraft_row[aircraft] < 0])
        self._aircraft_row[fresh] = highs.getNumRow() + np.arange(len(fresh))
        none = np.zeros(len(fresh), dtype=np.int32)
        highs.addRows(
            len(fresh), np.full(len(fresh), -np.inf), np.ones(len(fresh)), 0, none, none, np.zeros(len(fresh))
        )
        load = pool.load[new][:, self.cells].tocoo()
        values = np.concatenate([load.data, np.ones(len(aircraft))])
        columns = np.concatenate([load.row, np.arange(len(aircraft))])
        rows = np.concatenate([self._cell_rows[load.col], self._aircraft_row[aircraft]])
        entries = sparse.csr_array((values, (columns, rows)), shape=(len(aircraft), highs.getNumRow()))
        self._columns = np.append(self._columns, self._append(pool.cost[new], entries))

    def _append(self, cost: Floats, entries: sparse.csr_array) -> Ints:
        count, first = len(cost), self._highs.getNumCol()
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, cost, *bounds, entries.nnz, entries.indptr, entries.indices, entries.data)
        return np.arange(first, first + count, dtype=np.int32)
