from dataclasses import replace
from datetime import timedelta
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairsky import Capacities, InputError, Plan, Rate
from fairsky.domain.audit.rules import flight_violations, overloads, violations
from fairsky.domain.day.change import Change
from fairsky.domain.day.program import Program
from fairsky.stages.change import apply_changes
from fairsky.stages.freeze import freeze
from fairsky.stages.hold import hold
from fairsky.stages.plan import plan
from fairsky.stages.rbs import rbs
from fairsky.stages.revise import revise
from fairsky.stages.substitute import swap
from fairsky.testing import plans, scenarios
from fairsky.testing.enumeration import ways
from tests.builders import at, flight, scenario
from tests.stages.queues import assert_ledger_is_sound, landings, open_slots, queue, slot

EARLY = at(-10)


def under(before, *rates):
    """The plan's flights under other capacities."""
    return before.scenario.with_capacities(scenario(before.scenario.flights, *rates).capacities)


def test_revising_with_nothing_new_changes_nothing_even_where_a_better_plan_exists():
    first = queue("A1 B1 A2 C1")
    before = apply_changes(swap(first, "A1", "A2").plan, [Change("B1", "cancel"), Change("C1", "earliest", at(5))]).plan
    result = revise(before, replace(first.scenario, flights=first.scenario.flights[::-1]), EARLY)
    assert (result.plan, result.sheets["moves"].rows) == (before, [])
    assert revise(before, first.scenario, EARLY, force=True).plan.cost < before.cost


def test_when_a_restriction_is_lifted_its_delays_and_cancellations_go():
    before = queue("A1 B1 C1", max_delay_minutes=15)
    result = revise(before, under(before), EARLY)
    assert landings(result.plan) == {"A1": 4, "B1": 4, "C1": 4}
    assert [row[:3] for row in result.sheets["moves"].rows] == [("B1", "B", "earlier"), ("C1", "C", "reinstated")]


def test_when_a_restriction_ends_early_the_delays_behind_it_go():
    before = queue("A1 B1 C1 D1")
    assert sorted(landings(revise(before, under(before, ("ORD:arrival", 1, 0, 5)), EARLY).plan).values()) == [
        4,
        5,
        5,
        5,
    ]


def test_flights_that_leave_the_program_lose_their_delays():
    before = queue("A1 B1", flight("C1", 2, 4, "BOS", "DEN"))
    assert revise(before, under(before), EARLY, program=Program(["DEN"])).plan.cost == 0


def test_no_flight_is_moved_into_the_notice_or_out_of_it():
    before = queue("A1 B1 C1 D1 E1")
    after = revise(before, under(before), at(2), notice_minutes=30).plan
    assert landings(after) == {"A1": 4, "B1": 5, "C1": 6, "D1": 6, "E1": 6}


def test_a_flight_moves_later_only_where_that_pays_more_than_the_stability_cost():
    before = queue("A1")
    day = replace(before.scenario, flights=(*before.scenario.flights, flight("B1", 2, 4, weight=3)))
    assert landings(revise(before, day, EARLY, stability_cost=1.5).plan) == {"A1": 5, "B1": 4}
    assert landings(revise(before, day, EARLY, stability_cost=2.5).plan) == {"A1": 4, "B1": 5}


def test_a_flight_in_the_air_holds_so_that_one_about_to_leave_need_not_move():
    before = rbs(scenario([flight("A1", 0, 4), flight("B1", 2, 4)])).plan
    after = revise(before, under(before, ("ORD:arrival", 1)), at(1)).plan
    assert after.delays == {"A1": (0, 1), "B1": (0, 0)}


def test_a_flight_about_to_leave_moves_rather_than_overload_its_airport():
    before = rbs(scenario([flight("A1", 2, 4), flight("B1", 2, 4, "DEN")])).plan
    result = revise(before, under(before, ("BOS:departure", 0, 2, 4)), at(2))
    assert (result.status, result.plan.delays) == ("optimal", {"A1": (2, 2), "B1": (0, 0)})


def test_what_has_happened_is_judged_by_the_minute():
    before = rbs(scenario([flight("A1", 2, 4)])).plan
    day = under(before, ("ORD:arrival", 0, 4, 5))
    assert revise(before, day, at(2), notice_minutes=0).plan.delays["A1"] == (1, 1)
    assert revise(before, day, at(2) + timedelta(minutes=1), notice_minutes=0).plan.delays["A1"] == (0, 1)


def test_flights_in_the_air_that_cannot_fit_give_the_least_overload_and_a_later_revision_recovers():
    airborne = [flight(name, 0, 4) for name in ("A1", "B1", "C1")]
    before = rbs(scenario([*airborne, flight("D1", 4, 5)], max_delay_minutes=15)).plan
    result = revise(before, under(before, ("ORD:arrival", 1)), at(1))
    assert result.status == "overloaded"
    assert result.plan.landing("D1") == 6
    assert result.details["overload"] | {"flights": []} == {"total": 1, "cells": 1, "proven_least": True, "flights": []}
    assert result.sheets["overloads"].rows[0][:5] == ("ORD", "arrival", at(4), 1, 1)
    assert revise(result.plan, result.plan.scenario, at(2)).status == "overloaded"
    assert revise(result.plan, before.scenario, at(2), notice_minutes=0).plan.cost == 0


