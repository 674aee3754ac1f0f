"""The displacement rows cut off no plan, and bound a long queue where pairs alone do not."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairsky.model import displacement
from fairsky.model.displacement import Displacement, require_displacement
from fairsky.model.pairs import Pairs, landing_queues
from fairsky.model.window import Window
from fairsky.plugins import Model, Network, Plan
from fairsky.testing.strategies import plans, windows
from fairsky_plugins.fairness.order import Overtaking, Reversal
from tests.builders import flight, scenario
from tests.sabotage import refute, rows_changed
from tests.theorems.examples import examples
from tests.theorems.test_ranks import CROWD, EVERYWHERE, PLANS, least

CASES = (PLANS | plans(CROWD)).flatmap(lambda plan: st.tuples(st.just(plan), windows(plan)))
METRICS = (Reversal(), Displacement.least_reversals), (Overtaking(), Displacement.least_overtaking)


@pytest.fixture(autouse=True)
def _any_delay_is_long(monkeypatch):
    monkeypatch.setattr(displacement, "LONG_DELAY", -1)


def relaxed(window, near, least_figure):
    """A model that minimises displacement, with the pairs that the window `near` could reverse."""
    model, queues = Model(window), landing_queues(window.network, EVERYWHERE)
    model.objective = least_figure(Displacement(model, queues[0]), Pairs.reversible(Model(near), *queues))
    return model


def keeps_its_figure(case):
    plan, window = case
    nobody = Window.at(window.network, window.network.timing({}))
    for metric, least_figure in METRICS:
        figure, model = metric.measure(plan, EVERYWHERE), Model(window)
        model.objective = metric.formulate(model, EVERYWHERE)
        require_displacement(model)
        assert least(model, plan) == pytest.approx(figure, abs=1e-6)
        assert least(relaxed(window, window, least_figure), plan) == pytest.approx(figure, abs=1e-6)
        assert least(relaxed(window, nobody, least_figure), plan) <= figure + 1e-6


@examples(25)
@given(CASES)
def test_every_plan_keeps_the_rows_at_its_true_figure_and_at_no_more_without_pairs(case):
    keeps_its_figure(case)


@pytest.mark.parametrize("family", ["too_early", "too_late"])
def test_any_tighter_and_the_rows_would_cut_off_plans(family):
    with rows_changed(family, lambda row: row.expression + 0.01 <= 0):
        refute(keeps_its_figure, CASES)


@pytest.mark.parametrize("order", [(1, 2, 3, 4, 0), (4, 0, 1, 2, 3)])
def test_without_any_pair_they_see_one_flight_that_is_four_places_out(order):
    """Its 10 periods of overtaking are all seen from its own side, and 4 of them from that of the others."""
    flights = [flight(f"A{due}", 0, 1 + due) for due in range(5)]
    day = scenario(flights, ("ORD:arrival", 1), ("ORD:arrival", 0, 0, 5), max_delay_minutes=150)
    plan = Plan(day, {f"A{due}": (4 + place - due,) * 2 for place, due in enumerate(order)})
    whole = Window.whole(Network(day))
    on_time = Window.at(whole.network, np.zeros_like(whole.least))
    assert [least(relaxed(whole, on_time, each), plan) for _, each in METRICS] == pytest.approx([4, (10 + 4) / 2])
