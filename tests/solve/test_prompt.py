from dataclasses import replace

import pytest
from hypothesis import given

from fairsky.domain.plan.settings import Scope, Settings
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.plugins.terms import fairness_terms
from fairsky.solve.clock import Clock
from fairsky.solve.engine import solve
from fairsky.solve.problem import Problem
from fairsky.solve.prompt import prompt
from fairsky.testing import plans, scenarios
from tests.builders import flight, scenario

FREE = ((90, 0),)


def free_of_charge(day):
    return replace(day, flights=[replace(each, delay_cost=FREE) for each in day.flights])


def problem_of(day, **fairness):
    return Problem(Window.whole(Network(day)), fairness_terms(Settings(fairness, Scope(None, ("S1",)))))


@given(plans(scenarios(min_flights=3, flows=True).map(free_of_charge)))
def test_a_prompter_plan_fits_and_is_no_later_and_no_worse(plan):
    problem = problem_of(plan.scenario, overtaking=1, **{"sector-reversal": 1})
    timing = problem.network.timing(plan.delays)
    sooner = prompt(problem, timing)
    assert problem.admits(sooner)
    assert (sooner <= timing).all()
    assert problem.objective(sooner) <= problem.objective(timing) + 1e-9


@pytest.mark.parametrize(("fairness", "last"), [({}, 0), ({"reversal": 1}, 2)])
def test_free_delay_is_kept_only_for_a_capacity_an_aircraft_or_the_order(fairness, last):
    flights = [
        flight("A1", 0, 2, "BOS"),
        flight("A2", 3, 5, "ORD", "DEN", previous="A1"),
        flight("B1", 1, 3, "JFK"),
    ]
    problem = problem_of(free_of_charge(scenario(flights, ("BOS:departure", 0, 0, 3))), **fairness)
    late = problem.network.timing({"A1": (5, 5), "A2": (6, 6), "B1": (4, 4)})
    for timing in prompt(problem, late), solve(problem, Clock(0), starts=[late]).timing:
        assert problem.network.delays(timing) == {"A1": (3, 3), "A2": (2, 2), "B1": (last, last)}
