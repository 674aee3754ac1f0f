"""Each bound and margin that the search for a plan rests on, against a list of all plans.

A solve of a small day finds the optimum before it needs a proof, so these call the proofs themselves.
"""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from fairsky import Capacities
from fairsky.model.linear import Matrices
from fairsky.model.ranks import require_ranks
from fairsky.model.window import Window
from fairsky.plugins import Network, Scope
from fairsky.plugins.registry import registry
from fairsky.plugins.terms import Term
from fairsky.solve.clock import Clock
from fairsky.solve.exact import proofs
from fairsky.solve.fair import bounding
from fairsky.solve.fair.certificate import reduced_costs
from fairsky.solve.highs import solve_highs
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.guide import Guide
from fairsky.solve.plain.columns import Columns
from fairsky.solve.pricing import Margins, Pricing
from fairsky.solve.problem import Problem
from tests.builders import flight, scenario
from tests.theorems.crowds import TOLERANCE, Witness, crowd, crowded_problem, listed
from tests.theorems.examples import Reach, pick, randoms, seeds


def random_prices(random, network):
    limited = network.capacity.ravel() <= len(network.takeoff)
    return random.uniform(0, 3, len(limited)) * limited * (random.random(len(limited)) < 0.4)


def linear_optimum(model):
    matrices = model.compile().relaxed()
    solution = solve_highs(matrices)
    return math.inf if solution is None else matrices.cost @ solution + matrices.offset


def check_margins(listing, margins):
    """No plan is cheaper than any of its margins says. Return whether a delay's, and a hold's, had nothing to spare."""
    tight = []
    for margin, cheapest in zip((margins.delays, margins.holds), listing.cheapest_with(), strict=True):
        margin, cheapest = margin[cheapest < math.inf], cheapest[cheapest < math.inf]
        assert (margins.bound + margin <= cheapest + TOLERANCE).all()
        tight.append((cheapest - margins.bound < 1.01 * margin)[margin > 0.5].any())
    return tight


def test_the_lagrangian_bound_and_margins_are_those_of_the_plans_that_ignore_capacity_and_pay_for_it():
    reach = Reach()
    for random in randoms(40):
        problem = crowded_problem(random, flights=3)
        network, prices = problem.network, random_prices(random, problem.network)
        free = listed(problem, network.scenario.with_capacities(Capacities()))
        paying = free.objectives + [prices @ (network.load(t) - network.capacity).ravel() for t in free.timings]
        pricing = Pricing(problem.window, problem.table)
        choice = pricing.choose(prices)
        assert choice.bound == pytest.approx(paying.min(initial=math.inf))
        if choice.bound < math.inf:
            margins, (delays, holds) = pricing.margins(prices), free.cheapest_with(paying)
            assert margins.bound + margins.delays == pytest.approx(delays)
            assert margins.bound + margins.holds == pytest.approx(holds)
            assert paying[(free.timings == choice.timing).all(axis=1)] == pytest.approx([choice.bound])
            assert pricing.totals(choice.timing, prices) == pytest.approx(choice.totals)
            dearest = pricing.totals(free.timings[-1], prices).sum() - prices @ network.capacity.ravel()
            assert dearest == pytest.approx(paying[-1])
            reach.count(priced=choice.bound != free.optimum, connected=network.previous.max() >= 0)
    reach.require(priced=30, connected=8)


def test_column_generation_proves_the_linear_optimum_and_no_more():
    reach = Reach()
    for listing in map(crowd, seeds(80)):
        best, linear = Witness(listing.problem, stubborn=True), linear_optimum(listing.problem.model())
        columns = Columns(best)
        if not best.done:
            columns.settle(columns.approach())
        assert max(best.claims) == pytest.approx(linear, abs=1e-4)
        assert max(best.claims) <= listing.optimum + TOLERANCE
        if listing.optimum < math.inf:
            delay, hold = check_margins(listing, columns.pricing.margins(columns.prices))
            reach.count(tight_delay=delay, tight_hold=hold, priced=columns.prices.any())
        reach.count(fractional=linear < listing.optimum - 0.01, impossible=linear == math.inf)
    reach.require(tight_delay=30, tight_hold=15, priced=30, fractional=3, impossible=3)


def test_a_plan_that_is_as_dear_as_can_be_is_not_proven_impossible():
    for random in randoms(5):
        problem = crowded_problem(random)
        grounded = replace(problem.window, may_fly=np.zeros(4, dtype=bool), may_cancel=np.ones(4, dtype=bool))
        table = np.zeros_like(problem.table)
        table[:, -1] = 5.0
        listing = listed(replace(problem, window=grounded, surcharge=table - problem.network.cost))
        best = Witness(listing.problem, stubborn=True)
        Columns(best)
        assert max(best.claims) == pytest.approx(listing.optimum)


