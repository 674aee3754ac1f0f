import pytest

from fairsky import InputError
from fairsky.domain.day.change import Change, UnflyableError
from fairsky.domain.results.reasons import reason
from fairsky.stages.change import apply_changes
from fairsky.stages.compress import compress
from fairsky.stages.freeze import freeze
from fairsky.stages.hold import hold
from fairsky.stages.set_slot import set_slot
from tests.builders import at, flight
from tests.stages.queues import assert_ledger_is_sound, landings, open_slots, queue


def test_a_slot_set_by_hand_holds_until_the_flight_is_released():
    plan = compress(set_slot(queue("A1 B1"), "A1", at(8)).plan).plan
    assert landings(plan) == {"A1": 8, "B1": 4}
    assert reason(plan, plan.scenario.by_name["A1"]) == "set by hand"
    assert compress(freeze(plan, ["A1"], frozen=False).plan).plan.landing("A1") == 5


def test_setting_a_flights_own_period_keeps_its_slot():
    before = queue("A1 B1")
    assert set_slot(before, "B1", at(5)).plan.ledger == before.ledger


def test_an_owner_whose_open_slot_is_taken_gets_the_one_that_is_left():
    opened = apply_changes(queue("A1 B1"), [Change("A1", "cancel")]).plan
    plan = set_slot(opened, "B1", at(4)).plan
    assert open_slots(plan) == [(5, "A")]
    assert_ledger_is_sound(plan)
    with pytest.raises(UnflyableError, match="are held"):
        set_slot(hold(opened, ["ORD.010100A"]).plan, "B1", at(4))


@pytest.mark.parametrize(
    ("period", "cause"),
    [(5, "ORD:arrival at 2030-06-01 01:15Z is full"), (3, "before its scheduled"), (11, "longest"), (6, "to A9")],
)
def test_a_slot_that_cannot_be_flown_is_refused(period, cause):
    with pytest.raises(UnflyableError, match=cause):
        set_slot(queue("A1 B1", flight("A9", 4, 6, "ORD", "DEN", previous="A1")), "A1", at(period))


def test_an_unknown_flight_cannot_be_frozen():
    with pytest.raises(InputError, match="unknown flight A11; the nearest name is A1"):
        freeze(queue("A1"), ["A11"])