def test_new_flights_get_slots_and_dropped_ones_leave_theirs():
    before = queue("A1 B1")
    day = replace(before.scenario, flights=(before.scenario.flights[1], flight("C1", 3, 5)))
    result = revise(before, day, EARLY)
    assert landings(result.plan) == {"B1": 4, "C1": 5}
    assert [row[2] for row in result.sheets["moves"].rows] == ["dropped", "earlier", "new"]


def test_a_rescheduled_flight_is_planned_at_its_new_time():
    before = queue("A1 B1")
    day = replace(before.scenario, flights=(before.scenario.flights[0], flight("B1", 6, 8)))
    assert revise(before, day, EARLY).plan.delays["B1"] == (0, 0)


def test_a_revision_keeps_cancellations_earliest_times_cut_connections_and_frozen_flights():
    first = queue("A1 B1 C1 D1", flight("A9", 4, 6, "ORD", "DEN", previous="A1"))
    changed = apply_changes(first, [Change("A1", "cancel-leg"), Change("C1", "earliest", at(5))]).plan
    after = revise(freeze(changed, ["D1"]).plan, under(first), EARLY).plan
    assert landings(after) == {"A1": None, "B1": 4, "C1": 5, "D1": 7, "A9": 6}
    assert slot(after, "D1") == slot(first, "D1")


def test_a_held_slot_outlasts_a_revision_unless_its_capacity_goes():
    before = hold(apply_changes(queue("A1 B1"), [Change("A1", "cancel")]).plan, ["ORD.010100A"]).plan
    kept = revise(before, before.scenario, EARLY, cuts=["BOS:departure=5"]).plan
    assert (kept.landing("B1"), open_slots(kept)) == (5, [(4, "A")])
    assert open_slots(revise(before, before.scenario, EARLY, cuts=["ORD:arrival=0@01:00/15m"]).plan) == []


def test_a_revision_does_not_give_away_a_slot_that_a_cancelling_airline_can_still_use():
    before = apply_changes(queue("A1 B1 A2"), [Change("A1", "cancel")]).plan
    after = revise(before, before.scenario, EARLY, cuts=["BOS:departure=5"]).plan
    assert landings(after) == {"A1": None, "A2": 4, "B1": 5}


def test_a_revision_keeps_the_plans_fairness():
    day = scenario([flight("A1", 2, 4), flight("B1", 3, 5, weight=9)])
    cut, before = ["ORD:arrival=1", "ORD:arrival=0@01:00/15m"], plan(day, fairness={"reversal": 100}).plan
    assert landings(revise(plan(day).plan, day, EARLY, cuts=cut).plan) == {"A1": 6, "B1": 5}
    assert landings(revise(before, day, EARLY, cuts=cut, time_limit=20).plan) == {"A1": 5, "B1": 6}


@pytest.mark.parametrize(
    ("change", "choices", "cause"),
    [
        ({"period_minutes": 5}, {}, "another start or period"),
        ({"max_delay_minutes": 0}, {}, "B1 has already left, with more than the new longest delay"),
        ({}, {"stability_cost": -1}, "stability_cost: must be a number"),
        ({}, {"notice_minutes": float("nan")}, "notice_minutes: must be a number"),
    ],
)
def test_bad_input_is_refused(change, choices, cause):
    before = queue("A1 B1")
    with pytest.raises(InputError, match=cause):
        revise(before, replace(before.scenario, **change), at(4), **choices)


def keeps_the_past(before, after, name, now):
    """Whether a flight's marks before `now` are as they were, and no other has moved there."""
    marks = before.scenario.marks[name]
    old, new = (
        [m + d for m, d in zip(marks, p.delays[name] or (), strict=False) if m + d < now] for p in (before, after)
    )
    return old == new


@settings(max_examples=60)
@given(plans(scenarios(max_flights=3, max_delay=2)), st.integers(0, 4), st.sampled_from([0, 30]), st.data())
def test_a_revision_keeps_the_past_and_finds_the_least_overload_then_the_least_cost(before, now, notice, data):
    rates = st.builds(lambda start, capacity: Rate(start, start + 2, capacity), st.integers(0, 4), st.integers(0, 1))
    rows = data.draw(st.lists(st.tuples(st.sampled_from(before.scenario.resources), rates), max_size=4))
    day = before.scenario.with_capacities(Capacities.from_rows(rows))
    result = revise(before, day, at(now), notice_minutes=notice, stability_cost=0, force=True, gap=0)
    assert all(keeps_the_past(before, result.plan, name, now) for name in day.by_name)
    assert bool(violations(result.plan)) == (result.status == "overloaded")

    def options(name):
        trials = (Plan(day, {name: way}) for way in {*ways(day, day.by_name[name]), None, before.delays[name]})
        return [trial.delays[name] for trial in trials if keeps_the_past(before, trial, name, now)]

    timed = result.plan.settings
    rivals = (
        Plan(day, dict(zip(day.by_name, each, strict=True)), timed) for each in product(*map(options, day.by_name))
    )
    overload, cost = min((sum(overloads(p).values()), p.cost) for p in rivals if not flight_violations(p))
    assert sum(overloads(result.plan).values()) == overload
    if not overload:
        assert_ledger_is_sound(result.plan)
        assert notice or result.plan.cost == pytest.approx(cost)
