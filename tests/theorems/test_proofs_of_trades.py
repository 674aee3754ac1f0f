"""Each reduction and bound that a round of trading rests on, against a list of all solutions or all deals."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from scipy import sparse

from fairsky import trade
from fairsky.domain.errors import FairskyError
from fairsky.solve.clock import Clock
from fairsky.solve.highs import solve_highs
from fairsky.solve.trading import clearing, solver
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.book import Deal
from fairsky.solve.trading.heuristics import bound_roughly
from fairsky.solve.trading.presolve import holds, merge_cliques, presolve
from fairsky.solve.trading.relaxation import Relaxation, estimate, relax, search
from fairsky.steps.trading import cleared, trading_round
from fairsky.testing.trading import least_cost, subsets
from tests.builders import flight, scenario
from tests.theorems.examples import Reach, pick, randoms, seeds
from tests.theorems.formulations import priced, random_formulation, solutions
from tests.trading import offer, one_free_slot, planned
from tests.tuning import tune

TOLERANCE = 1e-4
SCORE_SLACK = 0.02
"""What a bound on cost may lose, since a score that is no count is only held to within a tolerance."""
OBJECTIVES = "most", "equal", "balanced", "value"


def partly_continuous(random):
    matrices = random_formulation(random, width=5)
    return replace(matrices, integer=random.random(5) < pick(random, 1, 1, 0.6))


def test_presolve_keeps_every_solution_with_its_cost_and_adds_none():
    reach = Reach()
    for random in randoms(300):
        matrices = partly_continuous(random)
        reduction, (points, costs) = presolve(matrices), solutions(matrices)
        if reduction is None:
            assert not len(points)
            reach.count(impossible=True)
            continue
        smaller, (kept, kept_costs) = reduction.matrices, solutions(reduction.matrices)
        assert priced(map(reduction.invert, kept), kept_costs) == priced(points, costs)
        slopes, constant = reduction.linear(matrices.cost)
        for point in points[:3]:
            assert reduction.invert(reduction.apply(point)) == pytest.approx(point)
            assert slopes @ reduction.apply(point) + constant == pytest.approx(matrices.cost @ point)
        columns = reduction.column[reduction.column >= 0]
        reach.count(fixed=reduction.fixed.any(), merged=len(set(columns)) < len(columns))
        reach.count(fewer_rows=0 < len(smaller.limit) < len(matrices.limit))
    reach.require(impossible=20, fixed=50, merged=6, fewer_rows=50)


def test_holds_accepts_the_solutions_and_no_other_point():
    for random in randoms(60):
        matrices = random_formulation(random, width=4)
        wider = replace(matrices, lower=matrices.lower - 1, upper=matrices.upper + 1, rows=matrices.rows * 0)
        anywhere = solutions(replace(wider, limit=matrices.limit * 0))[0]
        accepted = [point for point in anywhere[::5] if holds(matrices, point)]
        points = solutions(matrices)[0]
        assert all(holds(matrices, point) for point in points)
        assert set(map(tuple, accepted)) <= set(map(tuple, points))


def test_merging_cliques_keeps_every_solution_and_adds_none():
    reach, unit = Reach(), np.eye(5)
    for random in randoms(250):
        pairs = [random.choice(5, 2, replace=False, p=[0.1, 0.1, 0.2, 0.3, 0.3]) for _ in range(6)]
        implications = [pick(random, *[1] * 9, 2) * unit[min(pair)] - unit[max(pair)] for pair in pairs]
        packings = random.choice([0, 1, -1], (2, 5), p=[0.3, 0.63, 0.07])
        matrices = replace(
            random_formulation(random, width=5),
            lower=-1.0 * (random.random(5) < 0.07),
            upper=1.0 + (random.random(5) < 0.1),
            integer=random.random(5) < 0.9,
            rows=sparse.csr_array(np.vstack([implications, packings])),
            limit=(random.random(8) < np.repeat([0.1, 0.3], [6, 2])) + np.repeat([0.0, 1.0], [6, 2]),
            equal=random.random(8) < 0.07,
        )
        merged = merge_cliques(matrices)
        assert priced(*solutions(merged)) == priced(*solutions(matrices))
        reach.count(merged=not np.array_equal(merged.rows.toarray(), matrices.rows.toarray()))
    reach.require(merged=12)


def test_any_prices_prove_a_bound_and_a_core_keeps_each_solution_within_its_margin():
    reach = Reach()
    for random in randoms(150):
        matrices = partly_continuous(random)
        matrices = replace(matrices, limit=np.where(~matrices.equal & (random.random(4) < 0.1), np.inf, matrices.limit))
        points, costs = solutions(matrices)
        if not len(points):
            continue
        exact, linear = relax(matrices, Clock()), solve_highs(matrices.relaxed())
        assert exact.bound == pytest.approx(matrices.cost @ linear + matrices.offset)
        rough = Relaxation(matrices, matrices.lower, random.normal(size=4) * (random.random(4) < 0.5))
        for relaxation in exact, rough:
            assert relaxation.bound <= costs.min() + 1e-9
            for number in np.argsort(costs)[:4]:
                core = relaxation.core(costs[number] - relaxation.bound + 1e-9)
                assert holds(core, points[number])
                reach.count(raised=(core.lower > matrices.lower).any(), lowered=(core.upper < matrices.upper).any())
                reach.count(tied=(core.equal != matrices.equal).any())
            assert priced(*solutions(core)).items() <= priced(points, costs).items()
    reach.require(raised=100, lowered=100, tied=12)


def test_a_first_order_estimate_is_a_bound_wherever_it_is_stopped_and_a_search_ends_at_the_optimum():
    reach = Reach()
    for random in randoms(40):
        matrices, heard = random_formulation(random), []
        points, costs = solutions(matrices)
        least = costs.min(initial=math.inf)
        if rough := estimate(matrices, Clock(), pick(random, 2, 1000)):
            assert rough.bound <= least + 1e-9
        start = points[-1] if len(points) and pick(random, True, False) else matrices.lower
        answer = search(matrices, Clock(), start, heard.append)
        assert answer.proven
        assert [heard[-1].bound, heard[-1].objective] == pytest.approx([least, least])
        assert all(each.bound <= least + TOLERANCE for each in heard)
        assert all(holds(matrices, each.solution) for each in heard if each.solution is not None)
        reach.count(estimated=rough and rough.bound > least - 0.01, impossible=least == math.inf)
    reach.require(estimated=5, impossible=2)


def crowded_book(random):
    """Two airlines queue at two airports. A offers three flights in a ring, of which a relaxation runs three halves."""
    flights, delays = [], {}
    for names, airport in ("A1 A2 B1", "ORD"), ("A3 B2 B3", "DEN"):
        for name, delay in zip(names.split(), random.permutation([1, 2, 3, 3]).tolist(), strict=False):
            weight = pick(random, 1.0, 2.0, 9.0 if name[0] == "A" else 0.5)
            flights.append(flight(name, 0, 4, destination=airport, weight=weight))
            delays[name] = delay
    rates = [(f"{airport}:arrival", 2) for airport in ("ORD", "DEN")]
    rates += [("ORD:arrival", pick(random, 0, 1, 2), 4, 5), ("DEN:arrival", pick(random, 1, 2), 4, 5)]
    day = scenario(flights, *rates, max_delay_minutes=60, epsilon=0.2)
    ring = [("A1", "A2"), ("A2", "A3"), ("A3", "A1")]
    others = [("A2", "A1"), ("B1", "B2"), ("B2", "B3"), ("B3", "B1"), ("B2", "B1")]
    offers = []
    for number, (down, up) in enumerate(ring + random.permutation(others)[:2].tolist()):
        later, earlier = 4 + delays[down] + pick(random, 1, 2), 4 + delays[up] - min(pick(random, 1, 2), delays[up])
        offers.append(offer(f"o{number}", down, later, up, earlier, value=pick(random, 1.0, 2.0, 5.0)))
    return planned(day, **delays), offers


@cache
def all_deals(seed):
    """A book, with the least cost of each set of its offers that can run."""
    plan, offers = crowded_book(np.random.default_rng(seed))
    apart = [
        some
        for some in subsets(offers)
        if len({f for o in some for f in (o.down_flight, o.up_flight)}) == 2 * len(some)
    ]
    return plan, offers, {some: cost for some in apart if (cost := least_cost(plan, some)) < math.inf}


def score(objective, offers, executed, able):
    """As the manual defines it."""
    made = Counter(each.airline for each in executed)
    counts = np.array([made[airline] for airline in able] or [0])
    highest = {each.airline: max(o.value for o in offers if o.airline == each.airline) for each in offers}
    return {
        "most": len(executed),
        "equal": len(executed) if len(set(counts)) == 1 else -math.inf,
        "balanced": len(executed) - 0.5 * abs(counts - counts.mean()).sum(),
        "value": round(sum(each.value / highest[each.airline] for each in executed), 6),
    }[objective]


class Market:
    """A book under one objective, with its `highest` score and the `least` cost at that score by brute force."""

    def __init__(self, seed):
        self.objective = OBJECTIVES[seed % len(OBJECTIVES)]
        self.plan, self.offers, costs = all_deals(seed // 2)
        able = {each.airline for some in costs for each in some}
        scores = {some: score(self.objective, self.offers, some, able) for some in costs}
        self.highest = max(scores.values())
        self.least = min(cost for some, cost in costs.items() if scores[some] > self.highest - TOLERANCE)

    def trade(self, **options):
        return trade(self.plan, self.offers, objective=self.objective, **options)

    def untouched(self):
        """What the stage hands to its search, before any trade is found."""
        round_ = trading_round(self.plan, self.offers, "monotone", self.objective, 0.5, None, "trajectory")
        return Best(cleared(round_, Clock(), 0.001, 0).best.round, Clock())


@pytest.fixture
def large(monkeypatch):
    """Solve each book as a large one is solved, on the cores that its relaxations pick out."""
    tune(monkeypatch, solver, small=0)


def test_no_deal_scores_above_a_bound_that_is_proven_before_any_is_found(large):
    reach = Reach()
    for market in map(Market, seeds(20)):
        best = market.untouched()
        counted = best.score_bound
        assert counted >= market.highest
        assert best.proven == (counted == 0)
        best.offer = lambda deal: None
        bound_roughly(best, Clock())
        relaxed = best.score_bound
        assert solver.Solver(best, best.round.book.whole).raise_score(Clock())
        assert best.score_bound == pytest.approx(market.highest, abs=TOLERANCE)
        reach.count(tight_count=counted == market.highest, relaxed=relaxed < counted - 0.01)
        reach.count(fractional=best.score_bound < relaxed - 0.01)
    reach.require(tight_count=3, relaxed=10, fractional=2)


def dearest_deal(market, best):
    """A deal with the highest score and a high cost."""
    formulation = solver.PresolvedTrades(best.round, best.round.book.whole)
    matrices = formulation.costing(0.0, least=market.highest - TOLERANCE)
    return formulation.decode(solve_highs(replace(matrices, cost=-matrices.cost)))


def test_no_deal_of_the_highest_score_costs_less_than_the_bound(large):
    reach = Reach()
    for seed in seeds(20):
        market, gap = Market(seed), [0.0, 0.0, 0.1][seed % 3]
        best = market.untouched()
        best.round.book.unit_cost = 0.1  # the first cores are then too narrow, as on a large book
        best.offer(dearest_deal(market, best))
        dear, stubborn = best.rated.cost, gap > 0
        if stubborn:  # so that no cheaper deal can hide a false bound
            best.offer = lambda deal: None
        with patch.object(Relaxation, "core", autospec=True, side_effect=Relaxation.core) as core:
            assert solver.Solver(best, best.round.book.whole).lower_cost(Clock(), gap)
        assert best.cost_bound <= market.least + TOLERANCE
        assert stubborn or best.rated.cost - best.cost_bound <= SCORE_SLACK
        reach.count(lowered=dear > market.least + 1, widened=not stubborn and core.call_count > 1)
    reach.require(lowered=12, widened=2)


def lazy_search(matrices, clock, start, watch, parameters):
    """Keeps its start whenever the gap that it is given allows that, as SCIP may on a large book."""
    heard = []
    search(matrices, clock, start, heard.append)
    answer = heard[-1]
    if start is not None and holds(matrices, start):
        cost = matrices.cost @ start + matrices.offset
        if cost - answer.bound <= parameters["limits/absgap"]:
            answer = replace(answer, solution=start, objective=cost)
    watch(answer)
    return answer


@pytest.mark.parametrize("size", ["small", "large", "crowded"])
def test_a_round_ends_with_the_best_deal_and_reports_no_false_bound_on_its_way(size, monkeypatch):
    monkeypatch.setattr(solver, "search", search if size == "crowded" else lazy_search)
    tune(monkeypatch, solver, small=10**9 if size == "small" else 0)
    tune(monkeypatch, clearing, crowded=0 if size == "crowded" else 10**9, patience=1)
    for market in map(Market, seeds(8)):
        reports = []
        result = market.trade(gap=0, progress=reports.append)
        found = result.details["trading"]
        assert result.status == "optimal"
        assert [found["score"], found["score_bound"]] == pytest.approx([market.highest] * 2, abs=TOLERANCE)
        assert result.plan.cost == pytest.approx(market.least)
        assert market.least - SCORE_SLACK <= result.bound <= market.least + TOLERANCE
        assert all(report.best - TOLERANCE <= market.highest <= report.bound + TOLERANCE for report in reports)


def test_a_part_of_the_book_proves_nothing():
    market = Market(0)
    best = market.untouched()
    whole, before = best.round.book.whole, best.score_bound
    part = solver.Solver(best, whole._replace(offers=whole.offers & False))
    part.improve(Clock())
    part.round_off(Clock())
    part.lower_cost(Clock(), 0.0)
    assert market.highest > 0
    assert (best.score_bound, best.cost_bound) == (before, -math.inf)


def test_the_best_deal_has_the_highest_score_and_then_the_least_cost_and_never_passes_its_bound():
    (plan, offers), reports = one_free_slot(), []
    round_ = trading_round(plan, offers, "monotone", "most", 0.5, None, "trajectory")
    best = Best(round_, Clock(progress=reports.append))

    def takes(executed, **delays):
        moved = plan.moved({name: (delay, delay) for name, delay in delays.items()})
        deal = Deal(np.isin([each.name for each in offers], executed), round_.book.network.timing(moved.delays))
        best.offer(deal)
        return best.rated.deal is deal

    assert (best.score_bound, best.cost_bound) == (3, -math.inf)
    assert takes(["a1"], A1=0, A8=1, B9=1)  # one trade more, though it costs more
    assert takes(["a2"], A2=0)
    assert not takes(["a1"], A1=0)
    assert not takes([], A1=0, A2=0, B1=0)
    for bound, proven in (2.5, False), (2.9, False), (1.7, True):
        best.prove(bound)
        assert best.proven == proven
    assert [(report.best, report.bound) for report in reports] == [(1, 3), (1, 3), (1, 2), (1, 1)]
    for contradiction in lambda: best.prove(0), lambda: takes(["a1", "b1"]):
        with pytest.raises(FairskyError, match="this is a bug"):
            contradiction()
