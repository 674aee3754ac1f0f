from concurrent.futures import ThreadPoolExecutor

import pytest

from fairsky_client.v1.substitution_pb2 import CHANGE_ACTION_CANCEL, CHANGE_ACTION_EARLIEST
from tests.builders import at
from tests.service.wire import queue_day, refused


def test_an_airline_fills_the_slot_of_its_cancelled_flight(authority, day):
    before = day.a.slots(day.name)
    day.a.CancelFlights(program=day.name, flights=["A1"])
    reply = day.a.SwapSlots(program=day.name, slots={"A3": before["A1"]})
    assert (reply.revision, reply.event.description) == (4, "A substituted A3")
    assert authority.plan(day.name).landing("A3") == 4


def test_a_held_slot_is_kept_from_compression_until_it_is_released(authority, day):
    slot = day.a.slots(day.name)["A3"]
    day.a.CancelFlights(program=day.name, flights=["A3"])
    day.a.HoldSlot(program=day.name, slot=slot)
    assert authority.solve("Compress", day.name).published_revision == 4
    day.a.HoldSlot(program=day.name, slot=slot, release=True)
    assert authority.solve("Compress", day.name).published_revision == 6
    assert day.b.slots(day.name)["B3"] == slot


@pytest.mark.parametrize(
    ("method", "fields"),
    [
        ("CancelFlights", {"flights": ["A1", "B1"]}),
        ("ReportEarliest", {"flight": "B1", "earliest": at(9)}),
        ("ApplyChanges", {"changes": [{"flight": "B1", "action": CHANGE_ACTION_CANCEL}]}),
        ("SwapSlots", {"slots": {"A1": "ORD.010115A", "B1": "ORD.010100A"}}),
        ("SwapSlots", {"slots": {"A1": "ORD.010115A"}}),
        ("HoldSlot", {"slot": "ORD.010115A"}),
    ],
)
def test_an_airline_changes_only_what_is_its_own(day, method, fields):
    with refused("PERMISSION_DENIED"):
        getattr(day.a, method)(program=day.name, **fields)
    assert day.a.revision(day.name) == 2


def test_a_batch_fails_whole_and_names_the_change(day):
    cancel = {"flight": "A1", "action": CHANGE_ACTION_CANCEL}
    late = {"flight": "A9", "action": CHANGE_ACTION_EARLIEST, "time": at(10)}
    with refused("INVALID_ARGUMENT") as violations:
        day.a.ApplyChanges(program=day.name, changes=[cancel, late])
    assert list(violations) == ["changes[1].flight"]
    reply = day.a.ApplyChanges(program=day.name, changes=[cancel, {**late, "flight": "A2"}])
    assert (reply.revision, reply.event.moved) == (3, 5)


def test_what_cannot_be_flown_is_a_failed_precondition(day):
    with refused("FAILED_PRECONDITION", "A2 has it"):
        day.a.SwapSlots(program=day.name, slots={"A1": day.a.slots(day.name)["A2"]})


def test_a_program_without_a_plan_takes_no_changes(authority, name):
    authority.create(name, queue_day())
    with refused("FAILED_PRECONDITION", "no plan yet"):
        authority.airline("A").CancelFlights(program=name, flights=["A1"])


def test_a_dry_run_shows_the_moves_and_changes_nothing(day):
    fields = {"program": day.name, "flights": ["A1"], "request_id": day.name}
    dry = day.a.CancelFlights(**fields, options={"validate_only": True})
    assert (dry.revision, day.a.revision(day.name)) == (2, 2)
    assert day.a.CancelFlights(**fields).event.moves == dry.event.moves


def test_only_a_true_conflict_aborts(day):
    slots, since = day.a.slots(day.name), {"base_revision": 2}
    day.b.CancelFlights(program=day.name, flights=["B1"], options=since)
    day.a.SwapSlots(program=day.name, slots={"A1": slots["A2"], "A2": slots["A1"]}, options=since)
    day.a.CancelFlights(program=day.name, flights=["A3"], options=since)
    with refused("ABORTED", "A1 has changed since revision 2"):
        day.a.CancelFlights(program=day.name, flights=["A1"], options=since)


def test_simultaneous_changes_all_land_and_their_retries_act_once(authority, name):
    authority.rationed(name, queue_day(8))
    airlines = {code: authority.airline(code) for code in "AB"}

    def cancel(flight):
        fields = {"flights": [flight], "request_id": name + flight, "options": {"base_revision": 2}}
        return airlines[flight[0]].CancelFlights(program=name, **fields).revision

    with ThreadPoolExecutor(12) as pool:
        revisions = list(pool.map(cancel, [each.name for each in queue_day(8).flights for _ in range(3)]))
    assert sorted(revisions[::3]) == list(range(3, 19))
    assert revisions[::3] == revisions[1::3] == revisions[2::3]
    assert not any(authority.plan(name).delays.values())


def test_the_authority_sets_and_freezes_a_slot_by_hand(authority, day):
    authority.ControlFlight(program=day.name, flight="A3", arrival=at(11))
    slots = day.a.slots(day.name)
    swap = {"A1": slots["A3"], "A3": slots["A1"]}
    with refused("FAILED_PRECONDITION", "frozen"):
        day.a.SwapSlots(program=day.name, slots=swap)
    authority.ControlFlight(program=day.name, flight="A3", frozen=False)
    day.a.SwapSlots(program=day.name, slots=swap)
    assert authority.plan(day.name).landing("A1") == 11
