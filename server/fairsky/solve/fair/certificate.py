"""Turns rough duals into a proven bound."""

import math

import numpy as np
from scipy import sparse

from fairsky.model.arrays import Floats
from fairsky.model.linear import Matrices

_ROUNDING = 1e-11
"""A reduced cost below this, or below this share of costs that are all small, is rounding error."""
_MOST_MENDINGS = 20


def reduced_costs(matrices: Matrices, duals: Floats, first: int) -> tuple[Floats, float]:
    """Price the rows out. Return the reduced costs of the `first` variables, and the least of all else.

    Any duals of the right sign prove a bound, but the least error in one makes a variable that has no bound of its own
    run off to infinity. So the duals are first mended until none does.
    """
    used = np.flatnonzero((duals != 0) | matrices.equal)
    rows, duals, equal = matrices.rows[used], duals[used], matrices.equal[used]
    lower, upper = matrices.lower[first:], matrices.upper[first:]
    rounding = _ROUNDING * min(1.0, np.abs(matrices.cost[first:]).max(initial=0.0) or 1.0)
    for _ in range(_MOST_MENDINGS):
        reduced = matrices.cost + duals @ rows
        rest = np.where(np.abs(reduced[first:]) > rounding, reduced[first:], 0.0)
        at = np.where(rest > 0, lower, np.where(rest < 0, upper, 0.0))
        runaway = np.flatnonzero(np.isinf(at))
        if not len(runaway):
            return reduced[:first], float((rest * at).sum() - (duals * matrices.limit[used]).sum() + matrices.offset)
        duals = _mended(rows[:, first + runaway].tocoo(), rest[runaway], duals, equal)
    return reduced[:first], -math.inf


def _mended(entries: sparse.coo_array, errors: Floats, duals: Floats, equal: np.ndarray) -> Floats:
    """Cancel each column's error in an equation that holds it, or else by shrinking the duals that cause it."""
    duals, count = duals.copy(), len(errors)
    in_equation = np.flatnonzero(equal[entries.row])
    settled, first = np.unique(entries.col[in_equation], return_index=True)
    duals[entries.row[in_equation[first]]] -= errors[settled] / entries.data[in_equation[first]]
    push = entries.data * duals[entries.row] / errors[entries.col]
    guilty = (push > 0) & ~np.isin(entries.col, settled)
    total = np.bincount(entries.col[guilty], push[guilty], count)
    shrink = np.ones(len(duals))
    np.minimum.at(shrink, entries.row[guilty], np.maximum(0.0, 1 - 1 / total[entries.col[guilty]]))
    return duals * shrink