def with_free_variables(random, rest, first=3, height=6):
    """A formulation whose later variables may lack either bound, and duals at which it has an optimum."""
    rows = random.choice([-2.0, -1, 0, 0, 1, 1, 3], (height, first + rest))
    equal, point = random.random(height) < 0.2, random.integers(0, 2, first + rest)
    duals = np.where(equal, random.normal(size=height), random.random(height) * (random.random(height) < 0.7))
    open_ = np.arange(first + rest) >= first
    lower = np.where(open_ & (random.random(first + rest) < 0.3), -np.inf, -1.0 * open_)
    upper = np.where(open_ & (random.random(first + rest) < 0.6), np.inf, 1.0 + open_)
    reduced = random.normal(size=first + rest)
    reduced[np.isinf(np.where(reduced > 0, lower, upper))] = 0
    limit = rows @ point + ~equal * random.integers(0, 3, height)
    return Matrices(reduced - duals @ rows, 3.0, lower, upper, ~open_, sparse.csr_array(rows), limit, equal), duals


def least_cost_given(matrices, values):
    fixed, rows, equal = matrices.fixed(values), matrices.rows.toarray(), matrices.equal
    bounds = np.column_stack([fixed.lower, fixed.upper])
    found = linprog(fixed.cost, rows[~equal], fixed.limit[~equal], rows[equal], fixed.limit[equal], bounds)
    return found.fun + fixed.offset if found.success else math.inf


def test_the_certificate_holds_at_every_point_however_rough_the_duals():
    reach, points = Reach(), np.indices((2, 2, 2)).reshape(3, -1).T.astype(float)
    for random in randoms(60):
        matrices, duals = with_free_variables(random, rest=pick(random, 1, 2, 4))
        least = np.array([least_cost_given(matrices, point) for point in points])
        exact = reduced_costs(matrices, duals, 3)
        later = (matrices.cost + duals @ matrices.rows)[3:].round(9)
        ends = np.select([later > 0, later < 0], [matrices.lower[3:], matrices.upper[3:]])
        assert exact[0] == pytest.approx((matrices.cost + duals @ matrices.rows)[:3])
        assert exact[1] == pytest.approx(matrices.offset + later @ ends - duals @ matrices.limit)
        for error in 0, 1e-6, 1e-3, 0.3, 3:
            rough = duals + error * random.normal(size=len(duals))
            rough[random.random(len(duals)) < min(error, 0.3)] = 0
            rough = np.where(matrices.equal, rough, np.maximum(rough, 0))
            reduced, rest = reduced_costs(matrices, rough, 3)
            assert (points @ reduced + rest <= least + TOLERANCE).all()
            changed = not np.allclose(reduced, (matrices.cost + rough @ matrices.rows)[:3], rtol=0, atol=1e-9)
            reach.count(mended=changed and rest > -math.inf, given_up=rest == -math.inf)
            reach.count(barely_hurt=error == 1e-6 and changed and abs(rest - exact[1]) < 1e-3)
    reach.require(mended=50, given_up=10, barely_hurt=10)


@pytest.mark.parametrize("scale", [1, 1e-13])
@pytest.mark.parametrize(("equal", "mended"), [(False, [0.125, 0.25, 5]), (True, [-0.75, 2, 5])])
def test_mending_takes_no_more_from_the_duals_than_it_must(equal, mended, scale):
    """The last variable has no upper bound and costs 1, but the first two rows would pay 8 for it."""
    rows = sparse.csr_array(np.column_stack([np.eye(3), [-4, -2, 0]]))
    cost, upper = scale * np.eye(4)[3], np.array([1, 1, 1, np.inf])
    matrices = Matrices(cost, 0.0, np.zeros(4), upper, upper < 2, rows, np.ones(3), np.array([equal, False, False]))
    reduced, rest = reduced_costs(matrices, scale * np.array([1.0, 2, 5]), 3)
    assert [*reduced / scale, rest / scale] == pytest.approx([*mended, -sum(mended)])


def relaxation_of(best, terms, start):
    network = best.problem.network
    return bounding.relax(best, terms, Guide.of(network, start, np.zeros(network.capacity.size)))[0]


def test_the_fair_relaxation_proves_true_bounds_and_margins_in_every_round():
    reach = Reach()
    for seed in seeds(40):
        listing = crowd(seed, metrics=1 + seed % 2)
        if listing.optimum == math.inf:
            continue
        problem, best = listing.problem, Witness(listing.problem, stubborn=True)
        relaxation = relaxation_of(best, list(problem.terms), listing.timings[-1])
        for rounds in 0, 1, 2, 5, 17:  # the rank rows come in during the last of these
            for _ in range(rounds):
                relaxation.advance()
            delay, hold = check_margins(listing, relaxation.margins())
        model = problem.model()
        require_ranks(model)
        linear = linear_optimum(model)
        assert max(best.claims) <= linear + TOLERANCE <= listing.optimum + 2 * TOLERANCE
        plain = replace(problem, terms=()).objective
        unfair = listing.optimum > min(map(plain, listing.timings)) + 0.01
        reach.count(tight_delay=delay, tight_hold=hold, unfair=unfair, converged=max(best.claims) > linear - 0.01)
    reach.require(tight_delay=12, tight_hold=7, unfair=10, converged=25)


