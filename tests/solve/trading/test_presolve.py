from dataclasses import replace
from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from fairsky.model.linear import Matrices
from fairsky.solve.trading.presolve import holds, merge_cliques, presolve
from fairsky.solve.trading.relaxation import Relaxation


def random_program(random, width=5, height=4):
    rows = random.choice([-2, -1, 0, 0, 0, 0, 1, 1], (height, width)).astype(float)
    rows[0] = np.roll([1, -1, *[0] * (width - 2)], random.integers(width))
    limit, equal = random.choice([0, 0, 1, 1.5], height), random.random(height) < [0.8, *[0.15] * (height - 1)]
    bounds = np.zeros(width), random.choice([1.0, 1.0, 2.0], width)
    return Matrices(random.normal(size=width), 1.0, *bounds, np.ones(width, bool), sparse.csr_array(rows), limit, equal)


def solutions(matrices):
    ranges = [range(int(low), int(high) + 1) for low, high in zip(matrices.lower, matrices.upper, strict=True)]
    points = (np.array(point, dtype=float) for point in product(*ranges))
    return {tuple(x): round(matrices.cost @ x + matrices.offset, 9) for x in points if holds(matrices, x)}


@given(st.integers(0, 10**6))
def test_presolve_keeps_every_solution_and_its_cost(seed):
    matrices = random_program(np.random.default_rng(seed))
    reduction = presolve(matrices)
    kept = solutions(reduction.matrices) if reduction else {}
    assert {tuple(reduction.invert(np.array(x))): cost for x, cost in kept.items()} == solutions(matrices)


@given(st.integers(0, 10**6), st.sampled_from([0.3, 1, 3]))
def test_any_prices_give_a_true_bound_and_a_core_that_holds_all_within_the_margin(seed, margin):
    random = np.random.default_rng(seed)
    matrices = random_program(random)
    relaxation = Relaxation(matrices, matrices.lower, random.normal(size=len(matrices.limit)))
    core = relaxation.core(margin)
    for point, cost in solutions(matrices).items():
        assert cost >= relaxation.bound - 1e-8
        assert cost > relaxation.bound + margin or holds(core, np.array(point))


@given(st.integers(0, 10**6))
def test_merging_cliques_keeps_every_solution(seed):
    random, unit = np.random.default_rng(seed), np.eye(5)
    implications = [unit[x] - unit[w] for x, w in (random.choice(5, 2, replace=False) for _ in range(6))]
    rows = sparse.csr_array(np.array([*implications, *(random.random((2, 5)) < 0.6)]))
    limit = np.array([*[0.0] * 6, 1, random.choice([1, 2])])
    matrices = replace(random_program(random), rows=rows, limit=limit, equal=random.random(8) < 0.1)
    assert solutions(merge_cliques(matrices)) == solutions(matrices)


def test_rivals_for_one_move_share_a_row():
    rows = sparse.csr_array([[1.0, 0, -1], [0, 1, -1], [1, 1, 0]])
    binary = np.zeros(3), np.ones(3), np.ones(3, bool)
    merged = merge_cliques(Matrices(np.zeros(3), 0.0, *binary, rows, np.array([0.0, 0, 1]), np.zeros(3, bool)))
    assert merged.rows.toarray().tolist() == [[1, 1, 0], [1, 1, -1]]
