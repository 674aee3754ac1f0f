"""The audit of a step catches each promise that a stage forgets."""

from dataclasses import replace

import pytest

import fairsky
from fairsky import Change
from fairsky.domain.audit.rules import violations
from fairsky.domain.audit.step import step_violations
from fairsky.domain.plan.promises import Actual, Broken, Promises, Swap
from fairsky.domain.plan.situation import Situation
from tests.builders import at, flight, scenario
from tests.trading import planned
from tests.weather import phase, weather

DAY = scenario([flight(name, 2, 4) for name in ("A1", "A2", "B1")])
PLAN = planned(DAY, A2=1, B1=3)


def promising(**promises):
    return replace(PLAN, promises=Promises(**promises))


def under(plan=PLAN, fairness=None, **program):
    return replace(plan, settings=replace(plan.settings, fairness=fairness or {}, program=fairsky.Program(**program)))


def found(before, after, *broken):
    return step_violations(Situation(before, before), after, before.delays, broken)


@pytest.mark.parametrize(
    ("kept", "unkept"),
    [
        ({"bargains": {"A2": 5}}, {"bargains": {"A2": 4}}),
        ({"swaps": {Swap("A1", "A2")}}, {"swaps": {Swap("A2", "A1")}}),
        ({"swaps": {Swap("A1", "A1", "departure")}}, {"swaps": {Swap("A2", "A1", "departure")}}),
        ({"actuals": {"A2": Actual(departed=at(3.9))}}, {"actuals": {"A2": Actual(departed=at(4))}}),
        ({"actuals": {"A1": Actual(departed=at(1))}}, {"actuals": {"A2": Actual(departed=at(2.9))}}),
        ({"actuals": {"A2": Actual(landed=at(4))}}, {"actuals": {"A2": Actual(landed=at(6))}}),
        ({"actuals": {"A2": Actual(waiting=at(3.9))}}, {"actuals": {"A2": Actual(waiting=at(4))}}),
    ],
)
def test_a_plan_is_held_to_each_promise_that_it_carries(kept, unkept):
    assert (len(violations(promising(**kept))), len(violations(promising(**unkept)))) == (0, 1)


@pytest.mark.parametrize("promises", [{"bargains": {"A2": 9}}, {"actuals": {"A2": Actual(departed=at(3))}}])
def test_a_flight_that_gained_or_has_left_cannot_be_cancelled(promises):
    assert violations(promising(**promises).moved({"A2": None}))


@pytest.mark.parametrize(
    ("before", "excuse", "words"),
    [
        (promising(bargains={"A2": 5}), ("bargain", ("A2",)), "A2 lands before"),
        (promising(swaps={Swap("A1", "A2")}), ("swap", ("A1", "A2")), "A1 lands ahead of A2"),
        (under(fairness={"reversal": 1}), ("fairness", ()), "fairness settings"),
        (promising(actuals={"A1": Actual(at(2))}), None, "actual times of A1"),
        (replace(PLAN, cancelled_by={"B1": "B"}), None, "cancellation of B1"),
        (under(frozen=["A1"]), None, "freeze of A1"),
        (under(now=at(1)), None, "clock runs back"),
    ],
)
def test_a_promise_may_be_dropped_only_if_it_is_listed(before, excuse, words):
    assert found(before, before) == []
    assert [words in each for each in found(before, PLAN)] == [True]
    if excuse:
        assert found(before, PLAN, Broken(excuse[0], "", excuse[1], "", "")) == []


def test_a_bargain_may_be_replaced_only_by_one_that_keeps_it():
    before = promising(bargains={"A2": 6})
    assert found(before, promising(bargains={"A2": 5})) == []
    assert found(before, promising(bargains={"A2": 7}).moved({"A2": (3, 3)}))


def test_a_frozen_flight_may_move_only_if_that_is_listed():
    before = under(frozen=["A2"])
    after = before.moved({"A2": (2, 2)})
    assert found(before, after) == ["A2 moves, though it is frozen"]
    assert found(before, after, Broken("freeze", "A", ("A2",), "", "")) == []


@pytest.mark.parametrize(
    ("moved", "allowed"),
    [
        ({"A1": (0, 1)}, True),
        ({"B1": (1, 1)}, True),
        ({"A1": (1, 1)}, False),
        ({"A1": None}, False),
        ({"B1": (0, 0)}, False),
    ],
)
def test_the_past_cannot_be_changed(moved, allowed):
    before = under(now=at(3))
    assert found(before, before.moved(moved)) == ([] if allowed else [f"{min(moved)} changes in the past"])


def test_only_an_actual_time_changes_what_the_clock_says_has_happened():
    before = under(now=at(3))
    after = fairsky.apply_changes(before, [Change("A1", "departed", at(3))]).plan
    assert (after.delays["A1"], found(before, after)) == ((1, 1), [])


def test_the_weather_must_stay_in_the_plan_and_in_its_capacities():
    day = scenario(DAY.flights, ("ORD:arrival", 2))
    before = fairsky.robust(day, weather(phase(arrives=(4, 4), share=(0.5,)))).plan
    assert found(before, replace(before, promises=Promises())) == ["the weather is forgotten"]
    assert found(before, replace(before, scenario=day)) == ["the weather is forgotten at ORD:arrival"]
    assert found(before, replace(before, scenario=day), Broken("weather", "", (), "", "")) == []
