"""Shrinks a formulation with whole-array steps, in a fraction of the time that a solver takes to read it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fairsky.model.arrays import Floats, Ints
from fairsky.model.linear import Matrices

_SLACK = 1e-7
_FEASIBILITY = 1e-6


@dataclass(frozen=True)
class PresolveParameters:
    """When the rounds of presolve end."""

    most_rounds: int = 12
    stalled: float = 0.995
    """A round that leaves this share of the variables is the last."""


PARAMETERS = PresolveParameters()


@dataclass(frozen=True)
class Reduction:
    """The same solutions in fewer variables. Variable `j` is now `column[j]`, or the constant `fixed[j]` if -1."""

    matrices: Matrices
    column: Ints
    fixed: Floats

    def apply(self, solution: Floats) -> Floats:
        """A solution of the original formulation in the reduced variables."""
        reduced = np.zeros(len(self.matrices.cost) + 1)
        reduced[self.column] = solution
        return reduced[:-1]

    def invert(self, solution: Floats) -> Floats:
        """A solution of the reduced formulation in the original variables."""
        return np.where(self.column < 0, self.fixed, np.append(solution, 0.0)[self.column])

    def linear(self, coefficients: Floats) -> tuple[Floats, float]:
        """A linear function of the original variables, as coefficients of the reduced ones and a constant."""
        gathered = np.bincount(self.column + 1, coefficients, len(self.matrices.cost) + 1)
        return gathered[1:].astype(float), float(coefficients @ self.fixed)


def presolve(matrices: Matrices) -> Reduction | None:
    """Drop what the rows fix, merge variables that they equate, and drop idle rows. None if there is no solution."""
    column, fixed = np.arange(len(matrices.cost)), np.zeros(len(matrices.cost))
    for _ in range(PARAMETERS.most_rounds):
        step = _substitute(_tightened(matrices))
        if step is None:
            return None
        fixed, column = fixed + np.append(step.fixed, 0.0)[column], np.append(step.column, -1)[column]
        before, matrices = len(matrices.cost), step.matrices
        if len(matrices.cost) >= PARAMETERS.stalled * before:
            break
    return Reduction(matrices, column, fixed)


def merge_cliques(matrices: Matrices) -> Matrices:
    """Replace `x <= w` and `y <= w` by `x + y <= w`, where some row lets at most one of `x` and `y` be 1.

    The integer solutions stay the same. A solver would find these rows as cuts, but only after the first relaxation.
    """
    rows, size = matrices.rows, np.diff(matrices.rows.indptr)
    if not rows.nnz:
        return matrices
    binary = matrices.integer & (matrices.lower == 0) & (matrices.upper == 1)
    ones, minus_ones = (rows.multiply(rows == sign).multiply(sign * binary).tocsr() for sign in (1, -1))
    ones.eliminate_zeros()
    packing = ones[(ones.sum(axis=1) == size) & (matrices.limit == 1)]
    simple = (size == 2) & (ones.sum(axis=1) == 1) & (minus_ones.sum(axis=1) == 1)
    implications = np.flatnonzero(simple & (matrices.limit == 0) & ~matrices.equal)
    implies = ((minus_ones[implications].T @ ones[implications]) > 0).astype(float).tocsr()  # [w, x] where x <= w
    implied, clique = ((implies @ packing.T) >= 2).nonzero()
    members, heads = implies[implied].multiply(packing[clique]), sparse.eye_array(len(binary), format="csr")[implied]
    covered = (minus_ones[implications] @ (heads.T @ members)).multiply(ones[implications]).sum(axis=1) > 0
    kept = np.setdiff1d(np.arange(len(size)), implications[covered])
    return replace(
        matrices,
        rows=sparse.vstack([rows[kept], members - heads], format="csr"),
        limit=np.append(matrices.limit[kept], np.zeros(len(implied))),
        equal=np.append(matrices.equal[kept], np.zeros(len(implied), dtype=bool)),
    )


def holds(matrices: Matrices, solution: Floats) -> bool:
    """Whether a point keeps to all bounds and rows."""
    excess = matrices.rows @ solution - matrices.limit
    outside = np.concatenate([excess, -excess[matrices.equal], matrices.lower - solution, solution - matrices.upper])
    return bool((outside <= _FEASIBILITY).all())


def _least(rows: sparse.csr_array, matrices: Matrices) -> Floats:
    """The least value that each row can take within the bounds."""
    ends = np.where(rows.data > 0, matrices.lower[rows.indices], matrices.upper[rows.indices])
    return np.bincount(rows.tocoo().row, rows.data * ends, rows.shape[0]).astype(float)


def _tightened(matrices: Matrices) -> Matrices:
    """The formulation with the bounds that each row by itself implies for integer variables."""
    rows = sparse.vstack([matrices.rows, -matrices.rows[matrices.equal]], format="csr")
    room = np.append(matrices.limit, -matrices.limit[matrices.equal]) - _least(rows, matrices)
    entries = rows.tocoo()
    reach = np.floor(room[entries.row] / np.abs(entries.data) + _SLACK)
    useful = matrices.integer[entries.col] & (reach < (matrices.upper - matrices.lower)[entries.col])
    columns, reach, rising = entries.col[useful], reach[useful], entries.data[useful] > 0
    lower, upper = matrices.lower.copy(), matrices.upper.copy()
    np.minimum.at(upper, columns[rising], (matrices.lower[columns] + reach)[rising])
    np.maximum.at(lower, columns[~rising], (matrices.upper[columns] - reach)[~rising])
    whole = matrices.integer
    lower[whole], upper[whole] = np.ceil(lower[whole] - _SLACK), np.floor(upper[whole] + _SLACK)
    return replace(matrices, lower=lower, upper=upper)


def _twins(matrices: Matrices) -> tuple[int, Ints]:
    """The groups of variables that rows of the form `x == y` join: their number, and each variable's group."""
    rows, width = matrices.rows, len(matrices.cost)
    first = rows.indptr[:-1][matrices.equal & (np.diff(rows.indptr) == 2) & (matrices.limit == 0)]
    first = first[rows.data[first] == -rows.data[first + 1]]
    links = sparse.coo_array((np.ones(len(first)), (rows.indices[first], rows.indices[first + 1])), (width, width))
    count, group = connected_components(links, directed=False)
    return count, group


