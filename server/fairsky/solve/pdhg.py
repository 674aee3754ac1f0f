"""Solves large linear programs roughly, by restarted Halpern primal-dual hybrid gradient steps.

Each step costs two products with the matrix. Unlike the simplex method it does not mind degeneracy, and it carries on
from any point after the program has changed. Its duals prove nothing until they are priced exactly.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairsky.model.arrays import Floats
from fairsky.model.linear import Matrices
from fairsky.solve.kernel import kernel

Singles = NDArray[np.float32]


class Pdhg:
    """A point `x` with `duals` for the rows, which moves towards an optimum. `weight` is dual over primal distance."""

    def __init__(self, program: Matrices, x: Floats, duals: Floats, weight: float, ceiling: float = np.inf) -> None:
        entries = program.rows.tocoo()
        size = np.abs(entries.data)
        self.weight = weight
        self._entries = entries.row.astype(np.uint32), entries.col.astype(np.uint32), entries.data.astype(np.float32)
        self._column_size = _total(entries.col, size, len(x))
        self._row_size = _total(entries.row, size, len(duals))
        floor = np.where(program.equal, -ceiling, 0.0)
        self._primal = _side(np.clip(x, program.lower, program.upper), program.cost, program.lower, program.upper)
        self._dual = _side(duals, program.limit, floor, np.full(len(duals), ceiling))

    @property
    def x(self) -> Floats:
        """The primal point."""
        return self._primal[_POINT].astype(float)

    @property
    def duals(self) -> Floats:
        """The dual point."""
        return self._dual[_POINT].astype(float)

    def reprice(self, cost: Floats) -> None:
        """Change the objective."""
        self._primal[_SLOPE] = cost

    def advance(self, steps: int, *, balance: bool = True) -> None:
        """Restart from the present point and take some steps. Then `balance` the weight by how far each side moved."""
        self._primal[_STEP] = 1 / (self.weight * self._column_size)
        self._dual[_STEP] = self.weight / self._row_size
        for side in self._primal, self._dual:
            side[_ANCHOR] = side[_ITERATE] = side[_POINT]
        _iterate(*self._entries, self._primal, self._dual, steps)
        primal, dual = _distance(self._primal, self._column_size), _distance(self._dual, self._row_size)
        if balance and primal > 1e-6 and dual > 1e-6:
            self.weight *= min(max(dual / primal / self.weight, 0.25), 4.0) ** 0.5


_POINT, _SLOPE, _LOWER, _UPPER, _STEP, _ANCHOR, _ITERATE, _PRODUCT, _REFLECTED = range(9)


def _side(*given: Floats) -> Singles:
    side = np.zeros((9, len(given[0])), dtype=np.float32)
    side[: len(given)] = given
    return side


def _total(owners: Any, sizes: Floats, count: int) -> Floats:
    total = np.bincount(owners, sizes, count)
    return np.where(total > 0, total, 1.0)


def _distance(side: Singles, size: Floats) -> float:
    return math.sqrt((size * (side[_POINT] - side[_ANCHOR]) ** 2).sum())


@kernel
def _iterate(rows: Any, columns: Any, values: Singles, primal: Singles, dual: Singles, steps: int) -> None:
    for step in range(steps):
        pull = np.float32(1 / (step + 2))
        _multiply(columns, rows, values, dual[_ITERATE], primal[_PRODUCT])
        _move(primal, np.float32(1), pull)
        _multiply(rows, columns, values, primal[_REFLECTED], dual[_PRODUCT])
        _move(dual, np.float32(-1), pull)


@kernel
def _multiply(targets: Any, sources: Any, values: Singles, vector: Singles, product: Singles) -> None:
    quarter = len(values) // 4  # four streams at once, so that one sum does not wait for the last
    for entry in range(quarter):
        for stream in range(4):
            at = np.uint64(entry + stream * quarter)
            product[targets[at]] += values[at] * vector[sources[at]]
    for entry in range(4 * quarter, len(values)):
        product[targets[entry]] += values[entry] * vector[sources[entry]]


@kernel
def _move(side: Singles, sign: np.float32, pull: np.float32) -> None:
    point, iterate, reflected, product = side[_POINT], side[_ITERATE], side[_REFLECTED], side[_PRODUCT]
    slope, step, lower, upper, anchor = side[_SLOPE], side[_STEP], side[_LOWER], side[_UPPER], side[_ANCHOR]
    for i in range(len(point)):
        value = iterate[i] - step[i] * (slope[i] + sign * product[i])
        value = lower[i] if value < lower[i] else value
        point[i] = upper[i] if value > upper[i] else value
    for i in range(len(point)):
        reflected[i] = point[i] + point[i] - iterate[i]
        iterate[i] = reflected[i] + pull * (anchor[i] - reflected[i])
        product[i] = 0
