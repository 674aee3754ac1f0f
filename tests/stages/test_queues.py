"""Every queue keeps its order: for landing, for take-off and for a sector."""

from dataclasses import replace
from datetime import timedelta
from itertools import permutations

import pytest

import fairsky
from fairsky import Change, InputWarning, Program
from fairsky.domain.day.change import UnflyableError
from fairsky.domain.results.reasons import reason
from tests.builders import at, flight, scenario
from tests.stages.queues import assert_ledger_is_sound, landings, queue
from tests.trading import offer

EARLY = at(-4)
PLACES = [("BOS:departure", ()), ("S:sector", (("S", 0), ("T", 15))), ("S:entry", (("S", 0),))]


def leaving(names, limit="BOS:departure", route=(), destinations=("ORD", "DEN", "ATL", "MIA"), **settings):
    """Flights that are due out of BOS a minute apart, the first with the longest way to go. One fits in a period."""
    flights = [
        flight(name, 2 + rank / 15, 9 - rank, destination=destination, route=route)
        for rank, (name, destination) in enumerate(zip(names.split(), destinations, strict=False))
    ]
    return fairsky.rbs(scenario(flights, (limit, 1), **settings)).plan


def waits(plan):
    return {name: delays and delays[0] for name, delays in plan.delays.items()}


@pytest.mark.parametrize(("limit", "route"), PLACES)
def test_rbs_ranks_a_queue_by_the_scheduled_time_there(limit, route):
    assert waits(leaving("A1 B1 C1 D1", limit, route)) == {"A1": 0, "B1": 1, "C1": 2, "D1": 3}


def test_rbs_ranks_each_of_a_flights_queues_by_its_own_time():
    flights = [flight("A1", 0, 6), flight("B1", 0.1, 3, destination="DEN"), flight("C1", 3, 5.9, origin="ATL")]
    plan = fairsky.rbs(scenario(flights, ("BOS:departure", 1), ("ORD:arrival", 1), ("ORD:arrival", 0, 5, 6))).plan
    assert waits(plan) == {"A1": 1, "B1": 0, "C1": 1}


@pytest.mark.parametrize(("limit", "route"), PLACES)
def test_compression_moves_a_queue_up_in_its_order_whatever_the_airports_are_called(limit, route):
    for destinations in permutations(("ATL", "DEN", "MIA", "ORD")):
        after = fairsky.compress(leaving("A1 B1 C1 D1", limit, route, destinations), [Change("A1", "cancel")]).plan
        assert waits(after) == {"A1": None, "B1": 0, "C1": 1, "D1": 2}


@pytest.mark.parametrize(("limit", "route"), PLACES)
def test_flights_move_up_past_a_late_one_in_any_queue(limit, route):
    after = fairsky.apply_changes(leaving("A1 B1 C1 D1", limit, route), [Change("A1", "earliest", at(11))]).plan
    assert waits(after) == {"A1": 2, "B1": 0, "C1": 1, "D1": 3}


@pytest.mark.parametrize("stability_cost", [1, 50])
def test_a_stop_moves_a_queue_back_in_the_order_in_which_it_stands(stability_cost):
    before = fairsky.swap(queue("A1 B1 C1 A2"), "A1", "A2").plan
    after = fairsky.revise(
        before, before.scenario, EARLY, cuts=["ORD:arrival=0@01:00/30m"], stability_cost=stability_cost
    )
    assert landings(after.plan) == {"A2": 6, "B1": 7, "C1": 8, "A1": 9}


def test_compression_fills_what_was_given_up_and_keeps_the_order_that_was_paid_for():
    flights = [flight("A1", 0, 4, origin="DEN"), *(flight(name, 3, 5 + n) for n, name in enumerate(["B1", "C1", "D1"]))]
    day = scenario(flights, ("ORD:arrival", 1), ("DEN:departure", 0, 0, 4))
    for metric in "reversal", "overtaking", "airline-reversal":
        before = fairsky.plan(day, fairness={metric: 30}).plan
        assert fairsky.compress(before).plan == before
        if metric != "airline-reversal":
            after = fairsky.compress(before, [Change("B1", "cancel")]).plan
            assert landings(after) == {"A1": 8, "B1": None, "C1": 9, "D1": 10}


def test_a_reason_is_what_stops_a_flight_one_period_earlier():
    after = fairsky.apply_changes(queue("A1 B1 C1"), [Change("B1", "cancel")]).plan
    assert reason(after, after.scenario.by_name["C1"]).endswith("one is open now")


