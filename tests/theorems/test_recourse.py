"""Robust plans and policies: thesis section 4.5 and appendix C, as corrected."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from fairsky.domain.audit.rules import violations
from fairsky.domain.day.weather import FOREVER
from fairsky.domain.plan.plan import Plan
from fairsky.model.linear import LinearProgram, Matrices
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.polyhedron import Polyhedron
from fairsky.model.tree import TreeModel
from fairsky.model.uncertain import UncertainFormulation, decision_periods, uncertain_formulation
from fairsky.model.window import Window
from fairsky.plugins import ListedSet
from fairsky.plugins.forecast import Forecast
from fairsky.solve.highs import solve_highs
from fairsky.solve.weather.affine import Stage, keep_between_0_and_1, sight
from fairsky.solve.weather.counterpart import counterpart
from fairsky.stages.adapt import adapt
from fairsky.stages.robust import robust
from fairsky.testing import brute_force
from tests.builders import flight, scenario, whole_model
from tests.theorems.examples import Reach, examples, seeds
from tests.theorems.storms import LAST_PERIOD, storm
from tests.weather import change, ensemble, phase, queue, stormy_days, weather

few = examples(15)
EXACT = {"gap": 0}
HERALDED = [phase("BOS:departure", arrives=(1, 1)), phase(lag=(3, 3))]
"""Shows itself where it does no harm, three periods before it closes ORD."""


def near(value):
    return pytest.approx(value, abs=1e-4)


def least(matrices):
    solution = solve_highs(matrices.relaxed())
    return math.inf if solution is None else matrices.cost @ solution + matrices.offset


def whole(day):
    return Model(Window.whole(Network(day)), capacities=False)


def ruled(day, polyhedron, stages):
    model = whole(day)
    sees = sight(model, np.ones(len(day.flights), dtype=bool), stages, polyhedron)
    keep_between_0_and_1(model, sees)
    return uncertain_formulation(model, polyhedron), sees


@cache
def static(seed):
    """The relaxed cost of a storm without recourse."""
    day, made, *_ = storm(seed)
    return least(whole_model(Forecast(made, day).lowest).compile())


def written_out(program, sees, corners):
    """The least worst cost of affine rules, with every row and bound repeated at each corner."""
    matrices, (variable, parameter) = program.matrices, np.nonzero(sees)
    size, blocks, limits = len(matrices.cost), [], []
    for corner in corners:
        slopes = sparse.csr_array((corner[parameter], (variable, range(len(variable)))), shape=(size, len(variable)))
        values = sparse.hstack([sparse.eye_array(size), slopes, sparse.csr_array((size, 1))], format="csr")
        cost = np.append((matrices.cost @ values)[:-1], -1)
        blocks += [matrices.rows @ values, values, -values, sparse.csr_array(cost[None])]
        limits += [matrices.limit + program.drift @ corner, matrices.upper, -matrices.lower, [0]]
    rows, limit = sparse.vstack(blocks, format="csr"), np.concatenate(limits)
    free, worst = np.full(rows.shape[1], np.inf), np.eye(1, rows.shape[1], rows.shape[1] - 1)[0]
    return least(Matrices(worst, matrices.offset, -free, free, free < 0, rows, limit, np.zeros(len(limit), bool)))


def whole_points(polyhedron):
    program, points = polyhedron.compile(), np.zeros((1, 0))
    for _ in polyhedron.names:
        points = np.array([[*point, value] for point in points for value in (0, 1)])
        settled = program.rows[:, points.shape[1] :].count_nonzero(axis=1) == 0
        points = points[(points @ program.rows[settled][:, : points.shape[1]].T <= program.limit[settled]).all(axis=1)]
    return points


@few
@given(stormy_days(max_outcomes=8))
def test_proposition_1_the_hull_asks_no_more_of_a_plan_than_its_points(example):
    day, made = example
    outcomes = Forecast(made, day).outcomes()
    over_points = TreeModel(whole(day), [o.capacities for o in outcomes], [], np.zeros(len(day.flights), bool))
    over_hull = counterpart(uncertain_formulation(whole(day), ListedSet(day, outcomes).polyhedron()))
    assert least(over_hull.matrices) == near(least(over_points.worst()))


@few
@given(stormy_days(max_flights=3, max_outcomes=8))
def test_theorem_6_the_lowest_capacities_the_counterpart_and_enumeration_agree(example):
    day, made = example
    days = [day.with_capacities(outcome.capacities) for outcome in Forecast(made, day).outcomes()]

    def closed(flight, way):
        return way and any(one.capacities.at(*cell) == 0 for cell in day.cells(flight, way) for one in days)

    def unsafe(plan):
        return math.inf if any(violations(Plan(outcome, plan.delays)) for outcome in days) else 0.0

    best = brute_force(
        day, price=lambda flight, way: math.inf if closed(flight, way) else day.cost(flight, way), penalty=unsafe
    )
    for method in "auto", "monolithic":
        result = robust(day, made, method=method, **EXACT)
        assert not unsafe(result.plan)
        assert result.objective == near(best.objective) == near(result.bound)


@pytest.mark.parametrize("metric", ["reversal", "airline-delay"])
@examples(8)
@given(stormy_days())
def test_theorem_6_holds_with_a_fairness_metric(metric, example):
    fast, slow = (robust(*example, fairness={metric: 3}, method=m, **EXACT) for m in ("auto", "monolithic"))
    assert fast.objective == near(slow.objective)


def test_any_budget_of_one_or_more_gives_the_same_static_plan_but_pays_with_recourse():
    fronts = HERALDED, phase(arrives=(7, 7))
    one, two = weather(*fronts, budget=1), weather(*fronts, budget=2)
    assert (
        robust(queue(), one).objective == robust(queue(), two).objective == robust(queue(), weather(*fronts)).objective
    )
    assert adapt(queue(), one).objective < adapt(queue(), two).objective


def dual_and_written_out(day, made, step):
    polyhedron = Forecast(made, day).polyhedron()
    stages = [Stage(start, start) for start in range(0, 16, step)] if step else [Stage(2, FOREVER + 1)]
    program, sees = ruled(day, polyhedron, stages)
    value = least(counterpart(program, sees).matrices)
    assert value == near(written_out(program, sees, whole_points(polyhedron)))
    return value


@few
@given(stormy_days(max_outcomes=8), st.sampled_from([1, 2, None]))
def test_the_dual_counterpart_equals_the_same_program_written_out_at_every_corner(example, step):
    dual_and_written_out(*example, step)


def test_so_it_does_where_rules_lower_the_worst_cost():
    reach = Reach()
    for seed in seeds(12):
        day, made, *_ = storm(seed)
        reach.count(rules_pay=dual_and_written_out(day, made, [1, 2, None][seed % 3]) < static(seed) - 0.1)
    reach.require(rules_pay=6)


def test_theorem_7_over_a_simplex_two_stage_rules_are_as_good_as_any_recourse():
    reach = Reach()
    for seed in seeds(16):
        day, _, outcomes, *_ = storm(seed)
        simplex = ListedSet(day, outcomes).polyhedron()
        program, sees = ruled(day, simplex, [Stage(2 + seed % 4, FOREVER + 1)])
        corners = whole_points(simplex)
        any_recourse = program._replace(drift=program.drift @ sparse.csr_array(corners.T))  # a slope for each corner
        free = np.repeat(sees.any(axis=1)[:, None], len(corners), axis=1)
        value = least(counterpart(program, sees).matrices)
        assert value == near(written_out(any_recourse, free, np.eye(len(corners))))
        reach.count(rules_pay=value < static(seed) - 0.1)
    reach.require(rules_pay=8)


def test_theorem_7_as_printed_fails_when_a_stage_sees_only_part_of_the_outcome():
    triangle = Polyhedron()  # b = (2 u0, u1), with the corners (0, 0), (1, 1) and (2, 0)
    u = triangle.parameters(["half of b1", "b2"], [0, 1])
    triangle.require(u[1] <= 2 * u[0])
    triangle.require(u[1] <= 2 - 2 * u[0])
    rows = LinearProgram()
    x, y = rows.variables("x", lower=-9, upper=9), rows.variables("y", lower=-9, upper=9)
    for constraint in x >= 0, y >= -1, y >= 1, x + y <= 1:  # with the drift: x >= b2 and y >= |b1 - 1|
        rows.require(constraint)
    drift = sparse.csr_array([[0.0, -1], [-2, 0], [2, 0], [0, 0]])
    program = UncertainFormulation(rows.compile(), drift, triangle.compile())
    for b1, b2 in (0, 0), (1, 1), (2, 0), (0.5, 0.5), (1, 0):
        bent = np.array([1 - abs(b1 - 1), abs(b1 - 1)])
        assert (program.matrices.rows @ bent <= program.matrices.limit + drift @ [b1 / 2, b2]).all()
    assert least(counterpart(program, np.array([[True, False], [True, True]])).matrices) == math.inf
    assert least(counterpart(program, np.ones((2, 2), dtype=bool)).matrices) == 0


def test_proposition_6_recourse_gains_nothing_at_worst_once_the_lowest_capacities_can_happen():
    def worst(day, outcomes):
        tree = TreeModel(whole(day), outcomes, range(LAST_PERIOD), np.ones(len(day.flights), dtype=bool)).worst()
        return tree.cost @ solve_highs(tree)

    reach = Reach()
    for example in map(storm, seeds(16)):
        day, outcomes = example.day, [outcome.capacities for outcome in example.outcomes]
        assert worst(day, [*outcomes, Forecast(example.weather, day).lowest.capacities]) == near(example.robust)
        reach.count(gained_before=worst(day, outcomes) < example.robust - 0.1)
    reach.require(gained_before=8)


@few
@given(stormy_days(max_outcomes=6))
def test_perfect_information_is_no_worse_than_the_tree_nor_the_tree_than_the_robust_plan(example):
    day, made = example
    worst, expected = (adapt(day, made, goal=goal, **EXACT) for goal in ("worst", "expected"))
    known = [brute_force(branch.plan.scenario).objective for branch in worst.branches]
    assert max(known) - 1e-4 <= worst.bound <= worst.objective <= robust(day, made, **EXACT).objective + 1e-4
    assert np.mean(known) - 1e-4 <= expected.objective <= worst.details["mean_cost"] + 1e-4
    assert worst.objective <= expected.details["worst_cost"] + 1e-4


def test_rules_that_see_more_cost_no_more():
    reach = Reach()
    for example in map(storm, seeds(6)):
        hourly, each_period, two_stage = (
            adapt(example.day, example.weather, policy="affine", **stages, **EXACT).objective
            for stages in ({}, {"stage_minutes": 15}, {"two_stage": True})
        )
        assert max(each_period, two_stage) - 1e-4 <= hourly <= example.robust + 1e-4
        reach.count(sooner_pays=each_period < hourly - 0.1, foresight_pays=two_stage < hourly - 0.1)
    reach.require(sooner_pays=2, foresight_pays=2)


def test_rules_over_an_outer_polyhedron_cost_at_least_the_relaxed_tree_of_the_outcomes():
    reach, stages = Reach(), range(LAST_PERIOD)
    for seed in seeds(16):
        day, made, outcomes, *_ = storm(seed)
        program = ruled(day, Forecast(made, day).polyhedron(), [Stage(start, start) for start in stages])
        tree = TreeModel(whole(day), [o.capacities for o in outcomes], stages, np.ones(len(day.flights), dtype=bool))
        by_rules, by_tree = least(counterpart(*program).matrices), least(tree.worst())
        assert by_rules >= by_tree - 1e-4
        reach.count(tight_where_rules_pay=by_tree == near(by_rules) and by_rules < static(seed) - 0.1)
    reach.require(tight_where_rules_pay=8)


def test_the_worst_total_is_less_than_the_sum_of_each_stage_s_own_worst():
    day = scenario([flight("A", 3, 4), flight("B", 8, 9)], ("ORD:arrival", 1), ("BOS:departure", 1), epsilon=0.0)
    policy = adapt(day, ensemble([change(0, 1, 0), change(4, 5, 0)], [change(9, 10, 0)]))
    each_worst = sum(max(day.cost(f, branch.plan.delays[f.name]) for branch in policy.branches) for f in day.flights)
    assert (policy.objective, each_worst) == (1, 2)


def test_a_period_may_depend_only_on_earlier_capacities():
    day = scenario([flight("A", 4, 6)], ("BOS:departure", 1), epsilon=0.0)
    closed = change(4, 5, 0, "BOS:departure")
    unannounced, announced = (adapt(day, ensemble([*sign, closed], [])) for sign in ([], [change(3, 4, 0)]))
    assert [branch.plan.cost for branch in unannounced.branches] == [1, 1]
    assert [branch.plan.cost for branch in announced.branches] == [1, 0]


def test_rules_need_slopes_of_either_sign():
    day = scenario([flight("A", 3, 4), flight("B", 8, 9)], ("ORD:arrival", 1), epsilon=0.0, max_delay_minutes=15)
    made = ensemble([change(0, 1, 0), change(4, 5, 0)], [change(9, 10, 0)])
    certain = counterpart(*ruled(day, Forecast(made, day).polyhedron(), [Stage(1, 1)]))
    lower = certain.matrices.lower.copy()
    lower[certain.slopes] = 0
    assert least(certain.matrices) == near(1) and least(replace(certain.matrices, lower=lower)) > 1.4


def test_a_rule_on_the_last_capacity_alone_forgets_what_it_has_seen():
    day = scenario([flight("A", 3, 4), flight("B", 8, 9)], ("ORD:arrival", 1), ("BOS:departure", 1), epsilon=0.0)
    polyhedron = Forecast(weather(HERALDED, phase(arrives=(9, 9)), budget=1), day).polyhedron()
    program, sees = ruled(day, polyhedron, [Stage(start, start) for start in range(12)])
    forgetful = sees & (decision_periods(whole(day))[:, None] - 1 == polyhedron.seen)
    corners = whole_points(polyhedron)
    assert written_out(program, sees, corners) < written_out(program, forgetful, corners) - 0.4
