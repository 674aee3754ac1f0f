from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from fairsky.domain.audit.rules import violations
from fairsky.domain.day.change import Change
from fairsky.domain.day.program import Program
from fairsky.domain.results.reasons import reason
from fairsky.stages.change import apply_changes
from fairsky.stages.compress import compress
from fairsky.stages.freeze import freeze
from fairsky.stages.hold import hold
from fairsky.stages.rbs import rbs
from fairsky.testing import plans
from tests.builders import at, flight, scenario
from tests.stages.queues import assert_ledger_is_sound, changes, landings, open_slots, queue, slot


def test_an_open_slot_goes_to_its_owner_before_a_flight_that_is_ahead():
    plan = compress(queue("A1 B1 A2 C1"), [Change("A1", "cancel")]).plan
    assert landings(plan) == {"A1": None, "A2": 4, "B1": 5, "C1": 6}
    assert open_slots(plan) == [(7, "A")]


def test_an_owner_that_cannot_use_its_slot_gets_the_one_that_is_vacated():
    before = queue("A1 B1 C1", flight("A2", 3, 5))
    result = compress(before, [Change("A1", "cancel")])
    assert landings(result.plan) == {"A1": None, "B1": 4, "A2": 5, "C1": 6}
    assert slot(result.plan, "B1") == slot(before, "A1")
    assert (slot(before, "A1"), "A", "B", "") in result.sheets["transfers"].rows


def test_reporting_a_delay_costs_no_slot_that_the_airline_can_still_use():
    plan = compress(queue("A1 B1 C1 D1 E1"), [Change("A1", "earliest", at(6))]).plan
    assert landings(plan) == {"B1": 4, "C1": 5, "A1": 6, "D1": 7, "E1": 8}


def test_a_late_flight_is_not_lost_to_a_queue_that_reaches_the_longest_delay():
    before = queue("A1 B1 C1", flight("A9", 4, 6, "ORD", "DEN", previous="A1"), max_delay_minutes=30)
    plan = compress(before, [Change("A1", "earliest", at(5))]).plan
    assert landings(plan) == {"B1": 4, "A1": 5, "C1": 6, "A9": 7}


def test_an_earlier_ready_time_fills_the_slot_that_was_waiting():
    late = compress(queue("A1"), [Change("A1", "earliest", at(8))]).plan
    assert compress(late, [Change("A1", "earliest", at(5))]).plan.landing("A1") == 5


def test_a_new_ready_time_never_drops_a_flight_out_of_a_restriction():
    day = scenario([flight("A1", 1, 3), flight("B1", 2, 4), flight("C1", 3, 5)], ("ORD:arrival", 1))
    before = rbs(day, program=Program(["ORD"], start=at(4), end=at(5))).plan
    plan = compress(before, [Change("A1", "earliest", at(4)), Change("B1", "earliest", at(5))]).plan
    assert landings(plan) == {"A1": 4, "C1": 5, "B1": 6}


def test_a_flight_under_two_restrictions_meets_both_and_its_reason_names_the_one_that_binds():
    before = queue("A1 B1", flight("C1", 3, 5, route=(("S1", 0),)), rates=[("S1:sector", 0, 3, 4)])
    assert reason(before, before.scenario.by_name["C1"]) == "ORD:arrival at 2030-06-01 01:15Z is full"
    plan = compress(before, [Change("A1", "cancel")]).plan
    assert landings(plan) == {"A1": None, "B1": 4, "C1": 6}
    assert reason(plan, plan.scenario.by_name["C1"]) == "S1:sector at 2030-06-01 00:45Z is full"


def test_later_legs_move_up_with_their_aircraft():
    before = queue("A1 B1", flight("B9", 4, 6, "ORD", "DEN", previous="B1"))
    assert (before.landing("B9"), compress(before, [Change("A1", "cancel")]).plan.landing("B9")) == (7, 6)


def test_a_held_slot_stays_open_until_it_is_released():
    held = hold(apply_changes(queue("A1 B1"), [Change("A1", "cancel")]).plan, ["ORD.010100A"]).plan
    assert compress(held).plan == held
    assert "holds open" in reason(held, held.scenario.by_name["B1"])
    assert compress(hold(held, ["ORD.010100A"], held=False).plan).plan.landing("B1") == 4


def test_a_frozen_flight_is_passed_over():
    plan = compress(freeze(queue("A1 B1 C1"), ["B1"]).plan, [Change("A1", "cancel")]).plan
    assert landings(plan) == {"A1": None, "B1": 5, "C1": 4}


def test_no_flight_is_asked_to_leave_in_the_past_or_within_the_notice():
    before, cancel = queue("A1 B1 C1 D1"), [Change("B1", "cancel")]
    assert compress(before, cancel, now=at(3)).plan.landing("C1") == 5
    assert landings(compress(before, cancel, now=at(3), notice_minutes=15).plan) == {**landings(before), "B1": None}


@settings(max_examples=80)
@given(plans(), st.data())
def test_compression_moves_nobody_later_and_leaves_no_usable_slot_empty(before, data):
    reported = data.draw(changes(before))
    changed, after = apply_changes(before, reported).plan, compress(before, reported).plan
    assert violations(replace(after, scenario=replace(after.scenario))) == []
    assert_ledger_is_sound(after)
    for name, old in changed.delays.items():
        if old:
            new = after.delays[name]
            assert all(map(int.__le__, new, old))
            assert all(violations(after.moved({name: tuple(min(d, e) for d in new)})) for e in range(new[-1]))
    assert compress(after).plan == after


@given(st.lists(st.tuples(st.sampled_from("ABC"), st.integers(2, 5)), min_size=2, max_size=7), st.data())
def test_a_cancellation_leaves_its_airline_as_many_slots_and_a_later_flight_takes_its_place(dues, data):
    flights = [flight(f"{airline}{n}", 0, due) for n, (airline, due) in enumerate(dues)]
    before = rbs(scenario(flights, ("ORD:arrival", 1))).plan
    gone = data.draw(st.sampled_from(flights))
    after, period = compress(before, [Change(gone.name, "cancel")]).plan, before.landing(gone.name)
    assert sorted(s.owner for s in after.ledger.slots.values()) == sorted(f.airline for f in flights)
    if any(f.airline == gone.airline and f.arrival <= at(period) < at(before.landing(f.name)) for f in flights):
        assert after.ledger.slots[slot(before, gone.name)].flight.startswith(gone.airline)
