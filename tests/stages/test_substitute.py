import gc
import pickle
import weakref
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairsky import InputError, Plan
from fairsky.domain.audit.rules import violations
from fairsky.domain.day.change import Change, OwnershipError, UnflyableError
from fairsky.domain.results.reasons import reason
from fairsky.stages.change import apply_changes
from fairsky.stages.freeze import freeze
from fairsky.stages.hold import hold
from fairsky.stages.rbs import rbs
from fairsky.stages.substitute import substitute, swap
from fairsky.testing import plans
from tests.builders import at, flight, scenario
from tests.stages.queues import assert_ledger_is_sound, changes, landings, open_slots, queue, slot

ONWARD = flight("A9", 4, 6, "ORD", "DEN", previous="A1")


def test_a_cancellation_takes_the_later_legs_and_leaves_the_slot_with_its_owner():
    plan = apply_changes(queue("A1 B1", ONWARD), [Change("A1", "cancel")]).plan
    assert landings(plan) == {"A1": None, "B1": 5, "A9": None}
    assert plan.cancelled_by == {"A1": "A", "A9": "A"}
    assert open_slots(plan) == [(4, "A")]


def test_cancelling_one_leg_cuts_the_connection():
    plan = apply_changes(queue("A1", ONWARD), [Change("A1", "cancel-leg")]).plan
    assert landings(plan) == {"A1": None, "A9": 6}
    assert plan.scenario.by_name["A9"].previous is None
    assert plan.scenario.onward == {}


def test_a_late_flight_takes_the_next_slot_and_its_later_legs_follow():
    plan = apply_changes(queue("A1 B1 C1 D1", ONWARD), [Change("A1", "earliest", at(6))]).plan
    assert landings(plan) == {"A1": 6, "B1": 4, "C1": 5, "D1": 7, "A9": 8}
    assert open_slots(plan) == []
    assert reason(plan, plan.scenario.by_name["A9"]) == "late inbound aircraft A1"
    assert_ledger_is_sound(plan)


def test_a_late_flight_waits_for_a_free_slot_only_if_nobody_can_move_up():
    before = queue("A1", flight("B1", 3, 5), flight("C1", 4, 6))
    plan = apply_changes(before, [Change("A1", "earliest", at(5))]).plan
    assert landings(plan) == {"A1": 7, "B1": 5, "C1": 6}
    assert open_slots(plan) == [(4, "A")]


def test_a_late_flight_takes_its_own_airlines_open_slot_and_never_a_rivals():
    reports = [Change("A1", "earliest", at(5)), Change("B1", "cancel"), Change("A2", "cancel")]
    plan = apply_changes(queue("A1 B1 A2"), reports).plan
    assert plan.landing("A1") == 6
    assert open_slots(plan) == [(4, "A"), (5, "B")]


def test_a_flight_that_cannot_move_up_is_passed_over():
    before = queue("A1", flight("B1", 3, 5), flight("C1", 2, 4), max_delay_minutes=30)
    before = before.replanned({**before.delays, "B1": (0, 0), "C1": (2, 2)})
    plan = apply_changes(before, [Change("A1", "earliest", at(5))]).plan
    assert landings(plan) == {"A1": 6, "B1": 5, "C1": 4}


def test_a_flight_left_without_a_slot_comes_back_when_its_report_is_withdrawn():
    stranded = apply_changes(queue("A1 B1", ONWARD), [Change("A1", "earliest", at(40))]).plan
    assert landings(stranded) == {"A1": None, "B1": 5, "A9": None}
    back = apply_changes(stranded, [Change("A1", "earliest", at(4))]).plan
    assert landings(back) == {"A1": 4, "B1": 5, "A9": 6}


def test_a_flight_in_the_air_holds_for_its_earliest_time_and_cannot_be_cancelled():
    plan = queue("A1 B1")
    assert apply_changes(plan, [Change("A1", "earliest", at(5))], now=at(3)).plan.delays["A1"] == (0, 2)
    with pytest.raises(UnflyableError, match="A1 has already left"):
        apply_changes(plan, [Change("A1", "cancel")], now=at(3))
    with pytest.raises(UnflyableError, match="A1 has already landed"):
        apply_changes(plan, [Change("A1", "earliest", at(7))], now=at(6))


def test_all_bad_changes_are_named_at_once():
    with pytest.raises(InputError) as refusal:
        apply_changes(queue("A1"), [Change("A11", "cancel"), Change("A1", "earliest"), Change("A1", "divert")])
    assert [fault.field for fault in refusal.value.faults] == ["flight", "time", "action"]