def _substitute(matrices: Matrices) -> Reduction | None:
    count, group = _twins(matrices)
    lower, upper = np.full(count, -np.inf), np.full(count, np.inf)
    np.maximum.at(lower, group, matrices.lower)
    np.minimum.at(upper, group, matrices.upper)
    if (lower > upper).any():
        return None
    free = lower < upper
    column, fixed = np.where(free, np.cumsum(free) - 1, -1)[group], np.where(free, 0.0, lower)[group]
    kept = np.flatnonzero(column >= 0)
    lift = sparse.csr_array((np.ones(len(kept)), (kept, column[kept])), shape=(len(column), int(free.sum())))
    rows = matrices.rows @ lift
    rows.eliminate_zeros()
    smaller = Matrices(
        cost=matrices.cost @ lift,
        offset=matrices.offset + float(matrices.cost @ fixed),
        lower=lower[free],
        upper=upper[free],
        integer=matrices.integer @ lift > 0,
        rows=rows,
        limit=matrices.limit - matrices.rows @ fixed,
        equal=matrices.equal,
    )
    least, most = _least(rows, smaller) - smaller.limit, -_least(-rows, smaller) - smaller.limit
    if (least > _SLACK).any() or (most < -_SLACK)[smaller.equal].any():
        return None
    needed = np.flatnonzero((most > _SLACK) | (smaller.equal & (least < -_SLACK)))
    return Reduction(_distinct(smaller, needed), column, fixed)


def _distinct(matrices: Matrices, needed: Ints) -> Matrices:
    """The formulation with only the `needed` rows, and only one of those that are the same."""
    rows, limit, equal = matrices.rows[needed], matrices.limit[needed], matrices.equal[needed]
    rows.sort_indices()
    marks = rows @ np.random.default_rng(0).random(rows.shape[1]) + np.pi * limit + np.e * equal
    _, first, twin = np.unique(marks, return_index=True, return_inverse=True)
    model = first[twin]
    differs = (np.diff((rows - rows[model]).indptr) > 0) | (limit != limit[model]) | (equal != equal[model])
    keep = differs | (model == np.arange(len(model)))
    return replace(matrices, rows=rows[keep], limit=limit[keep], equal=equal[keep])
