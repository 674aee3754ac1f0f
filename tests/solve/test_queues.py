import numpy as np
import pytest

from fairsky.domain.plan.settings import Scope, Settings
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.plugins.terms import fairness_terms
from fairsky.practice.rbs import ration_by_schedule
from fairsky.solve.clock import Clock
from fairsky.solve.engine import solve
from fairsky.solve.fair.queues import long_queues
from fairsky.solve.problem import Problem
from tests.builders import flight, scenario

LIMITS = ("ORD:arrival", 3), ("ORD:arrival", 1, 4, 12)


def program(*limits, **settings):
    """Eighteen arrivals of unequal weights queue at ORD. Some aircraft fly on at once, and come back."""
    random, flights = np.random.default_rng(4), []
    for number, due in enumerate(random.integers(3, 9, 14).tolist()):
        flights.append(flight(f"A{number}", due - 2, due, weight=float(random.choice([1, 1, 4]))))
        if number % 4 == 0:
            flights.append(flight(f"A{number}b", due, due + 1, "ORD", "DEN", previous=f"A{number}"))
            flights.append(flight(f"A{number}c", due + 1, due + 2, "DEN", "ORD", previous=f"A{number}b"))
    return scenario(flights, *LIMITS, *limits, **{"max_delay_minutes": 240, **settings})


def problem_of(day, fairness):
    window = Window.whole(Network(day))
    return Problem(window, fairness_terms(Settings(fairness, Scope(("ORD",))))), ration_by_schedule(window)


@pytest.mark.parametrize("fairness", [{"reversal": 10}, {"overtaking": 1}, {"reversal": 2, "overtaking": 1}])
def test_a_long_queue_is_solved_to_the_monolithic_optimum(fairness):
    problem, start = problem_of(program(), fairness)
    assert len(long_queues(problem, start)) == len(fairness)
    fast, slow = (solve(problem, Clock(), gap=0, method=method, starts=[start]) for method in ("auto", "monolithic"))
    assert (fast.status, fast.objective, fast.bound) == ("optimal", *[pytest.approx(slow.objective)] * 2)
    assert fast.objective < problem.objective(start)


@pytest.mark.parametrize(
    ("day", "fairness"),
    [
        (program(("BOS:departure", 2)), {"reversal": 1}),
        (program(max_delay_minutes=180), {"reversal": 1}),
        (program(("ORD:arrival", 0, 3, 20)), {"reversal": 1}),
        (program(), {"reversal": 1, "airline-delay": 1}),
    ],
    ids=["another limit", "short delays", "cancellations", "another metric"],
)
def test_other_problems_are_left_to_the_general_search(day, fairness):
    assert not long_queues(*problem_of(day, fairness))
