"""The geometry of the weather-front set: thesis section 4.4 and appendix C.3, as corrected."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.spatial import HalfspaceIntersection

from fairsky import Resource
from fairsky.plugins import Expr, LinearProgram
from fairsky.plugins.forecast import Forecast
from fairsky.testing import is_integral
from tests.builders import flight, scenario
from tests.theorems.examples import examples
from tests.weather import phase, weather

ORD = Resource("ORD", "arrival")
DAY = scenario([flight("A1", 0, 9)], ("ORD:arrival", 30), ("BOS:departure", 30))
EXAMPLE = {"arrives": (3, 4), "lasts": (1, 2)}
"""Example 4.3.1, whose periods are 1 to 5."""

few = examples(20)
spans = st.tuples(st.integers(1, 3), st.integers(0, 2)).map(lambda span: (span[0], span[0] + span[1]))
whole_shares = st.lists(st.sampled_from([0.0, 0.2, 0.5, 0.6, 0.8]), min_size=1, max_size=4, unique=True)


def points(made, cells=tuple((ORD, period) for period in range(1, 11))):
    return np.array([[outcome.capacities.at(*cell) for cell in cells] for outcome in Forecast(made, DAY).outcomes()])


def example(*shares):
    return points(weather(phase(**EXAMPLE, share=shares)))[:, :5]


def in_hull(point, corners):
    rows = np.vstack([np.transpose(corners), np.ones(len(corners))])
    return linprog(np.zeros(len(corners)), A_eq=rows, b_eq=[*point, 1]).success


def extreme(corners):
    corners = np.unique(corners, axis=0)
    return sum(len(corners) == 1 or not in_hull(c, np.delete(corners, n, axis=0)) for n, c in enumerate(corners))


def reaches(program, capacities, point):
    """Whether a program has a solution at which the matrix and vector `capacities` give `point`."""
    (slopes, heights), bounds = capacities, list(zip(program.lower, program.upper, strict=True))
    equations = {"A_eq": slopes.toarray(), "b_eq": point - heights}
    return linprog(program.cost, program.rows.toarray(), program.limit, **equations, bounds=bounds).success


def is_the_hull(made):
    """Whether the polyhedron and the outcomes reach equally far in random directions."""
    polyhedron = Forecast(made, DAY).polyhedron()
    corners, program, (slopes, heights) = points(made, polyhedron.cells), polyhedron.compile(), polyhedron.limits()
    if not polyhedron.names:
        return (corners == heights).all()
    for direction in np.random.default_rng(0).normal(size=(12, len(heights))):
        best = linprog(direction @ slopes, program.rows.toarray(), program.limit, bounds=(0, 1))
        if best.fun + direction @ heights != pytest.approx((corners @ direction).min()):
            return False
    return bool(is_integral(replace(program, integer=~program.integer), trials=10))


def test_a_front_of_duration_d_cuts_d_periods_as_in_example_4_3_1():
    cut = [(1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 1, 1)]
    expected = {(30, 30, *(left if on else 30 for on in pattern)) for pattern in cut for left in (18, 24)}
    assert set(map(tuple, example(0.6, 0.8))) == expected


@few
@given(spans, spans, whole_shares)
def test_theorem_3_corrected_the_polyhedron_is_integral_and_is_the_hull(arrives, lasts, shares):
    assert is_the_hull(weather(phase(arrives=arrives, lasts=lasts, share=shares[:1])))


@few
@given(spans, spans, spans, spans, st.sampled_from([None, 1]))
def test_theorem_3_extends_to_lags_and_budgets(arrives, lasts, lag, later, budget):
    front = [phase(arrives=arrives, lasts=lasts, share=[0.6]), phase("BOS:departure", lag=lag, lasts=later)]
    assert is_the_hull(weather(front, phase(arrives=(20, 21)), budget=budget))


@pytest.mark.parametrize("point", [(30, 30, 30, 30, 30), (30, 30, 18, 18, 18)])
def test_theorem_3_as_printed_admits_points_outside_the_hull(point):
    printed = LinearProgram()  # over periods 3 to 6
    dropped = printed.variables("y", 4, lower=[0, 1, 1, 1], upper=1)
    revived = printed.variables("z", 4, lower=[0, 0, 0, 1], upper=[0, 1, 1, 1])
    for constraint in dropped[:-1] <= dropped[1:], revived[:-1] <= revived[1:], revived <= dropped:
        printed.require(constraint)
    capacities = Expr.of(30 - 12 * (dropped - revived)[:3])
    assert reaches(printed.compile(), (capacities.matrix(8), capacities.constant), np.array(point[2:]))
    assert not in_hull(point, example(0.6))
    corrected = Forecast(weather(phase(**EXAMPLE, share=[0.6])), DAY).polyhedron()
    assert not reaches(corrected.compile(), corrected.limits(), np.array(point[2:]))


def test_theorems_4_and_5_as_printed_miss_a_mild_outcome():
    mild = (30, 30, 24, 30, 30)
    assert mild in set(map(tuple, example(0.6, 0.8)))
    assert not in_hull(mild, example(0.6))


@few
@given(spans, spans, whole_shares)
def test_theorems_4_and_5_corrected_the_hull_needs_the_lowest_and_the_highest_share(arrives, lasts, shares):
    every, ends, lowest = (
        points(weather(phase(arrives=arrives, lasts=lasts, share=chosen)))
        for chosen in (shares, [min(shares), max(shares)], [min(shares)])
    )
    assert all(in_hull(point, ends) for point in every)
    assert all((lowest <= point).all(axis=1).any() for point in every)
    assert (every.min(axis=0) == lowest.min(axis=0)).all()


def vertices(polyhedron):
    """The capacities at each vertex, which Qhull finds from the inequalities alone."""
    program, (slopes, heights) = polyhedron.compile(), polyhedron.limits()
    unit = np.eye(len(program.cost))
    rows = np.vstack([program.rows.toarray(), unit, -unit])
    limit = np.concatenate([program.limit, program.upper, -program.lower])
    rows, limit = rows[rows.any(axis=1)], limit[rows.any(axis=1)]
    deepest = linprog([*program.cost, -1], np.column_stack([rows, np.ones(len(rows))]), limit).x[:-1]
    corners = HalfspaceIntersection(np.column_stack([rows, -limit]), deepest).intersections
    return np.unique((corners @ slopes.T + heights).round(6), axis=0)


def theorem_8(widest, fronts, resources, phases):
    return widest ** (4 * fronts * resources * phases)


BOTH = "ORD:arrival BOS:departure"
WIDE = {"arrives": (1, 2), "lasts": (1, 2), "share": [0.6]}
LATER = {"lag": (1, 2), "lasts": (1, 1), "share": [0.6]}


@pytest.mark.parametrize(
    ("fronts", "count", "bound"),
    [
        ([phase(**WIDE)], 4, theorem_8(2, 1, 1, 1)),
        ([phase(arrives=(1, 3), lasts=(2, 4), share=[0.6])], 9, theorem_8(3, 1, 1, 1)),
        ([phase(BOTH, **WIDE)], 4, theorem_8(2, 1, 2, 1)),  # resources that are hit together add no vertex
        ([[phase(**WIDE), phase("BOS:departure", **LATER)]], 8, theorem_8(2, 1, 1, 2)),
        ([phase(**WIDE), phase("BOS:departure", **WIDE)], 16, theorem_8(2, 2, 1, 1)),
    ],
)
def test_theorem_8_the_polyhedron_of_one_share_has_its_outcomes_as_vertices_and_far_fewer_than_the_bound(
    fronts, count, bound
):
    polyhedron = Forecast(weather(*fronts), DAY).polyhedron()
    corners = vertices(polyhedron)
    assert np.array_equal(corners, np.unique(points(weather(*fronts), polyhedron.cells), axis=0))
    assert extreme(corners) == count <= bound**0.5


def test_theorem_8_holds_for_fronts_that_overlap_and_so_have_fewer_extreme_points_than_outcomes():
    made = weather(phase(**WIDE), phase(**WIDE))
    # Both cut ORD in {1}, {2}, {1, 2} or {2, 3}, and together they can also cut {1, 2, 3}.
    assert (len(points(made)), extreme(points(made))) == (16, 5)


def test_theorem_8_as_printed_fails_with_two_shares():
    assert extreme(points(weather(phase(arrives=(3, 3), share=[0.6, 0.8])))) == 2 > 1**4
