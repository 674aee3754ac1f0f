"""A solve with precedences, against a list of all plans."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from fairsky.model.precedence import Precedences
from fairsky.solve.clock import Clock
from fairsky.solve.engine import solve
from tests.theorems.crowds import TOLERANCE, crowd
from tests.theorems.examples import Reach, pick, seeds


def in_order(listing, pairs):
    """Which plans of a listing cross none of some pairs of marks."""
    network, timings = listing.problem.network, listing.timings
    at, flown = network.due + timings, timings < network.cancelled
    return np.all(
        [~(flown[:, first] & flown[:, second]) | (at[:, first] <= at[:, second]) for first, second in pairs], axis=0
    )


def test_a_solve_finds_the_best_plan_that_keeps_its_precedences_and_proves_no_more():
    reach = Reach()
    for seed in seeds(24):
        random, listing = np.random.default_rng(seed), crowd(seed, metrics=seed % 2)
        network = listing.problem.network
        marks = pick(random, network.landing, network.landing, network.takeoff).tolist()
        pairs = random.permutation(list(permutations(marks, 2)))[:3]
        if not (kept := in_order(listing, pairs)).any():
            continue
        problem, best = replace(listing.problem, precedences=Precedences(*pairs.T)), listing.objectives[kept].min()
        start = listing.timings[kept][-1]
        found = solve(problem, Clock(30), gap=0, starts=[start])
        assert (found.objective, found.bound) == pytest.approx((best, best), abs=10 * TOLERANCE)
        window = problem.precedences.around(problem.window, start)
        inside = np.array([window.holds(timing) for timing in listing.timings])
        assert window.holds(start) and kept[inside].all()
        reach.count(binding=best > listing.optimum + TOLERANCE)
    reach.require(binding=8)
