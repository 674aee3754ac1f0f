"""Solves large linear relaxations roughly, by restarted Halpern primal-dual hybrid gradient steps.

Each step costs two products with the matrix. Unlike the simplex method it does not mind degeneracy, and it carries on
from any point after the formulation has changed. Its duals prove nothing until they are priced exactly.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairsky.model.arrays import Floats
from fairsky.model.linear import Matrices
from fairsky.solve.kernel import kernel

Singles = NDArray[np.float32]


@dataclass(frozen=True)
class DescentParameters:
    """The step sizes follow from the matrix and the caller's weights, but for this."""

    span_share: float = 0.1
    """A large variable, such as a total, takes steps as if it ranged over this share of its value, and not over 1."""


PARAMETERS = DescentParameters()


def descend(
    matrices: Matrices, x: Floats, duals: Floats, weights: Floats, steps: int, ceiling: float = np.inf
) -> tuple[Floats, Floats]:
    """Take some steps from `x` and `duals`, with no dual beyond `ceiling`, and return the new pair.

    A row's weight is the size of its dual's steps, relative to those of its variables.
    """
    entries = matrices.rows.tocoo()
    sizes, floor = np.abs(entries.data), np.where(matrices.equal, -ceiling, 0.0)
    spans = np.maximum(1.0, PARAMETERS.span_share * np.abs(x))
    primal_step = spans / _total(entries.col, sizes * weights[entries.row], len(x))
    dual_step = weights / _total(entries.row, sizes * spans[entries.col], len(duals))
    start = np.clip(x, matrices.lower, matrices.upper)
    primal = _side(start, matrices.cost, matrices.lower, matrices.upper, primal_step)
    dual = _side(duals, matrices.limit, floor, np.full(len(duals), ceiling), dual_step)
    rows, columns = entries.row.astype(np.uint32), entries.col.astype(np.uint32)
    _iterate(rows, columns, entries.data.astype(np.float32), primal, dual, steps)
    return primal[_POINT].astype(float), dual[_POINT].astype(float)


_POINT, _SLOPE, _LOWER, _UPPER, _STEP, _ANCHOR, _ITERATE, _PRODUCT, _REFLECTED = range(9)
"""The rows of the array that holds one side, primal or dual."""


def _side(*given: Floats) -> Singles:
    """A side, from its rows up to `_STEP`."""
    side = np.zeros((_REFLECTED + 1, len(given[0])), dtype=np.float32)
    side[: len(given)] = given
    side[_ANCHOR] = side[_ITERATE] = side[_POINT]
    return side


def _total(owners: Any, sizes: Floats, count: int) -> Floats:
    total = np.bincount(owners, sizes, count)
    return np.where(total > 0, total, 1.0)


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
