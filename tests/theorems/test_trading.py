"""Chapter 3 and appendix B of the thesis, against the installed formulations."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairsky import trade
from fairsky.domain.audit.trades import new_reversals
from fairsky.plugins.registry import registry
from fairsky.solve.highs import solve_highs
from fairsky.solve.trading.book import Book
from fairsky.solve.trading.formulation import Round, TradeModel
from fairsky.solve.trading.goal import Goal
from fairsky.stages.formulate import formulate_trading
from fairsky.testing import contains, is_integral
from fairsky.testing.trading import check_trading_model, least_cost, rounds, subsets
from tests.builders import flight, scenario
from tests.theorems.examples import examples, scaled
from tests.trading import offer, planned

MODELS = "vossen-ball", "monotone"


def relaxed_trades(plan, offers, model):
    program = formulate_trading(plan, offers, model)
    return program.score.value(solve_highs(program.compile().relaxed()))[0]


@pytest.mark.parametrize("name", [entry.name for entry in registry().installed("trading model")])
def test_an_executed_offer_meets_its_limits_a_flight_is_in_one_at_most_and_nobody_else_moves(name):
    check_trading_model(name, examples=scaled(12))


@examples(25)
@given(rounds(), st.sampled_from(["trajectory", "landing"]))
def test_proposition_4_both_models_admit_the_trades_that_brute_force_does_at_the_same_cost(example, pin):
    book = Book(example.plan, example.offers, pin)
    for chosen in subsets(example.offers):
        for name in MODELS:
            model = TradeModel(Round(book, registry().get("trading model", name), Goal(example.offers)), book.whole)
            model.require(model.executed == [each in chosen for each in example.offers])
            solution = solve_highs(model.compile())
            cost = math.inf if solution is None else model.objective.value(solution)[0]
            assert cost == pytest.approx(least_cost(example.plan, chosen, pin))


@pytest.mark.parametrize("model", MODELS)
def test_proposition_3_three_offers_in_a_ring_make_a_fractional_vertex(model):
    plan = planned(
        scenario([flight(name, 0, 4) for name in ("A1", "A2", "A3")], max_delay_minutes=30), A1=1, A2=1, A3=1
    )
    ring = [offer(f"o{n}", f"A{n}", 6, f"A{n % 3 + 1}", 4) for n in (1, 2, 3)]
    assert not is_integral(formulate_trading(plan, ring, model))
    assert relaxed_trades(plan, ring, model) == pytest.approx(1.5)
    assert trade(plan, ring, model=model).details["trades"] == 1


@pytest.mark.parametrize(
    ("model", "first", "second", "executed"),
    [("vossen-ball", [0.4179, 1, 1], [0, 0.4179, 1], 0.5821), ("monotone", [0.5, 0.5, 0.5], [0, 0.5, 1], 0.5)],
)
def test_the_printed_witnesses_of_proposition_3_are_not_feasible(model, first, second, executed):
    day = scenario([flight("A1", 0, 1), flight("A2", 0, 1)], ("ORD:arrival", 1), max_delay_minutes=30)

    def feasible(first, second, executed):
        program = formulate_trading(planned(day, A2=2), [offer("o", "A1", 2, "A2", 2)], model)
        program.require(program.landed(["A1"] * 3 + ["A2"] * 3, [1, 2, 3] * 2) == first + second)
        program.require(program.executed == executed)
        return solve_highs(program.compile().relaxed()) is not None

    assert not feasible(first, second, executed)
    assert feasible([1, 1, 1], [0, executed, 1], executed)


@examples(12)
@given(rounds(max_offers=4))
def test_proposition_5_the_vossen_ball_relaxation_lies_inside_the_monotone_one(example):
    inner, outer = (formulate_trading(example.plan, example.offers, model) for model in MODELS)
    assert contains(outer, inner, relaxed=True, trials=10)


def test_proposition_5_strictly_since_monotone_lets_two_offers_share_half_a_move():
    flights = [flight(name, 0, 4) for name in ("A1", "B1")]
    flights += [flight(name, 0, 4, destination="DEN") for name in ("A8", "A9", "B8", "B9")]
    plan = planned(scenario(flights, ("ORD:arrival", 1)), A1=1, B1=2)
    offers = [offer(down, down, 5, f"{down[0]}1", 4) for down in ("A8", "A9", "B8", "B9")]
    assert [relaxed_trades(plan, offers, model) for model in MODELS] == pytest.approx([1, 2])


@examples(20)
@given(rounds(), st.data())
def test_the_model_counts_the_new_reversals_that_the_audit_does(example, data):
    plan, book = example.plan, Book(example.plan, example.offers)
    round_ = Round(book, registry().get("trading model", MODELS[0]), Goal(example.offers))
    free = TradeModel(round_, book.whole)
    random = np.random.default_rng(data.draw(st.integers(0, 100)))
    matrices = replace(
        free.compile(), cost=random.normal(size=free.width) - 5 * free.score.matrix(free.width).toarray()[0]
    )
    timing = free.decode(solve_highs(matrices))
    count = new_reversals(plan, plan.moved(book.network.delays(timing)))
    for cap in count - 1, count:
        capped = TradeModel(replace(round_, max_new_reversals=cap), book.whole)
        assert (solve_highs(capped.compile().fixed(capped.encode(timing))) is not None) == (cap == count)
