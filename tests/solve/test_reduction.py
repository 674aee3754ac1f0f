from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairsky
from fairsky import Capacities
from fairsky.domain.plan.settings import Scope, Settings
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.plugins.terms import fairness_terms
from fairsky.solve import reduction
from fairsky.solve.clock import Clock
from fairsky.solve.engine import solve
from fairsky.solve.problem import Problem
from fairsky.solve.reduction import Reduction
from fairsky.testing import plans, scenarios
from fairsky.testing.strategies import scopes, windows
from tests.builders import flight, scenario

ROUTE = ("S1", 0), ("S2", 15)
DAY = scenario(
    [
        flight("A1", 0, 2, "DEN", "BOS", route=ROUTE),
        flight("A2", 2, 4, previous="A1", turnaround_minutes=15, route=ROUTE),
        flight("A3", 5, 7, "ORD", "DEN", previous="A2", route=ROUTE),
        flight("B1", 3, 5, route=ROUTE),
        flight("C1", 0, 2, "JFK", "LAX", route=ROUTE),
    ],
    ("ORD:arrival", 1),
    ("LAX:arrival", 1),
)


def problem_of(day, airports=("ORD",), **fairness):
    return Problem(Window.whole(Network(day)), fairness_terms(Settings(fairness, Scope(airports))))


@st.composite
def problems(draw):
    """A problem with few limits, in any window and perhaps with a surcharge that pays for delay, and a plan of it."""
    day = draw(scenarios(min_flights=3, flows=True, curves=True))
    rates = {resource: rates for resource, rates in day.capacities.rates.items() if draw(st.integers(0, 2)) == 0}
    plan = draw(plans(day.with_capacities(Capacities(rates))))
    metrics = draw(st.sets(st.sampled_from(["reversal", "overtaking", "sector-reversal"])))
    scope = replace(draw(scopes(day)), airports=("ORD",))
    weights = {name: 2 for name in sorted(metrics) if scope.sectors or not name.startswith("sector")}
    window, random = draw(windows(plan)), np.random.default_rng(draw(st.integers(0, 9)))
    shape = window.network.cost.shape
    surcharge = random.uniform(-4, 4, shape) * (random.random((shape[0], 1)) < 0.15) if draw(st.booleans()) else None
    return Problem(window, fairness_terms(Settings(weights, scope)), surcharge), window.network.timing(plan.delays)


@settings(max_examples=50)
@given(problems())
def test_the_smaller_problem_has_the_same_optimum_and_its_plans_are_plans_of_the_whole(example):
    whole, start = example
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reduction, "_WORTH_WHILE", 1.0)
        reduced = Reduction.of(whole)
    assert reduced.problem.admits(reduced.apply(start))
    assert reduced.problem.objective(reduced.apply(start)) <= whole.objective(start) + 1e-9
    best, part = (solve(each, Clock(), gap=0, method="monolithic") for each in (whole, reduced.problem))
    assert part.objective == pytest.approx(best.objective)
    for timing in part.timing, reduced.apply(start):
        assert whole.admits(reduced.invert(timing))
        assert whole.objective(reduced.invert(timing)) == pytest.approx(reduced.problem.objective(timing))


def test_only_the_arrivals_that_compete_and_their_later_legs_are_left_and_without_routes():
    left = Reduction.of(problem_of(DAY, reversal=1)).problem.network.scenario.flights
    assert [(f.name, f.previous, f.route) for f in left] == [("A2", None, ()), ("A3", "A2", ()), ("B1", None, ())]


def test_a_metric_that_may_depend_on_any_flight_leaves_the_problem_whole():
    assert Reduction.of(problem_of(DAY, **{"airline-delay": 1})) is None


def test_a_flight_that_is_left_out_takes_no_delay_even_if_that_is_free():
    day = replace(DAY, flights=[replace(each, delay_cost=((90, 0),)) for each in DAY.flights])
    delays = fairsky.plan(day, fairness={"reversal": 1}, fair_airports=["ORD"]).plan.delays
    assert delays["A1"] == delays["C1"] == (0, 0, 0)