class Rebate:
    """Breaks the contract of a metric by being negative."""

    name = "rebate"

    def measure(self, plan, scope):
        return -1.0

    def formulate(self, model, scope):
        return model.variables("rebate", lower=-1, upper=0)


@pytest.mark.parametrize("left_out", ["overtaking", "rebate"])
def test_a_relaxation_without_some_metric_proves_a_bound_only_if_that_counts_order(left_out):
    whole = crowd(0).problem
    kept, other = (
        Term(Rebate() if name == "rebate" else registry().get("fairness metric", name), 50.0, Scope())
        for name in ("reversal", left_out)
    )
    listing = listed(replace(whole, terms=(kept, other)))
    best = Witness(listing.problem, stubborn=True)
    relaxation_of(best, [kept], listing.timings[0]).advance()
    assert max(best.claims) <= listing.optimum + TOLERANCE
    assert (max(best.claims) > -math.inf) == other.counts_order


def misleading_margins(random, listing, only_holds):
    """True margins that are least where plans are dear, so that the first windows miss the optimum."""
    bound = listing.optimum - pick(random, 0.05, 0.5, 3.0)
    allowed = listing.problem.window.allowed()
    delays, holds = (np.minimum(cheapest - bound, 100) for cheapest in listing.cheapest_with())
    decoy, marks = listing.timings[random.integers(len(listing.timings))], np.arange(len(holds))
    if only_holds:
        delays[:] = 0
    delays[marks, decoy] = holds[listing.problem.network.holds(decoy)] = 0
    return Margins(np.where(allowed, delays, np.inf), holds, bound)


@pytest.mark.parametrize("metrics", [0, 1])
def test_branching_in_windows_proves_no_more_than_the_optimum_and_ends_there(metrics):
    reach = Reach()
    for seed in seeds(40):
        listing, random = crowd(seed, metrics), np.random.default_rng(seed)
        if listing.optimum == math.inf:
            continue
        only_holds = listing.problem.network.holds(listing.timings[0]).any()
        margins, gap = misleading_margins(random, listing, only_holds), pick(random, 0.0, 0.0, 0.1)
        start = pick(random, None, *listing.timings[[-1, min(3, len(listing.timings) - 1)]])
        best = Witness(listing.problem, start, gap=gap)
        found = [best.objective for _ in islice(proofs(best, margins, Clock()), 12)]
        assert max(best.claims) <= listing.optimum + TOLERANCE
        assert best.closed
        assert best.objective - listing.optimum <= gap * abs(best.objective) + TOLERANCE
        missed = found and found[0] > listing.optimum + 0.01
        reach.count(missed=missed, missed_a_hold=missed and only_holds)
    reach.require(missed=10, missed_a_hold=1)


def test_branching_proves_that_there_is_no_plan():
    reach = Reach()
    for listing in map(crowd, seeds(80)):
        problem = listing.problem
        pricing, prices = Pricing(problem.window, problem.table), np.zeros(problem.network.capacity.size)
        if listing.optimum == math.inf and pricing.choose(prices).bound < math.inf:
            best = Witness(listing.problem)
            list(islice(proofs(best, pricing.margins(prices), Clock()), 12))
            assert (best.timing, best.bound) == (None, math.inf)
            reach.count(impossible=True)
    reach.require(impossible=3)


def test_an_incumbent_keeps_the_best_plan_and_bound_and_closes_only_within_its_gap():
    listing = next(each for each in map(crowd, seeds(80)) if 1 < each.optimum < each.objectives.max(initial=0) - 1)
    least, reports = listing.optimum, []
    best = Incumbent(listing.problem, Clock(progress=reports.append), gap=0.1)
    assert best.state() == (None, None, None)
    assert not best.offer(None)
    assert not best.offer(np.arange(listing.timings.shape[1])[::-1] % 2)  # flights that gain time in the air
    assert [best.offer(listing.timings[number]) for number in (-1, 0, 0, -1)] == [True, True, False, False]
    for share, closed in (0.89, False), (0.5, False), (0.91, True):
        best.prove(share * least)
        assert best.closed == best.done == closed
    assert best.target == pytest.approx(1.1 * 0.91 * least)
    assert [report.best for report in reports] == pytest.approx([listing.objectives[-1], least, least, least])
    assert [report.bound for report in reports] == [None, None, 0.89 * least, 0.91 * least]


@pytest.mark.parametrize(("weight", "short", "closed"), [(1, 1e-7, True), (1e3, 1e-5, False), (1e-6, 1e-7, False)])
def test_a_gap_passes_for_rounding_only_if_it_is_small_beside_one_and_beside_a_period_of_delay(weight, short, closed):
    network = Network(scenario([flight("A1", 0, 1, weight=weight)]))
    best = Witness(Problem(Window.whole(network)), np.zeros(2, dtype=int))
    best.prove(-short)
    assert best.closed == closed
