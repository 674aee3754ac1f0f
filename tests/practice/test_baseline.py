from dataclasses import replace

import fairsky
from fairsky import Plan, Program
from fairsky.domain.audit.rules import overloads
from fairsky.domain.day.capacity import KINDS
from fairsky.domain.day.cut import with_cuts
from fairsky.domain.day.traffic import passages
from fairsky.files.day.scenario import save_scenario
from fairsky.importers.synthetic import synthetic_day
from fairsky.practice.baseline import local_rbs
from tests.builders import at, flight, scenario


def landing_delays(day, **choices):
    delays = local_rbs(fairsky.rbs(day, **choices).plan).delays
    return {name: each and each[-1] for name, each in delays.items()}


def test_one_airport_alone_is_plain_rbs_and_has_no_longest_delay():
    flights = [flight("C1", 0, 4), flight("A1", 3, 5), flight("B1", 0, 6)]
    day = scenario(flights, ("ORD:arrival", 1), ("ORD:arrival", 0, 4, 11))
    assert fairsky.rbs(day).plan.delays["C1"] is None
    assert landing_delays(day) == {"C1": 7, "A1": 7, "B1": 7}


def test_a_late_aircraft_carries_the_delay_on_and_overloads_a_place_that_knew_nothing_of_it():
    flights = [
        flight("A1", 0, 4),
        flight("A2", 5, 9, "ORD", "DEN", previous="A1"),
        flight("B1", 7, 11, "LAX", "DEN"),
    ]
    day = scenario(flights, ("ORD:arrival", 0, 4, 7), ("DEN:arrival", 1))
    assert landing_delays(day) == {"A1": 3, "A2": 2, "B1": 0}
    assert overloads(local_rbs(fairsky.rbs(day).plan)) == {(("DEN", "arrival"), 11): 1}
    assert fairsky.plan(day).summary()["local_rbs"]["overload"] == 1


def test_a_flight_waits_for_the_later_of_its_slots_and_each_queue_has_its_own_order():
    flights = [flight("A1", 0, 9, route=(("EAST", 0), ("WEST", 45))), flight("B1", 1, 4, "LGA", route=(("EAST", 0),))]
    day = scenario(flights, ("EAST:sector", 1), ("LGA:departure", 0, 1, 2))
    assert landing_delays(day) == {"A1": 0, "B1": 2}
    assert landing_delays(scenario(flights, ("EAST:sector", 1), ("LGA:departure", 0, 1, 5))) == {"A1": 0, "B1": 4}


def test_exempt_flights_go_first_and_a_place_that_never_opens_cancels():
    flights = [flight("A1", 0, 4), flight("B1", 0, 4), flight("A2", 9, 12, "ORD", "DEN", previous="A1")]
    assert landing_delays(scenario(flights, ("ORD:arrival", 1)), program=Program(exempt=["B1"]))["A1"] == 1
    assert set(landing_delays(scenario(flights, ("ORD:arrival", 0, 0, 10**6))).values()) == {None}


def test_what_has_left_stays_and_a_requested_cancellation_frees_its_slot():
    flights = [flight("A1", 0, 6), flight("B1", 3, 7), flight("C1", 3, 7), flight("D1", 1, 5, destination="DEN")]
    delays = {"A1": (1, 1), "B1": None, "C1": (4, 4), "D1": (3, 3)}
    plan = Plan(scenario(flights, ("ORD:arrival", 1)), delays, cancelled_by={"B1": "B"})
    plan = replace(plan, settings=replace(plan.settings, program=Program(now=at(2))))
    assert local_rbs(plan).delays == {"A1": (1, 1), "B1": None, "C1": (1, 1), "D1": (1, 1)}


def test_a_cancellation_is_never_counted_as_delay_saved(cli, tmp_path):
    flights = [flight("A1", 0, 4), flight("B1", 1, 5, cancellation_cost=0.5), flight("C1", 2, 6)]
    day = scenario(flights, ("ORD:arrival", 1), ("ORD:arrival", 0, 4, 7))
    summary = fairsky.plan(day).summary()
    assert (summary["cancelled"], summary["delay_periods"], summary["rbs"]["delay_periods"]) == (1, 5, 9)
    for baseline in "rbs", "local_rbs":
        assert summary[baseline]["both_fly"] == {"flights": 2, "plan_delay_minutes": 75, "delay_minutes": 90}
    save_scenario(day, tmp_path / "day")
    said = cli("plan", tmp_path / "day", "--out", tmp_path / "out").stdout
    assert said.count("on the 2 flights that both fly: 90 minutes, against 75 in this plan") == 2


def test_passages_are_the_cells_of_each_flight():
    day = with_cuts(synthetic_day(flights=60), ["*-ORD:departure=4/h", "*-ORD:arrival=4/h", "39N090W:entry=9/h"])
    delays = {f.name: tuple(range(n % 3, n % 3 + len(day.marks[f.name]))) for n, f in enumerate(day.flights)}
    cells = [(cell, f.name) for f in day.flights for cell in day.cells(f, delays[f.name])]
    found = passages(day, day.resources, delays)
    assert {resource.kind for resource, users in found.items() if users} == set(KINDS)
    assert sorted(((r, p), name) for r in found for name in found[r] for p in found[r][name]) == sorted(cells)


def test_a_flight_that_is_reported_waiting_waits_in_the_baseline_too():
    plan = fairsky.rbs(scenario([flight("A1", 0, 4)])).plan
    waiting = fairsky.apply_changes(plan, [fairsky.Change("A1", "waiting", at(3))]).plan
    assert local_rbs(waiting).delays == {"A1": (3, 3)}
