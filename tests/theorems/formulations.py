"""Random integer formulations that are small enough to list every solution of."""

from itertools import product

import numpy as np
from scipy import sparse

from fairsky.model.linear import Matrices
from tests.theorems.examples import pick


def random_formulation(random, width=6, height=4):
    """Rows around a hidden point, so that most have solutions. Some are equations, some fractional, some twins."""
    lower = random.choice([0.0, 0.0, 0.0, -1.0, 1.0], width)
    upper = lower + random.choice([1.0, 1.0, 1.0, 2.0, 0.0], width, p=[0.25, 0.25, 0.25, 0.2, 0.05])
    rows = random.choice([-3, -2, -1, -1, 0, 0, 0, 0, pick(random, 0.5, 1), 1, 1, 2, 3], (height, width)).astype(float)
    equal = random.random(height) < 0.15
    limit = rows @ random.integers(lower, upper + 1) + ~equal * random.choice([-1, 0, 0, 0.5, 1, 1, 2], height)
    if pick(random, True, False):
        rows[0] = np.roll([1, pick(random, -1, -1, 1, -2), *[0] * (width - 2)], random.integers(width))
        limit[0], equal[0] = pick(random, 0, 0, 0, 1), pick(random, True, True, False)
        lower[rows[0] != 0], upper[rows[0] != 0] = 0, [1, pick(random, 1, 2)]
    if pick(random, True, False, False):
        rows[-1], limit[-1] = rows[-2], limit[-2] - pick(random, 0, 0, 1)
    cost, offset = random.normal(size=width).round(2), pick(random, -20.0, 0.0, 20.0)
    return Matrices(cost, offset, lower, upper, np.ones(width, dtype=bool), sparse.csr_array(rows), limit, equal)


def solutions(matrices):
    """Every solution as a row, and what each costs. A continuous variable is tried in steps of a half."""
    steps = np.where(matrices.integer, 1, 0.5)
    values = [np.arange(*span) for span in zip(matrices.lower, matrices.upper + 0.25, steps, strict=True)]
    points = np.array(listed := list(product(*values))).reshape(len(listed), len(values))
    excess = points @ matrices.rows.toarray().T - matrices.limit
    points = points[np.where(matrices.equal, abs(excess) < 1e-9, excess < 1e-9).all(axis=1)]
    return points, points @ matrices.cost + matrices.offset


def priced(points, costs):
    return {tuple(point.tolist()): round(float(cost), 6) for point, cost in zip(points, costs, strict=True)}
