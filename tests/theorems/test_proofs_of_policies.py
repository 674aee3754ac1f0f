"""Each bound on a robust plan or a policy, against a list of all solutions or all policies."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from fairsky import adapt
from fairsky.domain.plan.settings import Settings
from fairsky.model.window import Window
from fairsky.plugins import Network
from fairsky.plugins.forecast import Forecast
from fairsky.plugins.terms import fairness_terms
from fairsky.solve.clock import Clock
from fairsky.solve.problem import Problem
from fairsky.solve.weather import restriction, rounding
from fairsky.solve.weather.affine import AffineSearch, Stage
from fairsky.solve.weather.robust import solve_counterpart
from fairsky.solve.weather.tree import TreeSearch
from fairsky.testing import brute_force
from tests.theorems.crowds import TOLERANCE, Witness, listed
from tests.theorems.examples import Reach, pick, randoms, seeds
from tests.theorems.formulations import random_formulation, solutions
from tests.theorems.storms import LAST_PERIOD, best_policy, storm
from tests.tuning import tune


def test_rounding_a_relaxation_and_fixing_by_reduced_cost_loses_no_better_solution():
    reach = Reach()
    for random in randoms(150):
        matrices, kept = replace(random_formulation(random, width=8), offset=20.0), []
        points, costs = solutions(matrices)
        if not len(points):
            continue
        start = pick(random, None, points[costs.argmax()], points[np.argsort(costs)[:2][-1]])
        gap, enough = pick(random, (0, 0), (0, 0), (0, 0), (0.03, 0), (0, 0.03))
        with patch.object(rounding, "solve_scip", side_effect=rounding.solve_scip) as scip:
            answer = rounding.solve_from_relaxation(matrices, Clock(), start, kept.append, gap, enough)
        assert answer.proven
        assert answer.bound <= costs.min() + TOLERANCE
        assert answer.objective - answer.bound <= max(gap, enough) * answer.objective + TOLERANCE
        assert np.allclose(answer.solution, kept[-1] if kept else start)
        assert all((points == solution.round()).all(axis=1).any() for solution in kept)
        if kept and scip.call_count > 1:
            last, known = scip.call_args.args[0], scip.call_args.kwargs["start"]
            fixed = (last.upper - last.lower < matrices.upper - matrices.lower).any()
            improved = known is not None and last.cost @ (known - kept[-1]) > 0.01
            reach.count(fixed_then_improved=fixed and improved)
    reach.require(fixed_then_improved=5)


def robust_start(example):
    lowest = Forecast(example.weather, example.day).lowest
    network = Network(lowest)
    return Window.whole(network), network.timing(brute_force(lowest).plan.delays)


@pytest.mark.parametrize("goal", ["worst", "expected"])
def test_a_tree_and_its_bound_meet_at_the_best_policy(goal):
    reach = Reach()
    for seed in seeds(16):
        example, least, reports = storm(seed), best_policy(seed, goal), []
        policy = adapt(example.day, example.weather, goal=goal, gap=0, progress=reports.append)
        assert (policy.status, [policy.objective, policy.bound]) == ("optimal", pytest.approx([least] * 2, abs=1e-4))
        assert all(report.bound is None or report.bound <= least + TOLERANCE for report in reports)
        foreseen = example.with_foresight(goal)
        assert foreseen - TOLERANCE <= least <= example.robust + TOLERANCE
        flown = all(delays for branch in policy.branches for delays in branch.plan.delays.values())
        reach.count(recourse_pays=flown and least < example.robust - 0.1, foresight_pays=foreseen < least - 0.1)
    reach.require(recourse_pays=8, foresight_pays=2)


@pytest.mark.parametrize("goal", ["worst", "expected"])
def test_a_search_near_the_robust_plan_proves_only_what_foresight_does(goal, monkeypatch):
    tune(monkeypatch, restriction, small=0)
    reach = Reach()
    for seed in seeds(16):
        example, least = storm(seed), best_policy(seed, goal)
        search = TreeSearch(*robust_start(example), example.outcomes, goal, Clock())
        assert search.run(range(LAST_PERIOD), margin=0, gap=0)
        foreseen = example.with_foresight(goal)
        assert 0.95 * foreseen <= search.bound <= foreseen + TOLERANCE
        reach.count(below_the_best_policy=foreseen < least - 0.1)
    reach.require(below_the_best_policy=2)


def test_rules_have_a_bound_only_from_a_search_of_them_all(monkeypatch):
    reach, stages = Reach(), [Stage(start, start) for start in range(LAST_PERIOD)]
    tune(monkeypatch, restriction, small=0)
    for example in map(storm, seeds(6)):
        polyhedron = Forecast(example.weather, example.day).polyhedron()
        near, whole = (AffineSearch(*robust_start(example), polyhedron, Clock()) for _ in range(2))
        assert near.run(stages, margin=1, gap=0)
        assert whole.run(stages, margin=example.day.max_delay, gap=0)
        assert near.bound is None
        assert whole.bound == pytest.approx(whole.rules.value, abs=1e-4)
        assert whole.bound <= near.rules.value + TOLERANCE
        reach.count(recourse_pays=whole.bound < example.robust - 0.1)
    reach.require(recourse_pays=3)


def test_the_counterpart_proves_the_cost_of_the_best_plan_that_fits_every_outcome():
    reach = Reach()
    for example in map(storm, seeds(16)):
        best = Witness(Problem(robust_start(example)[0]), stubborn=True)
        solve_counterpart(best, Network(example.day), Forecast(example.weather, example.day).polyhedron())
        assert max(best.claims) == pytest.approx(example.robust, abs=1e-4)
        reach.count(dearer_than_any_outcome=example.with_foresight("worst") < example.robust - 0.1)
    reach.require(dearer_than_any_outcome=10)


def test_the_counterpart_finds_and_proves_the_fair_optimum():
    reach, terms = Reach(), fairness_terms(Settings({"airline-delay": 3.0}))
    for example in map(storm, seeds(6)):
        listing = listed(Problem(robust_start(example)[0], terms))
        best = Witness(listing.problem, listing.timings[-1])
        solve_counterpart(best, Network(example.day), Forecast(example.weather, example.day).polyhedron())
        assert [best.objective, max(best.claims)] == pytest.approx([listing.optimum] * 2, abs=1e-4)
        reach.count(unfair=listing.optimum > example.robust + 0.1)
    reach.require(unfair=2)


@pytest.mark.parametrize("cut", ["fairsky.solve.weather.affine.relax", "fairsky.solve.weather.rounding.relax"])
def test_a_search_for_rules_that_is_cut_short_says_so_and_proves_nothing(cut, monkeypatch):
    example = storm(0)
    tune(monkeypatch, restriction, small=0)
    monkeypatch.setattr(cut, lambda matrices, clock: None)
    search = AffineSearch(*robust_start(example), Forecast(example.weather, example.day).polyhedron(), Clock())
    assert not search.run([Stage(start, start) for start in range(LAST_PERIOD)], margin=1, gap=0)
    assert search.bound is None