def test_a_swap_exchanges_flights_and_no_slot_changes_its_name_or_owner():
    before = queue("A1 B1 A2")
    result = pickle.loads(pickle.dumps(swap(before, "A1", "A2", airline="A")))
    assert (slot(result.plan, "A1"), slot(result.plan, "A2")) == (slot(before, "A2"), slot(before, "A1"))
    assert [row[:3] for row in result.sheets["moves"].rows] == [("A1", "A", "later"), ("A2", "A", "earlier")]
    assert result.sheets["transfers"].rows == []


def test_a_flight_can_take_the_slot_of_a_cancelled_one():
    before = queue("A1 B1 A2")
    plan = substitute(apply_changes(before, [Change("A1", "cancel")]).plan, {"A2": slot(before, "A1")}).plan
    assert plan.landing("A2") == 4
    assert open_slots(plan) == [(6, "A")]


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (queue("A1 A2", ONWARD), "A1 would land too late for its connection to A9"),
        (queue("A1", flight("A2", 1, 4), rates=[("BOS:departure", 0, 3, 4)]), "BOS:departure at 2030-06-01 00:45Z is"),
        (queue("A1", flight("A2", 3, 5)), "A2 cannot take ORD.010100A: it would land before its scheduled time"),
        (queue("A1", flight("A2", 2, 4, "BOS", "DEN")), "A2 cannot take ORD.010100A: it lands at DEN"),
        (freeze(queue("A1 A2"), ["A2"]).plan, "A2 is frozen"),
    ],
)
def test_a_swap_that_cannot_be_flown_says_what_stops_it(plan, cause):
    with pytest.raises(UnflyableError, match=cause):
        swap(plan, "A1", "A2")


def test_a_substitution_may_not_displace_a_flight_or_fill_a_slot_twice():
    plan = queue("A1 A2 A3")
    with pytest.raises(UnflyableError, match="A1 has it, and is given no other"):
        substitute(plan, {"A2": slot(plan, "A1")})
    with pytest.raises(UnflyableError, match="is given to 2 flights"):
        substitute(plan, {"A1": slot(plan, "A3"), "A2": slot(plan, "A1"), "A3": slot(plan, "A1")})


@pytest.mark.parametrize(
    "act",
    [
        lambda plan: apply_changes(plan, [Change("B2", "cancel")], airline="A"),
        lambda plan: swap(plan, "A1", "B2"),
        lambda plan: substitute(plan, {"A1": "ORD.010115A"}, airline="A"),
        lambda plan: substitute(plan, {"B2": "ORD.010115A"}, airline="A"),
        lambda plan: hold(plan, ["ORD.010115A"], airline="A"),
    ],
)
def test_an_airline_touches_only_its_own_flights_and_slots(act):
    with pytest.raises(OwnershipError):
        act(apply_changes(queue("A1 B1 B2"), [Change("B1", "cancel")]).plan)


def test_only_an_open_slot_can_be_held():
    with pytest.raises(UnflyableError, match="is not open: A1 has it"):
        hold(queue("A1"), ["ORD.010100A"])


def test_a_base_plan_that_does_not_fit_is_refused():
    crowded = Plan(queue("A1 B1 C1").scenario, {"A1": (0, 0), "B1": (0, 0), "C1": (2, 2)})
    with pytest.raises(InputError, match="does not fit its scenario: ORD:arrival"):
        apply_changes(crowded, [Change("C1", "cancel")])


def test_reporting_a_delay_keeps_a_flights_rank_in_rbs():
    flights = [flight("A1", 0, 4, earliest=at(6)), flight("B1", 0, 5), flight("B2", 0, 5), flight("C1", 0, 6)]
    assert landings(rbs(scenario(flights, ("ORD:arrival", 1))).plan) == {"A1": 6, "B1": 5, "B2": 7, "C1": 8}


@given(plans(), st.data())
def test_changes_leave_a_sound_plan_and_touch_nothing_of_other_airlines(before, data):
    reported = data.draw(changes(before))
    after = apply_changes(before, reported).plan
    afresh = replace(after, scenario=replace(after.scenario))
    assert violations(afresh) == []
    assert after.cost == pytest.approx(afresh.cost)
    assert_ledger_is_sound(after)
    acting = {change.flight[0] for change in reported}
    for name, old in before.ledger.slots.items():
        assert after.ledger.slots[name].owner == old.owner
        assert old.owner in acting or after.ledger.slots[name] == old
    assert all(after.delays[name] == old for name, old in before.delays.items() if name[0] not in acting)


def test_a_change_holds_on_to_no_plan_until_the_next_collection():
    before = queue("A1 B1 A2")
    watched = weakref.ref(before)
    gc.disable()
    try:
        swap(apply_changes(before, [Change("B1", "earliest", at(7))]).plan, "A1", "A2")
        del before
        assert watched() is None
    finally:
        gc.enable()