@pytest.mark.parametrize(("limit", "stop"), [("BOS:departure", "00:35"), ("ORD:arrival", "01:05")])
def test_what_happened_before_a_closure_began_does_not_count_against_it(limit, stop):
    day = scenario([flight("A1", 2.1, 4.1), flight("B1", 2.6, 4.6)])
    now, cuts = at(0) + timedelta(hours=int(stop[:2]), minutes=int(stop[3:])), [f"{limit}=0@{stop}/25m"]
    revised = fairsky.revise(fairsky.rbs(day).plan, day, now, cuts=cuts)
    for result in revised, fairsky.rbs(day, cuts=cuts, program=Program(now=now)):
        assert landings(result.plan) == {"A1": 4, "B1": 6}
        assert (result.status != "overloaded", result.details.get("past_overload")) == (True, None)
        assert fairsky.compress(result.plan).plan == result.plan


def test_an_overload_in_the_past_is_reported_and_is_no_fault_of_the_plan():
    before = queue("A1 B1 C1")
    result = fairsky.revise(before, before.scenario, at(5.5), cuts=["ORD:arrival=0@01:00/15m"])
    assert (result.status, result.plan.delays) == ("optimal", before.delays)
    assert result.details["past_overload"] == {"total": 1, "cells": 1, "flights": ["A1"]}


def test_the_longest_delay_says_what_it_cancels_and_the_setting_that_would_not():
    with pytest.warns(InputWarning, match="of 15 minutes cancels C1, D1; .* max_delay_minutes = 45 "):
        queue("A1 B1 C1 D1", max_delay_minutes=15)
    assert all(queue("A1 B1 C1 D1", max_delay_minutes=45).delays.values())
    late = fairsky.apply_changes(queue("A1"), [Change("A1", "earliest", at(12))])
    assert late.details["longest_delay"] == {"cancels": ["A1"], "max_delay_minutes": 120}
    cheap = scenario([flight("A1", 2, 4), flight("B1", 2, 4)], ("ORD:arrival", 1), cancellation_cost=0.5)
    assert "longest_delay" not in fairsky.plan(cheap).details


def test_take_offs_have_slots_only_where_they_are_limited(tmp_path):
    assert not queue("A1 B1").departures.slots
    plan = leaving("A1 B1")
    assert [tuple(slot[:1] + slot[3:5]) for slot in plan.departures.slots.values()] == [
        ("BOS.D010030A", "A", "A1"),
        ("BOS.D010045A", "B", "B1"),
    ]
    fairsky.save(fairsky.Result(plan, "feasible", plan.cost), tmp_path / "plan")
    assert "BOS.D010045A,BOS,2030-06-01T00:45Z,B,B1" in (tmp_path / "plan/departure_slots.csv").read_text()


def test_an_airline_substitutes_among_its_departure_slots():
    before = leaving("A1 B1 A2")
    assert waits(fairsky.swap(before, "A1", "A2").plan) == {"A1": 2, "B1": 1, "A2": 0}
    freed = fairsky.apply_changes(before, [Change("A1", "cancel")]).plan
    assert waits(fairsky.substitute(freed, {"A2": "BOS.D010030A"}).plan) == {"A1": None, "B1": 1, "A2": 0}
    with pytest.raises(fairsky.InputError, match=r"B1 cannot take BOS\.D010030A: it belongs to A"):
        fairsky.substitute(freed, {"B1": "BOS.D010030A"})


def test_compression_offers_a_departure_slot_to_its_owner_first_and_leaves_a_held_one():
    freed = fairsky.apply_changes(leaving("A1 B1 A2 C1"), [Change("A1", "cancel")]).plan
    after = fairsky.compress(freed).plan
    assert waits(after) == {"A1": None, "B1": 1, "A2": 0, "C1": 2}
    assert [(slot.period, slot.owner) for slot in after.departures.open.values()] == [(5, "A")]
    held = fairsky.hold(freed, ["BOS.D010030A"]).plan
    assert fairsky.compress(held).plan == held
    assert fairsky.revise(held, held.scenario, EARLY, force=True).plan.departures.slots["BOS.D010030A"].held


def test_a_push_moves_the_queue_behind_a_slot_and_says_who_moved():
    before = queue("A1 B1 C1 D1 E1", flight("B9", 5, 7, "ORD", "DEN", previous="B1"))
    with pytest.raises(UnflyableError, match="is full"):
        fairsky.set_slot(before, "D1", at(5))
    result = fairsky.set_slot(before, "D1", at(5), push=True)
    assert landings(result.plan) == {"A1": 4, "D1": 5, "B1": 6, "C1": 7, "E1": 8, "B9": 8}
    moves = [(name, change) for name, _, change, *_ in result.sheets["moves"].rows]
    assert moves == [("B1", "later"), ("B9", "later"), ("C1", "later"), ("D1", "earlier")]
    assert_ledger_is_sound(result.plan)


def test_a_push_passes_over_frozen_flights_and_bargains():
    before = fairsky.trade(queue("A1 B1 C1 C2 D1"), [offer("o", "C1", 7, "C2", 6)]).plan
    result = fairsky.set_slot(fairsky.freeze(before, ["B1"]).plan, "D1", at(4), push=True)
    assert landings(result.plan) == {"D1": 4, "B1": 5, "C2": 6, "A1": 7, "C1": 8}
    assert result.details["broken_promises"] == []


