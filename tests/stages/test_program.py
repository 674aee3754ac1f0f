from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairsky import InputError
from fairsky.domain.audit.rules import violations
from fairsky.domain.day.change import Change
from fairsky.domain.day.program import Program
from fairsky.domain.errors import InputWarning
from fairsky.model.network import Network
from fairsky.solve.clock import Clock
from fairsky.stages.change import apply_changes
from fairsky.stages.plan import plan
from fairsky.stages.rbs import rbs
from fairsky.stages.set_slot import set_slot
from fairsky.steps.frame import frame
from fairsky.steps.situation import afresh
from fairsky.testing import scenarios
from tests.builders import at, flight, scenario
from tests.stages.queues import landings, queue

both = pytest.mark.parametrize("allocate", [rbs, plan])


@both
def test_flights_outside_the_program_keep_their_trajectories_and_use_up_capacity(allocate):
    day = scenario([flight("A1", 2, 4, weight=9), flight("B1", 2, 6, "BOS", "DEN")], ("BOS:departure", 1))
    assert landings(allocate(day).plan) == {"A1": 4, "B1": 7}
    assert landings(allocate(day, program=Program(["ORD"])).plan) == {"A1": 5, "B1": 6}


@both
def test_a_program_controls_only_its_hours(allocate):
    day = scenario([flight("A1", 2, 4), flight("B1", 2, 4, weight=0.5), flight("C1", 3, 5)], ("ORD:arrival", 1))
    assert landings(allocate(day, program=Program(start=at(4), end=at(5))).plan) == {"A1": 4, "B1": 6, "C1": 5}


@both
@pytest.mark.parametrize("program", [Program(exempt=["B1"]), Program(exempt_beyond_minutes=45), Program(now=at(1))])
def test_named_distant_and_airborne_flights_go_first(allocate, program):
    day = scenario([flight("A1", 2, 4, weight=9), flight("B1", 0, 4)], ("ORD:arrival", 1))
    assert landings(allocate(day, program=program).plan) == {"A1": 5, "B1": 4}


@both
def test_a_later_leg_outside_the_program_waits_for_its_aircraft(allocate):
    day = scenario([flight("A1", 2, 4), flight("A9", 4, 6, "ORD", "DEN", previous="A1")], ("ORD:arrival", 0, 4, 6))
    assert landings(allocate(day, program=Program(["ORD:arrival"])).plan) == {"A1": 6, "A9": 8}


@both
def test_flights_outside_the_program_that_do_not_fit_are_delayed_with_a_warning(allocate):
    elsewhere = [flight(name, 2, 4, "BOS", "DEN") for name in ("B1", "C1")]
    day = scenario([flight("A1", 2, 4), *elsewhere], ("DEN:arrival", 1))
    with pytest.warns(InputWarning, match="outside the program .*: C1"):
        assert landings(allocate(day, program=Program(["ORD"])).plan) == {"A1": 4, "B1": 4, "C1": 5}


@both
def test_flights_in_the_air_hold_and_overload_only_when_that_is_not_enough(allocate):
    flights, program = [flight(name, 0, 4) for name in ("A1", "B1", "C1")], Program(now=at(1))
    held = allocate(scenario(flights, ("ORD:arrival", 1)), program=program)
    assert sorted(held.plan.delays.values()) == [(0, 0), (0, 1), (0, 2)]
    crowded = allocate(scenario(flights, ("ORD:arrival", 1), max_delay_minutes=15), program=program)
    assert (crowded.status, crowded.bound, crowded.details["overload"]["total"]) == ("overloaded", None, 1)


@both
def test_with_no_plan_in_force_flights_are_taken_to_have_left_when_past_capacity_allowed(allocate):
    day = scenario([flight("A1", 0, 4), flight("B1", 0, 4)], ("BOS:departure", 1), ("ORD:arrival", 0, 5, 6))
    assert allocate(day, program=Program(now=at(3))).plan.delays == {"A1": (0, 0), "B1": (1, 2)}


@both
def test_planning_again_keeps_changes_and_frozen_flights_of_the_plan_in_force(allocate):
    first = queue("A1 B1 C1 D1")
    changed = apply_changes(first, [Change("A1", "cancel"), Change("C1", "earliest", at(6))]).plan
    again = allocate(first.scenario, in_force=set_slot(changed, "B1", at(9)).plan).plan
    assert landings(again) == {"A1": None, "B1": 9, "C1": 6, "D1": 4}
    assert (again.cancelled_by, again.settings.program.frozen) == ({"A1": "A"}, ("B1",))


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"airports": "ORX"}, "unknown airport ORX; the nearest name is ORD"),
        ({"sectors": "S9"}, "unknown sector S9"),
        ({"exempt": "A7"}, "unknown flight A7"),
        ({"start": at(5), "end": at(5)}, "must end after it starts"),
        ({"start": at(50)}, "no flight uses"),
        ({"now": at(0).replace(tzinfo=None)}, "needs a time zone"),
    ],
)
def test_a_bad_program_is_refused(choices, cause):
    with pytest.raises(InputError, match=cause):
        rbs(queue("A1").scenario, program=Program(**choices))


@pytest.mark.filterwarnings("ignore::fairsky.domain.errors.InputWarning")
@given(scenarios(), st.data())
def test_the_plan_of_any_program_lies_in_its_window_and_is_no_worse_than_rbs(day, data):
    names = st.lists(st.sampled_from(sorted(day.by_name)), max_size=2)
    program = Program(
        airports=data.draw(st.lists(st.sampled_from([f.destination for f in day.flights]), max_size=1)),
        exempt=data.draw(names),
        frozen=data.draw(names),
        now=data.draw(st.none() | st.integers(0, 3).map(at)),
    )
    rationed, best = rbs(day, program=program), plan(day, program=program, method="monolithic")
    network = Network(day)
    for result in rationed, best:
        assert frame(afresh(day, program=program), Clock()).window.holds(network.timing(result.plan.delays))
        assert bool(violations(replace(result.plan))) == (result.status == "overloaded")
    assert best.objective <= rationed.objective + 1e-9
