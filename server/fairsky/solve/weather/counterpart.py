"""The robust counterpart of a formulation, with or without affine rules, by duality and in CVXPY (thesis C.2)."""

from dataclasses import dataclass, replace
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.linear import Matrices
from fairsky.model.uncertain import UncertainFormulation
from fairsky.solve.highs import solve_highs

_MOST_TESTED = 500
"""Each test of a row for redundancy takes a solve."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Counterpart:
    """A certain formulation. Its columns `constants` and `slopes` hold the rule `x = constants + slopes @ u`."""

    matrices: Matrices
    constants: Ints
    slopes: Ints
    sees: Flags

    def rule(self, solution: Floats) -> tuple[Floats, Floats]:
        """The constants and the matrix of slopes in a solution."""
        slopes = np.zeros(self.sees.shape)
        slopes[self.sees] = solution[self.slopes]
        return solution[self.constants], slopes

    def static(self, values: Floats, seconds: float) -> Floats | None:
        """A solution in which the first variables keep `values` whatever happens, if there is one."""
        lower, upper, held = self.matrices.lower.copy(), self.matrices.upper.copy(), self.constants[: len(values)]
        lower[held] = upper[held] = values
        lower[self.slopes] = upper[self.slopes] = 0
        return solve_highs(replace(self.matrices, lower=lower, upper=upper), seconds)


def counterpart(uncertain: UncertainFormulation, sees: Flags | None = None) -> Counterpart:
    """Minimise the worst cost, where variable `j` is affine in each parameter `k` for which `sees[j, k]` is set.

    A row `a @ (q + P u) <= b + d @ u` holds all over `{u >= 0: G u <= h}` exactly if some prices `p >= 0` have
    `a @ q + h @ p <= b` and `G.T @ p >= P.T @ a - d`. The cost is such a row too. A variable that sees something is
    continuous and has only the bounds that rows give it, and it must stand in no equality.
    """
    matrices, width = uncertain.matrices, uncertain.drift.shape[1]
    sees = np.zeros((len(matrices.cost), width), dtype=bool) if sees is None else sees
    ruled, (variable, parameter) = sees.any(axis=1), np.nonzero(sees)
    rows = sparse.vstack([matrices.rows, sparse.csr_array(matrices.cost[None])], format="csr")
    drift = sparse.vstack([uncertain.drift, sparse.csr_array((1, width))], format="csr")

    # Each (row, parameter) pair has the place `row * width + parameter`.
    entries = rows[:, variable].tocoo()
    places = entries.row.astype(np.int64) * width + parameter[entries.col]
    tilt = sparse.csr_array((entries.data, (places, entries.col)), shape=(rows.shape[0] * width, len(variable)))
    moves = drift.toarray().ravel()
    tilted = (np.diff(tilt.indptr) > 0) | (moves != 0)
    cover, charge = _prices(uncertain.parameters, tilted.reshape(rows.shape[0], width))
    needed = np.flatnonzero(np.diff(cover.indptr))

    lower, upper = np.where(ruled, -np.inf, matrices.lower), np.where(ruled, np.inf, matrices.upper)
    constants = cp.Variable(len(lower) + 1, bounds=[np.append(lower, 0), np.append(upper, 0)])  # none may be empty
    slopes, prices = cp.Variable(len(variable) + 1), cp.Variable(cover.shape[1] + 1, nonneg=True)
    worst = _padded(rows) @ constants + _padded(charge) @ prices
    constraints = [
        worst[np.flatnonzero(~matrices.equal)] <= matrices.limit[~matrices.equal],
        worst[np.flatnonzero(matrices.equal)] == matrices.limit[matrices.equal],
        _padded(cover[needed]) @ prices >= _padded(tilt[needed]) @ slopes - moves[needed],
        cp.hstack([constants[-1], slopes[-1], prices[-1]]) == 0,
    ]
    problem = cp.Problem(cp.Minimize(worst[-1]), [constraint for constraint in constraints if constraint.size])
    compiled, starts = _compile(problem)
    columns = starts[constants.id] + np.arange(len(lower))
    compiled.integer[columns] = matrices.integer & ~ruled
    compiled = replace(compiled, offset=matrices.offset)
    return Counterpart(compiled, columns, starts[slopes.id] + np.arange(len(variable)), sees)


def _padded(matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.hstack([matrix, sparse.csr_array((matrix.shape[0], 1))], format="csr")


def _prices(parameters: Matrices, tilted: Flags) -> tuple[sparse.csr_array, sparse.csr_array]:
    """What the prices cover at each place, and what they charge each row.

    A row only gets prices for those independent parts of the polyhedron, such as fronts, on which it depends.
    """
    height, width = tilted.shape
    facets, limit = _facets(parameters)
    count, part = connected_components(abs(facets).T @ abs(facets))
    depends = tilted @ (part[:, None] == np.arange(count))
    row, facet = np.nonzero(depends[:, part[facets.indices[facets.indptr[:-1]]]])
    entries, prices = facets[facet].tocoo(), np.arange(len(row))
    cover = (entries.data, (row[entries.row] * width + entries.col, entries.row))
    charge = (limit[facet], (row, prices))
    return sparse.csr_array(cover, (height * width, len(row))), sparse.csr_array(charge, (height, len(row)))


def _facets(parameters: Matrices) -> tuple[sparse.csr_array, Floats]:
    """`G` and `h`, without the rows that the others imply, since each costs a price in every uncertain row."""
    equal, width = np.flatnonzero(parameters.equal), len(parameters.cost)
    rows = sparse.vstack([sparse.eye_array(width), parameters.rows, -parameters.rows[equal]], format="csr")
    limit = np.concatenate([parameters.upper, parameters.limit, -parameters.limit[equal]])
    kept = np.diff(rows.indptr) > 0
    for row in np.flatnonzero(kept)[:_MOST_TESTED]:
        kept[row] = False
        others = replace(parameters, rows=rows[kept], limit=limit[kept], equal=np.zeros(kept.sum(), dtype=bool))
        normal = rows[[row]].toarray()[0]
        furthest = solve_highs(replace(others, cost=-normal, upper=parameters.upper + 1))
        kept[row] = furthest is None or normal @ furthest > limit[row] + _ROUNDING
    return rows[kept], limit[kept]


def _compile(problem: Any) -> tuple[Matrices, dict[int, int]]:
    """The matrices of a linear CVXPY problem, and the first column of each of its variables."""
    data = problem.get_problem_data(cp.SCIPY)[0]
    width = len(data["c"])
    blocks = [(data[rows], data[limit]) for rows, limit in ("Ab", "Gh") if data[rows] is not None]
    limit = np.concatenate([limit for _, limit in blocks])
    matrices = Matrices(
        cost=data["c"],
        offset=0.0,
        lower=data["lower_bounds"],
        upper=data["upper_bounds"],
        integer=np.zeros(width, dtype=bool),
        rows=sparse.csr_array(sparse.vstack([rows for rows, _ in blocks])),
        limit=limit,
        equal=np.arange(len(limit)) < data["dims"].zero,
    )
    return matrices, data["param_prob"].var_id_to_col
