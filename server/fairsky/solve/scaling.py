"""Brings the numbers of a formulation into the range that solvers can work with.

HiGHS and SCIP take any coefficient up to 1e-9 for zero, HiGHS refuses one from 1e15 on, and the tolerances of both
are absolute. All factors here are powers of two, so scaling itself rounds nothing.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fairsky.domain.errors import InputError
from fairsky.model.arrays import Flags, Floats
from fairsky.model.linear import Matrices

_SAFE_ENTRIES, _SAFE_COSTS = (1e-7, 1e7), (1e-3, 1e7)
"""Rows are left alone if all their coefficients lie in the first range, and an objective if its largest cost lies in
the second."""
_SCALED_SIZES, _SCALED_COSTS = (1.0, 1e4), (1.0, 1e6)
"""Where scaling puts each variable and each row's largest term, and where it puts the largest cost."""
_LARGEST_OFFSET = 1e15
_ZERO = 1e-9
_NEGLIGIBLE = 1e-7
"""Terms that add up to less than this share of their row's largest are within the solvers' tolerance for the row."""
_COST_RESOLUTION = 1e-11
"""The share of the largest cost below which a solver cannot tell two objectives apart."""


class Scaling:
    """`matrices` has the solutions of the formulation that was given, in other units. Most need none, and are kept.

    A variable is its factor in `columns` times the scaled one. Each scaled row is its factor in `rows` times the
    given one, and the scaled objective is `objective` times the given one. A formulation whose numbers lie too far
    apart for any scaling raises `InputError`.
    """

    def __init__(self, matrices: Matrices) -> None:
        _require_numbers(matrices)
        self.columns: Floats = np.ones(len(matrices.cost))
        self.rows: Floats = np.ones(len(matrices.limit))
        if not _safe(matrices):
            matrices = self._scale_rows(_without_fixed(matrices))
        self.matrices = matrices
        self.set_objective(matrices.cost, matrices.offset)

    def set_objective(self, cost: Floats, offset: float) -> None:
        """Take another objective, in the given units."""
        cost = cost * self.columns
        largest = float(np.abs(cost).max(initial=0.0))
        self.objective, self._doubt = 1.0, 0.0
        if largest and not _SAFE_COSTS[0] <= largest <= _SAFE_COSTS[1]:
            self.objective = float(_factor(max(largest, abs(offset) / _LARGEST_OFFSET), _SCALED_COSTS))
            self._doubt = _COST_RESOLUTION * largest
        self.matrices = replace(self.matrices, cost=cost * self.objective, offset=offset * self.objective)

    def apply(self, solution: Floats) -> Floats:
        """A solution in the scaled units."""
        return solution / self.columns

    def invert(self, solution: Floats) -> Floats:
        """A scaled solution in the given units."""
        return solution * self.columns

    def bound(self, scaled: float) -> float:
        """A solver's bound in the given units, less what the solver could not resolve."""
        return scaled / self.objective - self._doubt

    def _scale_rows(self, matrices: Matrices) -> Matrices:
        """Scale the rows and the continuous variables. The objective is left for `set_objective`."""
        entries = matrices.rows.tocoo()
        sizes, limited = _sizes(matrices, entries)
        terms = np.abs(entries.data) * sizes[entries.col]
        largest = _demands(matrices)
        np.maximum.at(largest, entries.row, terms)
        self.columns, self.rows = 1 / _factor(sizes, _SCALED_SIZES), _factor(largest, _SCALED_SIZES)

        values = entries.data * self.rows[entries.row] * self.columns[entries.col]
        lost = np.abs(values) <= _ZERO
        stakes = np.where(limited[entries.col], terms, np.inf)
        at_stake = np.bincount(entries.row[lost], stakes[lost], len(largest))
        if len(spoiled := np.flatnonzero(at_stake > _NEGLIGIBLE * largest)):
            row = np.abs(entries.data[entries.row == spoiled[0]])
            raise InputError(
                f"one constraint has coefficients from {row.min():.3g} to {row.max():.3g}, which no solver can weigh "
                "together; bring the weights and costs closer to one another"
            )
        rows = sparse.csr_array((values[~lost], (entries.row[~lost], entries.col[~lost])), shape=entries.shape)
        lower, upper = self.apply(matrices.lower), self.apply(matrices.upper)
        return replace(matrices, lower=lower, upper=upper, rows=rows, limit=matrices.limit * self.rows)


def _require_numbers(matrices: Matrices) -> None:
    finite = all(np.isfinite(part).all() for part in (matrices.cost, matrices.offset, matrices.rows.data))
    if not finite or any(np.isnan(part).any() for part in (matrices.lower, matrices.upper, matrices.limit)):
        raise InputError("a cost or a coefficient is infinite or not a number; is a weight too large?")


def _safe(matrices: Matrices) -> bool:
    least, most = _SAFE_ENTRIES
    entries = np.abs(matrices.rows.data)
    largest = max(entries.max(initial=0.0), _demands(matrices).max(initial=0.0))
    return bool(largest <= most and not ((entries < least) & (entries > 0)).any())


def _demands(matrices: Matrices) -> Floats:
    """How far from zero each row's limit forces the sum of its terms."""
    return np.where(matrices.equal, np.abs(matrices.limit), np.maximum(-matrices.limit, 0.0))


def _without_fixed(matrices: Matrices) -> Matrices:
    """Move the terms of fixed variables into the limits, where they do not set the scale of their rows."""
    fixed = matrices.lower == matrices.upper
    values = np.where(fixed, matrices.lower, 0.0)
    limit = matrices.limit - matrices.rows @ values
    rounding = 8 * np.finfo(float).eps * (abs(matrices.rows) @ np.abs(values))
    rows = sparse.csr_array(matrices.rows @ sparse.diags_array(1.0 - fixed))
    rows.eliminate_zeros()
    return replace(matrices, rows=rows, limit=np.where(np.abs(limit) <= rounding, 0.0, limit))


def _sizes(matrices: Matrices, entries: sparse.coo_array) -> tuple[Floats, Flags]:
    """About how large each variable gets, and whether its bounds or an equation hold it to that.

    An integer variable counts as 1. One without bounds is as large as it must be to balance the others in its rows,
    or failing those to reach a row's limit.
    """
    extent = np.maximum(np.abs(matrices.lower), np.abs(matrices.upper))
    limited = np.isfinite(extent)
    sizes = np.where(matrices.integer | (extent == 0), 1.0, extent)
    row, column, height = entries.row, entries.col, entries.shape[0]
    alone = np.bincount(row, ~limited[column], height) == 1
    limited[column[(matrices.equal & alone)[row]]] = True
    while True:
        known = np.isfinite(sizes)[column]
        others = _demands(matrices)
        np.maximum.at(others, row[known], np.abs(entries.data[known]) * sizes[column[known]])
        reached = ~known & (others[row] > 0)
        if not reached.any():
            others = np.where(np.isfinite(matrices.limit), np.abs(matrices.limit), 0.0)
            reached = ~known & (others[row] > 0)
        if not reached.any():
            return np.where(np.isfinite(sizes), sizes, 1.0), limited
        np.minimum.at(sizes, column[reached], others[row[reached]] / np.abs(entries.data[reached]))


def _factor(sizes: ArrayLike, span: tuple[float, float]) -> Floats:
    """The power of two that takes each size just into a range. It is 1 for a size that is in it, or is zero."""
    given = np.where(np.asarray(sizes) > 0, sizes, span[0])
    factor: Floats = np.exp2(np.round(np.log2(np.clip(given, *span) / given)))
    return factor
