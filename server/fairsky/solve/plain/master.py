"""The linear formulation that mixes the pool's aircraft days."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fairsky.model.arrays import Floats, Ints
from fairsky.solve.clock import Clock
from fairsky.solve.highs import heed, new_highs, run_highs, set_options
from fairsky.solve.plain.pool import Pool

_DUAL, _PRIMAL, _DEVEX = 1, 4, 1
"""How HiGHS numbers two simplex strategies and a pricing rule."""
TOLERANCE = 1e-6


@dataclass(frozen=True)
class MasterParameters:
    """When the simplex method is given up."""

    pivots: int = 15_000
    pivots_per_column: int = 3
    """The most pivots of all solves together, and how many more each of the first columns allows."""


PARAMETERS = MasterParameters()


class Master:
    """Minimise cost over shares of the pool's columns, with at most one whole column for each aircraft.

    A cell gets its row once it has been overloaded. It can buy extra capacity at the price `ceiling`, which keeps
    the mix feasible.
    """

    def __init__(self, pool: Pool, ceiling: float) -> None:
        self.pool, self.ceiling = pool, ceiling
        self.cells: Ints = np.zeros(0, dtype=np.int64)
        self.shares: Floats = np.zeros(0)
        self.bought: Floats = np.zeros(0)
        self.prices: Floats = np.zeros(len(pool.room))
        self.objective = np.inf
        self._feasible = False
        self._pivots = PARAMETERS.pivots + PARAMETERS.pivots_per_column * len(pool.cost)
        self._highs = new_highs(presolve="off", simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=_DEVEX)
        self._aircraft_row = np.full(len(pool.network.aircraft) - 1, -1)
        self._cell_rows, self._columns, self._purchases = (np.zeros(0, dtype=np.int32) for _ in range(3))

    def solve(self, clock: Clock) -> bool:
        """Take in the pool's new columns and find the best mix, unless the time or the pivots run out.

        Only the speed of the search depends on the mix, so it also just gives up if HiGHS fails.
        """
        highs = self._highs
        set_options(highs, simplex_strategy=_PRIMAL if self._feasible else _DUAL)
        self._feasible = True
        self._add_columns()
        set_options(highs, time_limit=highs.getRunTime() + clock.remaining)
        set_options(highs, simplex_iteration_limit=max(0, self._pivots))
        stop = run_highs(highs)
        self._pivots -= highs.getInfo().simplex_iteration_count
        if stop != "optimal":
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
        columns, lower = self._columns[rows.indices], np.full(count, -np.inf)
        status = highs.addRows(count, lower, self.pool.room[cells], rows.nnz, rows.indptr, columns, rows.data)
        heed(status, "the rows of some cells")
        purchases = sparse.csr_array((-np.ones(count), numbers, np.arange(count + 1)))
        self._purchases = np.append(self._purchases, self._append(np.full(count, self.ceiling), purchases))
        self.cells, self._cell_rows = np.append(self.cells, cells), np.append(self._cell_rows, numbers)

    def raise_ceiling(self, ceiling: float) -> None:
        """Make extra capacity dearer."""
        self.ceiling = ceiling
        costs = np.full(len(self.cells), ceiling)
        heed(self._highs.changeColsCost(len(costs), self._purchases, costs), "the price of capacity")

    def _add_columns(self) -> None:
        pool, highs, new = self.pool, self._highs, slice(len(self._columns), None)
        aircraft = pool.aircraft[new]
        if not len(aircraft):
            return
        fresh = np.unique(aircraft[self._aircraft_row[aircraft] < 0])
        self._aircraft_row[fresh] = highs.getNumRow() + np.arange(len(fresh))
        none = np.zeros(len(fresh), dtype=np.int32)
        lower, upper = np.full(len(fresh), -np.inf), np.ones(len(fresh))
        heed(highs.addRows(len(fresh), lower, upper, 0, none, none, np.zeros(len(fresh))), "the rows of some aircraft")
        load = pool.load[new][:, self.cells].tocoo()
        values = np.concatenate([load.data, np.ones(len(aircraft))])
        columns = np.concatenate([load.row, np.arange(len(aircraft))])
        rows = np.concatenate([self._cell_rows[load.col], self._aircraft_row[aircraft]])
        entries = sparse.csr_array((values, (columns, rows)), shape=(len(aircraft), highs.getNumRow()))
        self._columns = np.append(self._columns, self._append(pool.cost[new], entries))

    def _append(self, cost: Floats, entries: sparse.csr_array) -> Ints:
        count, first = len(cost), self._highs.getNumCol()
        bounds = np.zeros(count), np.full(count, np.inf)
        status = self._highs.addCols(count, cost, *bounds, entries.nnz, entries.indptr, entries.indices, entries.data)
        heed(status, "some columns")
        return np.arange(first, first + count, dtype=np.int32)
