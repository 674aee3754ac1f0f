"""The model and both solve methods against brute force."""

import math
import threading
from contextlib import suppress
from dataclasses import replace
from itertools import count
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, note
from hypothesis import strategies as st

from fairsky.domain.audit.rules import violations
from fairsky.domain.errors import NoPlanError
from fairsky.domain.plan.settings import Settings
from fairsky.model.window import Window
from fairsky.plugins import Network, Plan
from fairsky.plugins.registry import registry
from fairsky.plugins.terms import Term, fairness_terms
from fairsky.solve.clock import Clock
from fairsky.solve.engine import solve
from fairsky.solve.fair.search import FairParameters
from fairsky.solve.highs import solve_highs
from fairsky.solve.problem import Problem
from fairsky.testing import brute_force, plans, scenarios
from fairsky.testing.describe import describe_scenario
from fairsky.testing.strategies import scopes, windows
from plugins.example.fairsky_worst_airline import WorstAirline
from tests.builders import at, flight
from tests.sabotage import refute, rows_dropped
from tests.theorems.examples import examples

pytestmark = pytest.mark.filterwarnings("ignore::fairsky.domain.errors.InputWarning")
METRICS = [entry.name for entry in registry().installed("fairness metric")]
WEIGHTS = st.sampled_from([10.0, 1.0, 0.3, 200.0])


@st.composite
def contested_days(draw):
    """Any two flights, and two more for which the cheapest plan is unfair by every metric."""
    day = draw(scenarios(min_flights=2, max_flights=2))
    route, late = (("S1", 0),), draw(st.integers(2, 3))
    leader = flight("A8", 0, 1, route=route, earliest=at(1 + late), weight=draw(WEIGHTS))
    follower = flight("B9", 1, 2, route=route, weight=draw(WEIGHTS))
    day = replace(day, flights=(*day.flights, leader, follower), max_delay_minutes=45, cancellation_cost=100)
    note(describe_scenario(day))
    return day


@st.composite
def problems(draw, metrics=(), *, partial=False, contested=False):
    """A whole day, or with `partial` some window of it under a surcharge, which may hold no plan at all."""
    day = draw(contested_days() if contested else scenarios(min_flights=3))
    window, surcharge = Window.whole(Network(day)), None
    if partial:
        window = draw(windows(draw(plans(day))))
        if draw(st.integers(0, 3)) == 3:
            note("No flight that may fly may be cancelled")
            window = replace(window, may_cancel=~window.may_fly)
        if seed := draw(st.integers(0, 99)):
            surcharge = np.random.default_rng(seed).integers(-1, 4, window.network.cost.shape).astype(float)
            note(f"Surcharge: {surcharge.tolist()}")
    weights = {name: draw(WEIGHTS) for name in metrics}
    note(f"Fairness: {weights}")
    return Problem(window, fairness_terms(Settings(weights, draw(scopes(day)))), surcharge)


def optimum(problem):
    """The least objective, from the rules and each metric's `measure` alone."""
    network, window = problem.network, problem.window

    def price(flight, way):
        number = network.index[flight.name]
        marks = np.arange(network.takeoff[number], network.landing[number] + 1)
        if way is None:
            allowed = window.may_cancel[number]
        else:
            allowed = window.may_fly[number] and all(window.least[marks] <= way) and all(way <= window.most[marks])
        extra = 0 if problem.surcharge is None else problem.surcharge[marks, way or -1].sum()
        return network.scenario.cost(flight, way) + extra if allowed else math.inf

    def penalty(plan):
        return sum(term.weight * term.metric.measure(plan, term.scope) for term in problem.terms)

    return brute_force(network.scenario, price=price, penalty=penalty).objective


def plan_of(problem, timing):
    return Plan(problem.network.scenario, problem.network.delays(timing))


def methods_agree(problem):
    least = optimum(problem)
    for method in "monolithic", "auto":
        note(f"Method: {method}")
        reports = []
        clock = Clock(30, reports.append)
        if least == math.inf:
            with pytest.raises(NoPlanError, match="no plan fits"):
                solve(problem, clock, gap=0, method=method)
            continue
        found = solve(problem, clock, gap=0, method=method)
        assert violations(plan_of(problem, found.timing)) == []
        assert problem.window.holds(found.timing)
        assert (found.status, found.objective) == ("optimal", pytest.approx(least, abs=1e-4))
        assert max(report.bound for report in [*reports, found] if report.bound is not None) <= least + 1e-4


@examples(45)
@given(problems())
def test_both_methods_find_the_least_cost(problem):
    methods_agree(problem)


@examples(45)
@given(problems(partial=True))
def test_both_methods_find_the_least_cost_in_part_of_the_day_under_a_surcharge(problem):
    methods_agree(problem)


@pytest.mark.parametrize("metric", METRICS)
@examples(16)
@given(data=st.data())
def test_both_methods_find_the_fair_optimum(metric, data):
    methods_agree(data.draw(problems([metric], contested=True)))


@examples(40)
@given(st.lists(st.sampled_from(METRICS), min_size=1, max_size=3, unique=True), st.data())
def test_both_methods_find_the_optimum_of_several_metrics_in_part_of_the_day_under_a_surcharge(metrics, data):
    methods_agree(data.draw(problems(metrics, partial=True, contested=True)))


@examples(16)
@given(problems(contested=True), WEIGHTS)
def test_both_methods_find_the_optimum_of_a_metric_that_has_only_measure_and_formulate(problem, weight):
    methods_agree(replace(problem, terms=(Term(WorstAirline(), weight, Settings().scope),)))


def search_is_sound(problem, steps=150):
    """The search that large days get, which small ones skip. It is stopped after so many steps, and not by a time."""
    least, reports, taken = optimum(problem), [], count()
    assume(least < math.inf)

    def stop():
        return threading.current_thread() is not threading.main_thread() and next(taken) > steps

    with patch("fairsky.solve.fair.search.PARAMETERS", FairParameters(tiny_table=-1)), suppress(NoPlanError):
        found = solve(problem, Clock(math.inf, reports.append, stop), gap=0)
        assert violations(plan_of(problem, found.timing)) == []
        assert problem.window.holds(found.timing)
        assert least - 1e-4 <= found.objective <= (least + 1e-4 if found.status == "optimal" else math.inf)
    assert all(report.bound <= least + 1e-4 for report in reports if report.bound is not None)


@examples(20)
@given(st.lists(st.sampled_from(METRICS), min_size=1, max_size=2, unique=True), st.booleans(), st.data())
def test_the_bound_of_the_search_for_large_days_never_passes_the_optimum(metrics, partial, data):
    search_is_sound(data.draw(problems(metrics, partial=partial, contested=True)))


def model_is_exact(problem):
    """Unlike a solve, which audits what it is offered, this takes the model's word."""
    model, least = problem.model(), optimum(problem)
    solution = solve_highs(model.compile())
    assert (math.inf if solution is None else model.objective.value(solution)[0]) == pytest.approx(least, abs=1e-4)
    assert solution is None or violations(plan_of(problem, model.decode(solution))) == []


@examples(45)
@given(problems(partial=True))
def test_the_model_has_the_optimum_of_the_rules(problem):
    model_is_exact(problem)


@pytest.mark.parametrize("family", ["time", "route", "turn", "aircraft", "capacity"])
def test_the_model_is_wrong_without_any_one_family_of_rows(family):
    with rows_dropped(family):
        refute(model_is_exact, problems(partial=True))
