"""Thesis sections 2.1 to 2.3 and appendix A, on the formulations that the metrics use."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import fairsky
from fairsky.model.pairs import (
    Pairs,
    entry_queues,
    exact_reversal_variables,
    landing_queues,
    overtaking_variables,
    reversal_variables,
)
from fairsky.model.window import Window
from fairsky.plugins import Model, Network, Plan, Scope
from fairsky.solve.highs import solve_highs
from fairsky.testing import brute_force, is_integral, plans, scenarios
from fairsky_plugins.fairness.airline import AirlineReversal
from fairsky_plugins.fairness.order import Reversal
from tests.builders import flight, scenario, whole_model
from tests.sabotage import refute, rows_changed, rows_dropped
from tests.theorems.examples import examples

EVERYWHERE = Scope(None, ("S1", "S2"))
PLANS = plans(scenarios(min_flights=6, max_flights=8, max_delay=4, capacities=False))


def reversible(model, queues=landing_queues):
    return Pairs.reversible(model, *queues(model.network, EVERYWHERE))


def least(model, expression, plan):
    """The elements of an expression where their sum is least, with the plan held fixed."""
    model.objective = expression.sum()
    solution = solve_highs(model.compile().fixed(model.encode(model.network.timing(plan.delays))))
    assert solution is not None
    return expression.value(solution)


def counted_overtaking(plan, queues):
    """The periods of overtaking in each reversed pair of marks, straight from the definition."""
    network = Network(plan.scenario)
    timing = network.timing(plan.delays)
    due, planned = network.due, network.due + timing
    flown = [entry for entry in zip(*queues(network, EVERYWHERE), strict=True) if timing[entry[0]] < network.cancelled]
    return {
        (first, second): planned[first] - planned[second]
        for (first, here), (second, there) in permutations(flown, 2)
        if here == there and due[first] < due[second] and planned[second] < planned[first]
    }


def by_pair(pairs, values):
    entries = zip(pairs.first, pairs.second, values.round(6), strict=True)
    return {(first, second): value for first, second, value in entries if value}


def theorem_1(plan):
    for queues in landing_queues, entry_queues:
        model = whole_model(plan.scenario)
        pairs = reversible(model, queues)
        amounts = overtaking_variables(model, pairs).sum_by(pairs.pair, len(pairs.first))
        assert by_pair(pairs, least(model, amounts, plan)) == counted_overtaking(plan, queues)


def theorem_2(plan, variables=reversal_variables, sign=1):
    for queues in landing_queues, entry_queues:
        model = whole_model(plan.scenario)
        pairs = reversible(model, queues)
        values = sign * least(model, sign * variables(model, pairs), plan)
        assert by_pair(pairs, values) == dict.fromkeys(counted_overtaking(plan, queues), 1)


def exact_when_maximised(plan):
    theorem_2(plan, exact_reversal_variables, sign=-1)


@examples(30)
@given(PLANS)
def test_theorem_1_minimised_overtaking_variables_add_up_to_each_pairs_overtaking(plan):
    theorem_1(plan)


@examples(30)
@given(PLANS)
def test_theorem_2_a_minimised_reversal_variable_says_whether_its_pair_is_reversed(plan):
    theorem_2(plan)


@examples(30)
@given(PLANS)
def test_corrected_2_11_holds_a_reversal_variable_to_the_truth_even_when_it_is_maximised(plan):
    exact_when_maximised(plan)


@pytest.mark.parametrize(
    ("claim", "family"),
    [
        (theorem_1, "overtake"),
        (theorem_2, "reversal"),
        (exact_when_maximised, "no_false_reversal"),
        (exact_when_maximised, "no_cancelled_reversal"),
    ],
)
def test_each_claim_fails_without_its_rows(claim, family):
    with rows_dropped(family):
        refute(claim, PLANS)


@pytest.mark.parametrize("claim", [theorem_1, theorem_2])
def test_the_rows_as_printed_would_count_overtaking_a_cancelled_flight(claim, monkeypatch):
    def as_printed(pairs, model):
        first, second = pairs.first[pairs.pair], pairs.second[pairs.pair]
        return model.reached(second, pairs.period) - model.reached(first, pairs.period)

    monkeypatch.setattr(Pairs, "overtaken", as_printed)
    refute(claim, PLANS)


def two_flights(apart, longest):
    return scenario([flight("A1", 0, 1), flight("B1", 0, 1 + apart)], max_delay_minutes=15 * longest)


def printed_reversal_variables(model, pairs):
    """(2.11a) and (2.11b), as the thesis has them."""
    reversed_ = reversal_variables(model, pairs)
    first, second = pairs.first[pairs.pair], pairs.second[pairs.pair]
    model.require(model.reached(first, pairs.period) <= model.reached(second, pairs.period) + 1 - reversed_[pairs.pair])
    return reversed_


def integrality_of_a_pair(variables, apart, longest, *, cancellations=False):
    window = Window.whole(Network(two_flights(apart, longest)))
    model = Model(replace(window, may_cancel=np.full(2, cancellations)))
    assert len(variables(model, reversible(model)))
    return is_integral(model.compile().relaxed())


@pytest.mark.parametrize("variables", [reversal_variables, printed_reversal_variables, exact_reversal_variables])
def test_proposition_2_the_reversal_polyhedron_of_a_pair_is_integral(variables):
    for apart, longest in (1, 2), (1, 4), (2, 6):
        assert integrality_of_a_pair(variables, apart, longest)


def test_with_cancellations_proposition_2_holds_only_for_the_rows_that_need_minimising():
    assert integrality_of_a_pair(reversal_variables, 1, 4, cancellations=True)
    assert not integrality_of_a_pair(exact_reversal_variables, 1, 4, cancellations=True)


def test_proposition_2_fails_once_the_rows_of_a_pair_are_averaged():
    with rows_changed("reversal", lambda rows: rows.expression.sum() <= 0):
        assert not integrality_of_a_pair(reversal_variables, 1, 4)


def test_three_flights_under_capacity_have_a_fractional_vertex_that_the_plain_model_lacks():
    flights = [flight("A1", 0, 1), flight("B1", 0, 2), flight("C1", 0, 3)]
    model = whole_model(scenario(flights, ("ORD:arrival", 1), max_delay_minutes=60))
    assert is_integral(model)
    reversal_variables(model, reversible(model))
    assert not is_integral(model)


def remark_2(day):
    def disorder(plan):
        return np.inf if Reversal().measure(plan, Scope()) else 0

    orderly = brute_force(day, price=lambda f, way: day.cost(f, way) if way else np.inf, penalty=disorder)
    assume(orderly.plan)
    found = fairsky.plan(day, fairness={"reversal": orderly.objective + 1}, method="monolithic", gap=0).plan
    assert Reversal().measure(found, Scope()) == 0
    assert found.cost <= orderly.objective + 1e-6


@st.composite
def late_leaders(draw):
    """Days on which the flight that is due first reports a delay, which invites the others to pass it."""
    day = draw(scenarios(min_flights=3, max_flights=4, sectors=False, capacities=False))
    first = min(day.flights, key=lambda f: f.arrival)
    late = replace(first, earliest=day.time(day.period(first.arrival) + day.max_delay))
    flights = [late if f is first else f for f in day.flights]
    return scenario(flights, ("ORD:arrival", draw(st.integers(1, 3))), max_delay_minutes=day.max_delay_minutes + 30)


@examples(30)
@given(late_leaders())
def test_remark_2_a_high_weight_finds_a_plan_without_reversals_if_one_exists_without_cancellations(day):
    remark_2(day)


def test_remark_2_fails_without_the_reversal_rows():
    with rows_dropped("reversal"):
        refute(remark_2, late_leaders())


def test_2_11_as_printed_lets_a_pair_that_lands_together_count_either_way():
    together = Plan(two_flights(1, 3), {"A1": (1, 1), "B1": (0, 0)})
    for variables, highest in (printed_reversal_variables, 1), (exact_reversal_variables, 0):
        model = whole_model(together.scenario)
        reversed_ = variables(model, reversible(model))
        assert (least(model, reversed_, together), -least(model, -reversed_, together)) == (0, highest)


def test_airline_reversal_would_gain_from_a_false_reversal_under_2_11_as_printed(monkeypatch):
    flights = [flight("A1", 0, 1), flight("B1", 0, 2), flight("B2", 9, 11), flight("A2", 9, 12)]
    plan = Plan(scenario(flights), {"A1": (2, 2), "B1": (0, 0), "B2": (1, 1), "A2": (0, 0)})

    def formulated():
        model = whole_model(plan.scenario)
        return least(model, AirlineReversal().formulate(model, Scope()), plan)

    assert formulated() == pytest.approx(AirlineReversal().measure(plan, Scope())) == 0.5
    monkeypatch.setattr("fairsky.plugins.order.exact_reversal_variables", printed_reversal_variables)
    assert formulated() == pytest.approx(0)


def test_definition_2_1_1_flights_due_in_one_period_are_no_pair_whichever_goes_first():
    day = two_flights(0, 3)
    assert len(reversible(whole_model(day)).first) == 0
    for one, other in product(range(4), repeat=2):
        assert Reversal().measure(Plan(day, {"A1": (one, one), "B1": (other, other)}), Scope()) == 0


@pytest.mark.parametrize(("apart", "longest"), [(1, 2), (1, 6), (3, 6)])
def test_definition_2_1_5_the_most_overtaking_is_one_more_than_its_formula(apart, longest):
    day = two_flights(apart, longest)
    printed = (1 + longest) - (1 + apart) - 1
    extreme = Plan(day, {"A1": (longest, longest), "B1": (0, 0)})
    assert len(reversible(whole_model(day)).period) == printed + 1
    assert list(counted_overtaking(extreme, landing_queues).values()) == [printed + 1]