def test_a_push_that_would_cancel_a_flight_is_refused():
    before = queue("A1 B1", flight("C1", 0, 2), max_delay_minutes=30, rates=[("ORD:arrival", 0, 6, 7)])
    with pytest.raises(UnflyableError, match="push B1 past the longest delay of 30 minutes; raise max_delay_minutes"):
        fairsky.set_slot(before, "C1", at(4), push=True)


def reserved(*more):
    """Six flights are due in period 4. Four land an hour, and one of those slots is kept."""
    flights = [*(flight(f"{airline}1", 2, 4) for airline in "ABCDEF"), *more]
    program = Program(airports=["ORD"], start=at(4), end=at(16), reserve_per_hour=1)
    return scenario(flights, ("ORD:arrival", 1), max_delay_minutes=240), program


@pytest.mark.parametrize("stage", [fairsky.rbs, fairsky.plan])
def test_a_part_of_each_hours_rate_is_kept_until_compression(stage):
    day, program = reserved()
    plan = stage(day, program=program).plan
    assert sorted(landings(plan).values()) == [4, 5, 7, 8, 9, 11]
    assert [period for _, period in plan.ledger.reserved] == [6, 10, 14]
    assert fairsky.revise(plan, day, EARLY, force=True).plan.delays == plan.delays
    compressed = fairsky.compress(plan).plan
    assert sorted(landings(compressed).values()) == [4, 5, 6, 7, 8, 9]
    assert fairsky.revise(compressed, day, EARLY, force=True).plan.delays == compressed.delays


def test_a_pop_up_takes_the_first_kept_slot_that_leaves_it_no_better_off():
    day, program = reserved()
    before = fairsky.rbs(day, program=program).plan
    after = fairsky.revise(before, reserved(flight("G1", 2, 4))[0], EARLY).plan
    assert landings(after) == landings(before) | {"G1": 14}
    assert [period for _, period in after.ledger.reserved] == [6, 10]
    assert_ledger_is_sound(after)


def test_trading_leaves_the_kept_slots_alone():
    day, program = reserved(flight("F9", 2, 4, destination="DEN"))
    before = fairsky.rbs(day, program=program).plan
    assert fairsky.trade(before, [offer("o", "F9", 5, "F1", 10)]).plan.delays == before.delays


def test_a_late_flight_takes_a_kept_slot_only_in_place_of_being_cancelled():
    day, program = reserved()
    before = fairsky.rbs(day, program=program).plan
    assert fairsky.apply_changes(before, [Change("F1", "earliest", at(14))]).plan.landing("F1") == 15
    short = fairsky.rbs(replace(day, max_delay_minutes=150), program=program).plan
    assert fairsky.apply_changes(short, [Change("F1", "earliest", at(14))]).plan.landing("F1") == 14


@pytest.mark.parametrize(
    ("rates", "cause"), [([], "keeps no slot"), ([("ORD:arrival", 1)], "leaves no slot to assign")]
)
def test_a_reserve_that_cannot_be_meant_is_a_warning(rates, cause):
    with pytest.warns(InputWarning, match=cause):
        fairsky.rbs(scenario([flight("A1", 2, 4)], *rates), program=Program(reserve_per_hour=4))


def test_a_lifted_restriction_moves_a_fair_queue_up_even_with_no_time_to_search():
    day = scenario([flight(f"{airline}1", 2 + n, 4 + n) for n, airline in enumerate("ABCD")])
    before = fairsky.plan(day, fairness={"reversal": 10}, cuts=["ORD:arrival=0@01:00/45m"]).plan
    assert fairsky.revise(before, day, EARLY, time_limit=0).plan.cost == 0


def test_no_flight_goes_to_the_back_to_save_the_others_a_little_each():
    tight = [flight(f"{name}9", 5, 7, "ORD", "DEN", previous=f"{name}1", weight=0.3) for name in "BCDE"]
    before = queue("A1 B1 C1 D1 E1", *tight)
    after = fairsky.revise(before, before.scenario, EARLY, cuts=["ORD:arrival=0@01:00/15m"]).plan
    assert [after.landing(f"{name}1") for name in "ABCDE"] == [5, 6, 7, 8, 9]


def test_a_flight_in_the_air_does_not_hold_for_the_sake_of_order():
    day = scenario([flight("A1", 3, 4), flight("B1", 0, 5, origin="DEN")], ("ORD:arrival", 1))
    before = fairsky.plan(day, fairness={"reversal": 50}).plan
    after = fairsky.revise(before, day, at(1), cuts=["BOS:departure=0@00:45/45m"], notice_minutes=0).plan
    assert landings(after) == {"A1": 7, "B1": 5}
