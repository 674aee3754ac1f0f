"""Costs that are huge, tiny or far apart give the right plan with a true bound, or a refusal."""

import random
from dataclasses import replace

import numpy as np
import pytest

import fairsky
from fairsky.domain.errors import InputError, SolverError
from fairsky.domain.plan.settings import Settings
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.plugins.terms import fairness_terms
from fairsky.solve import monolithic
from fairsky.solve.clock import Clock
from fairsky.solve.engine import solve
from fairsky.solve.problem import Problem
from fairsky.testing import brute_force
from tests.builders import flight, scenario
from tests.trading import one_free_slot
from tests.weather import FOG, queue

METHODS = ["auto", "monolithic"]


def crowd(*weights, minutes=45, **settings):
    """Flights of different airlines that are all due at once, where one can land in each period."""
    flights = [flight(f"{'ABCDEF'[number]}1", 0, 4, weight=weight) for number, weight in enumerate(weights)]
    return scenario(flights, ("ORD:arrival", 1), max_delay_minutes=minutes, epsilon=0.0, **settings)


def landings(result):
    return [delays and delays[-1] for delays in result.plan.delays.values()]


def weighted(day, factor):
    flights = tuple(replace(each, weight=factor * each.weight) for each in day.flights)
    return replace(day, flights=flights, cancellation_cost=factor * day.cancellation_cost)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fairness", [{}, {"airline-delay": 0.1}, {"reversal": 1e15}])
@pytest.mark.parametrize("airborne_cost", [2, 1e6])
def test_a_huge_cancellation_cost_that_nobody_pays_changes_nothing(method, fairness, airborne_cost):
    day = crowd(1.1, 2.3, 3.7, cancellation_cost=1e15, airborne_cost=airborne_cost)
    result = fairsky.plan(day, fairness=fairness, method=method, gap=0)
    usual = fairsky.plan(crowd(1.1, 2.3, 3.7), fairness={name: min(weight, 9) for name, weight in fairness.items()})
    assert (result.status, landings(result)) == ("optimal", [2, 1, 0])
    assert result.bound == pytest.approx(usual.objective)


@pytest.mark.parametrize("method", METHODS)
def test_a_huge_cost_that_must_be_paid_does_not_hide_the_delays(method):
    dear = crowd(1, 2, 3, 4, 5, minutes=45, cancellation_cost=1e15)
    flights = (replace(dear.flights[0], cancellation_cost=1e14), *dear.flights[1:])
    result = fairsky.plan(replace(dear, flights=flights), method=method)
    assert (result.status, landings(result)) == ("optimal", [None, 3, 2, 1, 0])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factor", [1e-12, 1e8])
def test_the_unit_of_cost_does_not_matter(method, factor):
    result = fairsky.plan(weighted(crowd(1, 2, 3), factor), fairness={"airline-delay": 0.1}, method=method, gap=0)
    assert landings(result) == [2, 1, 0]
    assert result.bound / factor == pytest.approx(4 + 0.1 * 8 / 3)


@pytest.mark.parametrize("method", METHODS)
def test_a_sunk_cost_may_be_taken_off_the_table(method):
    network = Network(crowd(1, 2, 3, cancellation_cost=1e15))
    start, first = network.timing({"B1": (0, 0), "C1": (1, 1)}), np.arange(3) == 0
    window = Window.at(network, start).where(first, Window.whole(network))
    sunk = np.zeros_like(network.cost)
    sunk[network.landing[0]] = -1e15
    solution = solve(Problem(window, surcharge=sunk), Clock(), method=method, starts=[start])
    assert (solution.objective, solution.bound, solution.status) == (2, pytest.approx(2), "optimal")


