import itertools
import math

import numpy as np
import pytest
from hypothesis import given

import fairsky
from fairsky.domain.errors import InternalError, SolverError
from fairsky.domain.plan.settings import Settings
from fairsky.model.network import Network
from fairsky.model.ranks import require_ranks
from fairsky.model.window import Window
from fairsky.plugins.terms import fairness_terms
from fairsky.solve.clock import Clock
from fairsky.solve.fair import bounding
from fairsky.solve.highs import solve_highs
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.annealing import Annealing
from fairsky.solve.local.parts import Parts
from fairsky.solve.plain.search import relax_and_round
from fairsky.solve.pricing import Pricing
from fairsky.solve.problem import Problem
from fairsky.testing import scenarios
from tests.tuning import tune

DAY = fairsky.synthetic_day(seed=3, flights=300)


def problem_of(scenario, **fairness):
    return Problem(Window.whole(Network(scenario)), fairness_terms(Settings(fairness)))


def plain_guide(problem):
    return relax_and_round(Incumbent(Problem(problem.window), Clock(), 0.001)).guide()


@given(scenarios(max_flights=2, max_delay=2, flows=True, curves=True))
def test_margins_are_the_extra_cost_of_the_cheapest_plan_with_each_choice(scenario):
    problem = problem_of(scenario)
    network = problem.network
    limited = network.capacity.ravel() < 100
    prices = np.random.default_rng(0).uniform(0, 3, len(limited)) * limited
    capacity = network.capacity.ravel()
    margins = Pricing(problem.window, problem.table).margins(prices)
    network.capacity = np.full_like(network.capacity, 100)
    delays, holds = np.full(problem.table.shape, np.inf), np.full(len(network.due), np.inf)
    ways = [
        [
            *itertools.combinations_with_replacement(range(network.cancelled), len(marks)),
            (network.cancelled,) * len(marks),
        ]
        for marks in scenario.marks.values()
    ]
    for timing in filter(problem.admits, map(np.concatenate, itertools.product(*ways))):
        extra = problem.objective(timing) + prices @ (network.load(timing).ravel() - capacity) - margins.bound
        np.minimum.at(delays, (np.arange(len(timing)), timing), extra)
        np.minimum.at(holds, np.flatnonzero(network.holds(timing)), extra)
    assert margins.delays == pytest.approx(delays, abs=1e-6)
    assert margins.holds == pytest.approx(holds, abs=1e-6)


@pytest.mark.parametrize("fairness", [{"reversal": 5}, {"overtaking": 2, "airline-delay": 300}])
def test_the_relaxation_comes_near_the_linear_optimum_from_below(fairness):
    problem = problem_of(fairsky.synthetic_day(seed=1, flights=120), **fairness)
    best = Incumbent(problem, Clock(), 0.0)
    relaxation, _ = bounding.relax(best, list(problem.terms), plain_guide(problem))
    for _ in range(60):
        relaxation.advance()
    model = problem.model()
    require_ranks(model)
    program = model.compile().relaxed()
    optimum = program.cost @ solve_highs(program) + program.offset
    assert 0.99 * optimum <= best.bound <= optimum + 1e-6


def test_annealing_beats_the_plan_of_least_cost_on_the_fair_objective():
    problem = problem_of(DAY, reversal=10)
    least_cost = problem.network.timing(fairsky.plan(DAY, gap=0.01).plan.delays)
    found = Annealing(Incumbent(problem, Clock(), 0.0), plain_guide(problem), None, (0,)).run(Clock(), 200)
    assert problem.admits(found)
    assert problem.objective(found) < problem.objective(least_cost)


@pytest.mark.parametrize("choices", [{}, {"fairness": {"reversal": 2}, "gap": 0.1}])
def test_reaching_the_gap_gives_the_same_plan_each_time(choices):
    first, second = (fairsky.plan(DAY, time_limit=math.inf, **choices) for _ in range(2))
    assert first.status == "optimal"
    assert first.plan.delays == second.plan.delays


def test_a_solve_that_is_stopped_at_once_gives_rbs():
    result = fairsky.plan(DAY, fairness={"reversal": 1}, stop=lambda: True)
    assert (result.status, result.bound) == ("interrupted", None)
    assert result.plan.delays == fairsky.rbs(DAY).plan.delays


@pytest.mark.parametrize(("metric", "bounded"), [("reversal", True), ("airline-reversal", False)])
def test_a_metric_too_large_to_relax_is_bounded_only_if_it_counts_order(monkeypatch, metric, bounded):
    tune(monkeypatch, bounding, most_rows=-1)
    reports, enough = [], 3 + bounded  # RBS, the plan of least cost, its bound, and a better plan
    result = fairsky.plan(DAY, fairness={metric: 10}, progress=reports.append, stop=lambda: len(reports) >= enough)
    assert (result.bound is not None) == bounded


@pytest.mark.parametrize(("name", "gap", "best_known"), [("storm", 0.001, 3917.471), ("ctop-0", 0, 1950.201)])
def test_a_real_day_is_proven_and_confirmed_by_the_outside_checker(
    shared, check_plan, cli, tmp_path, name, gap, best_known
):
    day = shared / "scenarios" / name
    assert cli("plan", day, "--gap", gap, "--out", tmp_path).stdout.startswith("optimal")
    assert check_plan(day, tmp_path / "plan.csv")["cost"] == pytest.approx(best_known, rel=gap + 1e-6)


def test_a_failure_of_scip_on_one_part_leaves_the_plan_as_it_was(monkeypatch):
    def fail(*_, **__):
        raise SolverError("the solver SCIP failed")

    problem = problem_of(DAY, reversal=10)
    timing = problem.network.timing(fairsky.rbs(DAY).plan.delays)
    monkeypatch.setattr("fairsky.solve.exact.solve_scip", fail)
    assert Parts(problem, (0,)).improve(timing, plain_guide(problem), Clock()) is timing


def test_a_bound_is_checked_against_each_plan_whichever_comes_first():
    problem = problem_of(DAY)
    timing = problem.network.timing(fairsky.rbs(DAY).plan.delays)
    early, late = (Incumbent(problem, Clock(), 0.0) for _ in range(2))
    early.prove(problem.objective(timing) + 1)
    late.offer(timing)
    with pytest.raises(InternalError):
        early.offer(timing)
    with pytest.raises(InternalError):
        late.prove(problem.objective(timing) + 1)
