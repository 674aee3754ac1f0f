"""What really happened overrides the plan."""

from datetime import timedelta

import pytest

import fairsky
from fairsky import Change, InputError, InputWarning, apply_changes
from tests.builders import at, flight, scenario
from tests.stages.queues import assert_ledger_is_sound, landings, open_slots, queue

ONWARD = flight("A9", 5, 7, "ORD", "DEN", previous="A1", turnaround_minutes=15)


def behind_a_long_flight(*more):
    """A1 leaves in period 0, and lands ahead of three flights that take one period."""
    short = [flight(name, 3.5, 4.5, origin="DEN") for name in ("B1", "C1", "D1")]
    return fairsky.rbs(scenario([flight("A1", 0, 4), *short, *more], ("ORD:arrival", 1))).plan


@pytest.mark.parametrize("action", ["departed", "waiting"])
def test_a_flight_that_missed_its_slot_gets_the_next_that_it_can_make_and_its_own_is_used(action):
    after = apply_changes(behind_a_long_flight(ONWARD), [Change("A1", action, at(2))]).plan
    assert landings(after) == {"B1": 4, "C1": 5, "A1": 6, "D1": 7, "A9": 9}
    assert (after.delays["A1"], open_slots(after)) == ((2, 2), [])
    assert_ledger_is_sound(after)


def test_where_nobody_can_use_the_missed_slot_the_flights_on_the_ground_move_back():
    result = apply_changes(queue("A1 B1 C1 D1 E1"), [Change("A1", "departed", at(4))], now=at(4))
    assert landings(result.plan) == {"B1": 5, "A1": 6, "C1": 7, "D1": 8, "E1": 9}
    assert result.plan.notes["C1"] == "pushed back by a flight that missed its slot"


def test_a_late_flight_holds_in_the_air_behind_others_that_have_left():
    after = apply_changes(queue("A1 B1 C1"), [Change("A1", "departed", at(3))], now=at(3.5)).plan
    assert after.delays == {"A1": (1, 2), "B1": (1, 1), "C1": (3, 3)}


def test_a_flight_that_left_before_its_time_moves_nobody():
    after = apply_changes(queue("A1 B1 C1"), [Change("C1", "departed", at(2))]).plan
    assert after.delays == {"A1": (0, 0), "B1": (1, 1), "C1": (0, 2)}


def test_an_early_time_is_no_delay_and_time_made_up_in_the_air_leaves_the_delay(tmp_path):
    day = scenario([flight("A1", 2, 6), flight("B1", 2, 6)])
    times = {("A1", "departed"): 1, ("A1", "landed"): 5, ("B1", "departed"): 4, ("B1", "landed"): 7}
    result = apply_changes(fairsky.rbs(day).plan, [Change(*report, at(period)) for report, period in times.items()])
    assert result.plan.delays == {"A1": (0, 0), "B1": (2, 2)}
    assert list(result.to_frame()["actual_arrival"]) == [at(5), at(7)]
    fairsky.save(result, tmp_path / "plan")
    assert fairsky.revise(fairsky.load_plan(tmp_path / "plan"), day, at(7), force=True).plan == result.plan


def test_landings_that_overloaded_the_past_are_reported_and_later_stages_go_on():
    result = apply_changes(queue("A1 B1 C1"), [Change(name, "landed", at(4)) for name in ("A1", "B1")])
    assert (result.status, result.details["past_overload"]["flights"]) == ("feasible", ["A1", "B1"])
    assert landings(fairsky.compress(result.plan).plan) == {"A1": 4, "B1": 4, "C1": 6}


def test_an_actual_delay_may_pass_the_longest_one(tmp_path):
    before = queue("A1 B1")
    result = apply_changes(before, [Change("A1", "departed", at(12))])
    assert (result.plan.delays["A1"], result.plan.scenario.max_delay_minutes) == ((10, 10), 150)
    fairsky.save(result, tmp_path / "plan")
    loaded = fairsky.load_plan(tmp_path / "plan", before.scenario)
    assert fairsky.revise(loaded, before.scenario, at(13), force=True).plan.delays == result.plan.delays


def test_a_flight_that_left_without_its_aircraft_cuts_the_connection():
    before = queue("B1 C1 A1", ONWARD)
    with pytest.warns(InputWarning, match="before their aircraft were ready, .* cut: A9"):
        after = apply_changes(before, [Change("A9", "departed", at(5))]).plan
    assert fairsky.revise(after, before.scenario, at(5), force=True).plan.delays["A9"] == (0, 0)


