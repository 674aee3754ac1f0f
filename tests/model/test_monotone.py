import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairsky.domain.audit.rules import violations
from fairsky.model.window import Window
from fairsky.plugins import Model, Network, Plan
from fairsky.solve.highs import solve_highs
from fairsky.solve.problem import Problem
from fairsky.testing import plans, scenarios
from fairsky.testing.enumeration import ways
from fairsky.testing.strategies import windows
from tests.builders import flight, scenario

PLANS = plans(scenarios(flows=True, curves=True))


def satisfied(model, timing):
    matrices = model.compile()
    return bool(np.all(matrices.rows @ model.encode(timing) <= matrices.limit))


@given(PLANS)
def test_a_network_agrees_with_the_domain_on_delays_cost_and_load(plan):
    network = Network(plan.scenario)
    timing = network.timing(plan.delays)
    load = network.load(timing)
    cells = {(network.resources[r], t + network.first_period): load[r, t] for r, t in np.argwhere(load)}
    assert network.delays(timing) == plan.delays
    assert network.cost[np.arange(len(timing)), timing].sum() == pytest.approx(plan.cost)
    assert cells == plan.load


@given(PLANS, st.data())
def test_the_public_expressions_describe_the_plan_in_any_window_that_holds_it(plan, data):
    model, flights = Model(data.draw(windows(plan))), plan.scenario.flights
    timing = model.network.timing(plan.delays)
    point, delays = model.encode(timing), [plan.delays[f.name] for f in flights]
    assert model.window.holds(timing)
    assert model.window.allowed()[np.arange(len(timing)), timing].all()
    assert model.decode(point).tolist() == timing.tolist()
    assert model.cost(flights).value(point) == pytest.approx(list(map(plan.scenario.cost, flights, delays)))
    assert model.flown(flights).value(point).tolist() == [way is not None for way in delays]
    assert model.arrival_delay(flights).value(point).tolist() == [way[-1] if way else 0 for way in delays]
    for period in range(-1, 12):
        landed = [way is not None and plan.landing(f.name) <= period for f, way in zip(flights, delays, strict=True)]
        assert model.landed(flights, period).value(point).tolist() == landed
    assert len(set(model.variable_names())) == model.width
    assert len(set(model.row_names())) == model.height


@settings(max_examples=20)
@given(PLANS)
def test_the_rows_and_the_audit_accept_the_same_changes_to_a_plan(plan):
    problem = Problem(Window.whole(Network(plan.scenario)))
    model = problem.model()
    for moved in plan.scenario.flights[:2]:
        for way in ways(plan.scenario, moved):
            changed = Plan(plan.scenario, {**plan.delays, moved.name: way})
            timing = problem.network.timing(changed.delays)
            assert satisfied(model, timing) == problem.admits(timing) == (not violations(changed))


def test_a_window_of_one_plan_has_no_variables_and_that_plans_cost():
    network = Network(scenario([flight("A1", 0, 2), flight("B1", 0, 2)], epsilon=0))
    model = Model(Window.at(network, network.timing({"A1": (1, 2)})))
    assert (model.width, model.compile().offset) == (0, 3 + 1000)


def test_a_hull_spans_both_plans_and_allows_a_cancellation_only_where_one_has_it():
    network = Network(scenario([flight("A1", 0, 2), flight("B1", 0, 2)]))
    one, other = (Window.at(network, network.timing(d)) for d in ({"A1": (1, 1), "B1": (2, 2)}, {"A1": (0, 3)}))
    hull = one.hull(other)
    assert (hull.least.tolist(), hull.most.tolist()) == ([0, 1, 2, 2], [1, 3, 2, 2])
    assert hull.may_cancel.tolist() == [False, True]


def test_capacity_that_cannot_bind_gets_no_row():
    flights = [flight("A1", 0, 2), flight("B1", 0, 2)]
    model = Model(Window.whole(Network(scenario(flights, ("ORD:arrival", 1, 2, 4), ("BOS:departure", 2)))))
    rows = [name for name in model.row_names() if name.startswith("capacity")]
    assert rows == ["capacity(ORD,arrival,2)", "capacity(ORD,arrival,3)"]


def test_super_linear_cost_shares_delay_between_flights_as_in_example_1_5_1():
    flights = [flight("A1", 0, 2), flight("B1", 0, 3)]
    model = Model(Window.whole(Network(scenario(flights, ("ORD:arrival", 1), ("ORD:arrival", 0, 2, 3), epsilon=0.001))))
    assert model.network.delays(model.decode(solve_highs(model.compile()))) == {"A1": (1, 1), "B1": (1, 1)}
