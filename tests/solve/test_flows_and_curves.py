"""Every solver on days with capacities on flows and entries, and with cost curves that are not convex."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
from hypothesis import given, settings

import fairsky
from fairsky import Flow, Offer, Plan, Rate, Resource
from fairsky.domain.plan.settings import Settings
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.plugins.terms import fairness_terms
from fairsky.solve.clock import Clock
from fairsky.solve.engine import solve
from fairsky.solve.highs import solve_highs
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.annealing import Annealing
from fairsky.solve.local.guide import Guide
from fairsky.solve.plain.columns import Columns
from fairsky.solve.plain.pool import Pool
from fairsky.solve.pricing import Pricing
from fairsky.solve.problem import Problem
from fairsky.testing import brute_force, plans, scenarios
from tests.builders import at, flight, scenario
from tests.weather import change, ensemble

DAYS = scenarios(flows=True, curves=True)


def problem_of(day, **fairness):
    return Problem(Window.whole(Network(day)), fairness_terms(Settings(fairness)))


@pytest.fixture(scope="module")
def busy():
    """A day whose only limits are a ground stop, a rate on one airline's landings, and every sector's entries."""
    day = fairsky.synthetic_day(seed=2, flights=60)
    curves = cycle([(), ((15, 1), (30, 2), (30, 12)), ((15, 4), (90, 6))])
    flights = [replace(each, delay_cost=curve) for each, curve in zip(day.flights, curves, strict=False)]
    flows = Flow("stop", destinations=day.busiest(2)), Flow("own", airlines=[flights[0].airline])
    noon, end = sorted(marks[0] for marks in day.marks.values())[30], day.horizon.stop
    rows = [(Resource("stop", "departure"), Rate(noon, noon + 4, 0)), (Resource("own", "arrival"), Rate(0, end, 1))]
    rows += [(resource, Rate(0, end, 1)) for resource in day.limitable if resource.kind == "entry"]
    return replace(day, flights=flights, flows=flows, capacities=fairsky.Capacities.from_rows(rows))


@pytest.mark.parametrize("fairness", [{}, {"reversal": 3, "airline-delay": 2}])
@settings(max_examples=15)
@given(day=DAYS)
def test_both_methods_reach_the_brute_force_optimum(fairness, day):
    problem = problem_of(day, **fairness)
    best = brute_force(day, penalty=lambda plan: sum(term.weight * term.measure(plan) for term in problem.terms))
    for method in "auto", "monolithic":
        found = solve(problem, Clock(), gap=0, method=method)
        assert (found.objective, found.bound) == pytest.approx((best.objective,) * 2, abs=1e-5)


@given(plans(DAYS))
def test_a_column_and_a_priced_day_take_the_cells_that_the_network_counts(plan):
    problem = problem_of(plan.scenario)
    network, timing = problem.network, problem.network.timing(plan.delays)
    load = network.load(timing).ravel()
    pool = Pool(network, problem.table, network.timing({}))
    pool.add(timing, np.arange(len(network.aircraft) - 1))
    assert pool.load.sum(axis=0).tolist() == load.tolist()
    prices = np.random.default_rng(0).random(len(load))
    assert Pricing(problem.window, problem.table).totals(timing, prices).sum() == pytest.approx(
        plan.cost + prices @ load
    )


def test_column_generation_and_annealing_come_near_the_linear_optimum(busy):
    problem = problem_of(busy)
    linear = problem.model().compile().relaxed()
    optimum = linear.cost @ solve_highs(linear) + linear.offset
    columns = Columns(best := Incumbent(problem, Clock(), 0.0))
    columns.settle(columns.approach())
    assert best.bound == pytest.approx(optimum)
    crowded = Guide.of(problem.network, problem.window.least, columns.prices)
    assert not problem.admits(crowded.rounded())
    assert problem.objective(Annealing(best, crowded, None, (0,)).run(Clock(), 100)) <= 1.15 * optimum


def test_an_outside_checker_finds_the_same_cost(busy, check_plan, tmp_path):
    network = Network(busy)
    timing = solve(Problem(Window.whole(network)), Clock(), gap=0.2).timing
    plan = Plan(busy, network.delays(timing)).with_slots()
    fairsky.save(fairsky.Result(plan, "feasible", plan.cost), tmp_path)
    assert check_plan(tmp_path / "scenario", tmp_path / "plan.csv")["cost"] == pytest.approx(plan.cost, abs=1e-3)


@pytest.mark.parametrize(("limit", "trades"), [("east:departure", 0), ("S1:entry", 0), ("east:arrival", 1)])
def test_no_trade_moves_a_flight_into_a_stop(limit, trades):
    flights = [flight("A1", 0, 3, "DEN"), flight("A2", 1, 3, route=(("S1", 0),))]
    day = replace(scenario(flights, ("ORD:arrival", 1), (limit, 0, 0, 2)), flows=[Flow("east", "BOS")])
    plan = Plan(day, {"A1": (0, 0), "A2": (1, 1)}).with_slots()
    assert fairsky.trade(plan, [Offer("o", "A", "A1", at(4), "A2", at(3))]).details["trades"] == trades


@pytest.mark.parametrize("limit", ["east:departure", "S1:entry"])
def test_a_tree_waits_for_a_stop_only_in_the_outcome_that_has_it(limit):
    day = replace(scenario([flight("A1", 4, 6, route=(("S1", 0),))], epsilon=0), flows=[Flow("east", "BOS")])
    policy = fairsky.adapt(day, ensemble([], [change(2, 6, 0, limit)]), goal="expected")
    assert [branch.plan.delays["A1"] for branch in policy.branches] == [(0, 0), (2, 2)]