def test_a_leg_whose_aircraft_landed_late_has_not_left_whatever_the_clock_says():
    after = apply_changes(queue("A1", ONWARD), [Change("A1", "landed", at(7))], now=at(7)).plan
    assert after.delays["A9"] == (3, 3)


def test_a_flight_that_has_left_stays_so_although_its_controlled_time_is_still_ahead():
    day = scenario([flight("A1", 2.9, 5)])
    before = apply_changes(fairsky.rbs(day).plan, [Change("A1", "departed", at(3))]).plan
    assert (
        fairsky.revise(before, day, at(3), notice_minutes=0, cuts=["BOS:departure=0/15m"]).plan.delays == before.delays
    )
    with pytest.raises(InputError, match="A1 has already left"):
        apply_changes(before, [Change("A1", "cancel")])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ([Change("A1", "departed", at(3) + timedelta(seconds=1))], "in the future"),
        ([Change("A1", "waiting")], "time of A1 is missing"),
        ([Change("A1", "landed", at(-100))], "more than a day from the schedule"),
        ([Change("A1", "departed", at(2)), Change("A1", "landed", at(1))], "cannot land before it took off"),
        ([Change("A1", "departed", at(2)), Change("A1", "waiting", at(3))], "after it has left"),
    ],
)
def test_an_actual_time_that_cannot_be_true_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        apply_changes(queue("A1 B1"), changes, now=at(3))


@pytest.mark.parametrize("action", ["cancel", "cancel-leg"])
def test_a_reinstated_flight_gets_its_slot_again_and_so_do_its_later_legs(action):
    before = queue("B1 A1 C1", ONWARD)
    after = apply_changes(apply_changes(before, [Change("A1", action)]).plan, [Change("A1", "reinstate")]).plan
    assert (after.delays, after.ledger, after.cancelled_by) == (before.delays, before.ledger, {})
    assert fairsky.revise(after, before.scenario, at(0)).plan == after


def test_a_reinstated_flight_whose_slot_is_gone_waits_and_moves_nobody():
    before = fairsky.compress(queue("A1 B1 C1"), [Change("A1", "cancel")]).plan
    assert landings(apply_changes(before, [Change("A1", "reinstate")]).plan) == {"B1": 4, "C1": 5, "A1": 6}


def test_reinstating_a_flight_leaves_a_later_leg_that_was_cancelled_on_its_own():
    before = apply_changes(queue("A1", ONWARD), [Change("A9", "cancel"), Change("A1", "cancel")]).plan
    with pytest.raises(InputError, match="reinstate A1 first"):
        apply_changes(before, [Change("A9", "reinstate")])
    assert landings(apply_changes(before, [Change("A1", "reinstate")]).plan) == {"A1": 4, "A9": None}


@pytest.mark.parametrize("action", ["cancel", "earliest", "departed", "landed", "waiting"])
def test_any_other_report_for_a_cancelled_flight_is_a_warning(action):
    before = apply_changes(queue("A1 B1"), [Change("A1", "cancel")]).plan
    with pytest.warns(InputWarning, match=f"A1 is cancelled, so {action} does nothing"):
        assert apply_changes(before, [Change("A1", action, at(3))]).plan == before


def test_the_next_leg_follows_an_actual_delay_past_the_longest_one():
    assert apply_changes(queue("A1", ONWARD), [Change("A1", "departed", at(12))]).plan.delays["A9"] == (10, 10)


def test_a_flight_in_the_air_holds_for_one_that_has_landed_in_its_period():
    day = scenario([flight("A1", 0, 4), flight("B1", 0, 5.5), flight("C1", 5.5, 6.5)], ("ORD:arrival", 1))
    result = apply_changes(fairsky.rbs(day).plan, [Change("A1", "landed", at(5))])
    assert (result.status, result.plan.delays) == ("feasible", {"A1": (0, 1), "B1": (0, 1), "C1": (1, 1)})


def test_a_corrected_take_off_gets_the_first_slot_that_it_can_make():
    wrong = apply_changes(behind_a_long_flight(), [Change("A1", "departed", at(3))]).plan
    assert apply_changes(wrong, [Change("A1", "departed", at(1))]).plan.delays["A1"] == (1, 1)


def test_a_flight_that_ends_where_it_was_keeps_the_name_of_its_slot():
    flights = [flight("A1", 3, 4), *(flight(f"{name}1", 3.5, 4.5) for name in "BCDE"), flight("F1", 3.9, 4.9)]
    before = fairsky.rbs(scenario(flights, ("ORD:arrival", 2))).plan
    result = apply_changes(before, [Change("A1", "waiting", at(3.6))])
    assert "slot" not in [change for _, _, change, *_ in result.sheets["moves"].rows]
