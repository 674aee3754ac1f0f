"""The paths that large books take, forced onto a day small enough for SCIP to solve unaided."""

from dataclasses import replace
from functools import cache

import pytest

from fairsky import on_time_offers, rbs, trade
from fairsky.importers.synthetic import synthetic_day
from fairsky.solve.clock import Clock
from fairsky.solve.trading import clearing, heuristics, solver
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.book import Book
from fairsky.solve.trading.formulation import Round
from fairsky.solve.trading.goal import Goal
from fairsky_plugins.trading import VossenBall
from tests.tuning import tune


@cache
def busy_day():
    plan = rbs(synthetic_day(flights=300, airlines=2)).plan
    return plan, [replace(each, value=1 + n % 4) for n, each in enumerate(on_time_offers(plan))]


def outcome(result):
    return result.status, result.details["trading"]["score"], pytest.approx(result.plan.cost)


@pytest.mark.parametrize("objective", ["most", "equal", "balanced", "value"])
def test_cores_lose_nothing(monkeypatch, objective):
    tune(monkeypatch, solver, small=10**9)
    unaided = trade(*busy_day(), objective=objective)
    tune(monkeypatch, solver, small=0)
    guided = trade(*busy_day(), objective=objective, gap=0)
    assert outcome(guided) == outcome(unaided)
    assert guided.bound == pytest.approx(guided.plan.cost, abs=0.01)
    assert guided.details["trades"] > 0


def test_a_crowded_book_ends_in_the_same_proof_given_time(monkeypatch):
    direct = trade(*busy_day())
    tune(monkeypatch, clearing, crowded=0, patience=2)
    assert outcome(trade(*busy_day())) == outcome(direct)


def test_neighbourhoods_alone_find_trades(monkeypatch):
    tune(monkeypatch, heuristics, step_seconds=1e6)
    plan, offers = busy_day()
    best = Best(Round(Book(plan, offers), VossenBall(), Goal(offers)), Clock())
    heuristics.search_neighbourhoods(best, Clock(), seed=0, patience=2)
    assert best.rated.score == trade(plan, offers).details["trades"]


def test_a_stop_at_the_first_trades_keeps_them():
    heard = []
    result = trade(*busy_day(), progress=heard.append, stop=lambda: any(each.best for each in heard))
    assert result.status == "interrupted"
    assert 0 < result.details["trades"] <= trade(*busy_day()).details["trades"] <= result.details["trades_bound"]
