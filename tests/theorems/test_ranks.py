"""The rank rows cut off no plan, and do cut the relaxation."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fairsky
from fairsky.model.ranks import require_ranks
from fairsky.model.window import Window
from fairsky.plugins import Model, Network, Scope
from fairsky.solve.highs import solve_highs
from fairsky.testing.strategies import plans, scenarios, windows
from fairsky_plugins.fairness.order import Overtaking, Reversal, SectorReversal
from tests.builders import flight, scenario, whole_model
from tests.sabotage import refute, rows_changed
from tests.theorems.examples import examples

EVERYWHERE = Scope(None, ("S1", "S2"))
PLANS = plans(scenarios(min_flights=5, max_flights=12, max_delay=4, sectors=False))
CASES = PLANS.flatmap(lambda plan: st.tuples(st.just(plan), windows(plan)))
CROWD = scenario(
    [flight(f"A{number}", 0, 1 + number // 5) for number in range(20)],
    ("ORD:arrival", 4),
    ("ORD:arrival", 1, 2, 4),
    max_delay_minutes=75,
)


def least(model, plan=None):
    program = model.compile().relaxed()
    solution = solve_highs(program.fixed(model.encode(model.network.timing(plan.delays))) if plan else program)
    assert solution is not None
    return program.cost @ solution + program.offset


def keeps_its_figure(case):
    plan, window = case
    for metric in Reversal(), Overtaking():
        model = Model(window)
        model.objective = metric.formulate(model, EVERYWHERE)
        require_ranks(model)
        assert least(model, plan) == pytest.approx(metric.measure(plan, EVERYWHERE), abs=1e-6)


@examples(100)
@given(CASES)
def test_every_plan_keeps_the_rank_rows_at_its_true_figure(case):
    keeps_its_figure(case)


@examples(40)
@given(plans(CROWD))
def test_so_does_a_crowd_with_flights_many_ranks_out_of_place(plan):
    keeps_its_figure((plan, Window.whole(Network(CROWD))))


@pytest.mark.parametrize("family", ["rank_capacity", "rank_skip", "rank_late", "rank_early"])
def test_any_tighter_and_the_rows_would_cut_off_plans(family):
    with rows_changed(family, lambda row: row.expression + 0.01 <= 0):
        refute(keeps_its_figure, CASES)


@pytest.mark.parametrize("metric", [Reversal(), Overtaking()])
def test_they_raise_the_relaxation_of_a_stormy_day(metric):
    model = whole_model(fairsky.synthetic_day(seed=1, flights=200))
    model.objective += 10 * metric.formulate(model, EVERYWHERE)
    before = least(model)
    require_ranks(model)
    assert least(model) > 1.001 * before


def test_sectors_have_no_ranks():
    day = fairsky.synthetic_day(seed=1, flights=200)
    model = whole_model(day)
    SectorReversal().formulate(model, Scope(None, tuple(name for name, kind in day.resources if kind == "sector")))
    height = model.height
    require_ranks(model)
    assert len(model._disorders[0].first)
    assert model.height == height