@pytest.mark.parametrize("seed", range(40))
def test_extreme_days_agree_with_enumeration(seed):
    draw = random.Random(seed)
    weights = draw.choice([(1, 2), (1, 1e9), (1e9, 4e8), (1e-12, 3e-12), (0, 1e-9, 1)])
    flights = [
        flight(f"{draw.choice('AB')}{number}", due - 3, due, weight=draw.choice(weights))
        for number, due in enumerate(draw.choices([4, 5], k=4))
    ]
    costs = {"cancellation_cost": draw.choice([1e-9, 1e3, 1e9, 1e15]), "airborne_cost": draw.choice([1, 2, 1e6])}
    day = scenario(flights, ("ORD:arrival", 1), ("BOS:departure", 1), max_delay_minutes=draw.choice([15, 45]), **costs)
    fairness = {draw.choice(["reversal", "overtaking", "airline-delay", "airline-reversal"]): draw.choice([0, 0.5, 3])}
    terms = fairness_terms(Settings(fairness))
    least = brute_force(day, penalty=lambda plan: sum(term.weight * term.measure(plan) for term in terms)).objective
    result = fairsky.plan(day, fairness=fairness, method=METHODS[seed % 2], gap=1e-6)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least, rel=1e-5, abs=0)
    assert result.bound == pytest.approx(least, rel=1e-5, abs=0)


@pytest.mark.filterwarnings("ignore::fairsky.InputWarning")
@pytest.mark.parametrize("choices", [{}, {"goal": "expected"}, {"policy": "affine"}])
def test_a_policy_does_not_depend_on_the_unit_or_on_a_cost_that_nobody_pays(choices):
    usual = fairsky.adapt(queue(), FOG, gap=0, **choices).objective
    for factor in 1e-12, 1e9:
        day = replace(weighted(queue(), factor), cancellation_cost=1e15)
        assert fairsky.adapt(day, FOG, gap=0, **choices).objective / factor == pytest.approx(usual)


@pytest.mark.parametrize("method", METHODS)
def test_a_robust_plan_does_not_depend_on_a_cost_that_nobody_pays(method):
    result = fairsky.robust(replace(weighted(queue(), 1.01), cancellation_cost=1e15), FOG, method=method, gap=0)
    assert (result.objective, result.bound) == pytest.approx((20.2, 20.2))


def test_a_policy_that_must_weigh_a_huge_cost_against_minutes_is_refused():
    with pytest.raises(InputError, match=r"too far apart.* 1e\+15 for A\d"):
        fairsky.adapt(replace(queue(), cancellation_cost=1e15, max_delay_minutes=30), FOG)


@pytest.mark.parametrize("factor", [1e-12, 1e9])
def test_trades_do_not_depend_on_the_unit(factor):
    plan, offers = one_free_slot()
    scaled = fairsky.Plan(replace(weighted(plan.scenario, factor), cancellation_cost=1e15), plan.delays).with_slots()
    result, usual = fairsky.trade(scaled, offers), fairsky.trade(plan, offers)
    assert result.plan.delays == usual.plan.delays
    assert result.bound / factor == pytest.approx(usual.bound)


@pytest.mark.parametrize(("cost", "error"), [(1e3, SolverError), (1e15, InputError)])
def test_a_solver_that_fails_is_blamed_on_the_costs_only_if_they_are_extreme(monkeypatch, cost, error):
    def fail(*_, **__):
        raise SolverError("the solver SCIP failed")

    monkeypatch.setattr(monolithic, "solve_scip", fail)
    with pytest.raises(error):
        fairsky.plan(crowd(1, 2, 3, cancellation_cost=cost), method="monolithic")


def test_a_proof_that_falls_short_with_time_to_spare_is_not_a_time_limit(monkeypatch):
    solve_scip = monolithic.solve_scip

    def blunt(matrices, clock, **_):
        answer = solve_scip(matrices, clock)
        return replace(answer, bound=answer.bound - 1)

    monkeypatch.setattr(monolithic, "solve_scip", blunt)
    result = fairsky.plan(crowd(1, 2, 3), method="monolithic")
    assert (result.status, result.objective, result.bound) == ("feasible", 4, pytest.approx(3))
