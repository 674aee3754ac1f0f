"""What the audit takes to have happened, and so holds against no plan."""

from dataclasses import replace
from datetime import timedelta

import pytest

from fairsky import Capacities, Program, Resource
from fairsky.domain.audit.past import happened, past_uses
from fairsky.domain.audit.rules import overloads, past_overloads
from fairsky.domain.plan.promises import Actual, Promises
from fairsky.domain.plan.settings import Settings
from tests.builders import at, flight, scenario
from tests.trading import planned

MINUTE = timedelta(minutes=1)
LOOP = flight("A1", 2, 8, route=(("S1", 0), ("S2", 15), ("S1", 35), ("S2", 40), ("S1", 42)))
DAY = scenario([LOOP], ("S1:entry", 9))
DELAYS = 1, 1, 2, 2, 2, 3
TIMES = [at(3), at(4), at(6) + 5 * MINUTE, at(6) + 10 * MINUTE, at(6) + 12 * MINUTE, at(11)]


def as_of(plan, now, **actuals):
    return replace(plan, settings=Settings(program=Program(now=now)), promises=Promises(actuals=actuals))


def cell(name, period):
    return Resource(*name.split(":")), period


@pytest.mark.parametrize(
    ("now", "actual", "times"),
    [
        (None, Actual(), []),
        (at(3), Actual(), []),
        (at(3) + MINUTE, Actual(), TIMES[:1]),
        (at(11), Actual(), TIMES[:5]),
        (at(12), Actual(), TIMES),
        (at(3), Actual(departed=at(2)), [at(2)]),
        (at(10), Actual(landed=at(9)), [*TIMES[:5], at(9)]),
    ],
)
def test_a_mark_is_passed_strictly_before_now_or_when_it_is_reported(now, actual, times):
    assert happened(as_of(planned(DAY, A1=DELAYS), now, A1=actual), LOOP, now) == times


def test_a_cancelled_flight_has_no_past():
    plan = as_of(planned(DAY, A1=None), at(12))
    assert (happened(plan, LOOP, at(12)), past_uses(plan, [cell("BOS:departure", 2)])) == ([], {})


@pytest.mark.parametrize(
    ("now", "name", "period", "marks"),
    [
        (None, "BOS:departure", 3, []),
        (at(3), "BOS:departure", 3, []),
        (at(4), "BOS:departure", 3, [0]),
        (at(4), "S2:sector", 4, []),
        (at(11), "ORD:arrival", 11, []),
        (at(12), "ORD:arrival", 11, [5]),
        (at(12), "S1:entry", 6, [2, 4]),
        (at(6) + 6 * MINUTE, "S1:entry", 6, [2]),
        (at(12), "S1:sector", 3, [0]),
        (at(12), "S1:sector", 6, [4]),
        (at(8), "S1:sector", 8, [4]),
        (at(8), "S1:sector", 9, []),  # it is in the sector, and may yet leave it sooner
    ],
)
def test_a_use_of_a_cell_began_at_its_mark(now, name, period, marks):
    uses = past_uses(as_of(planned(DAY, A1=DELAYS), now), [cell(name, period)])
    assert uses == ({cell(name, period): [TIMES[mark] for mark in marks]} if marks else {})


def test_a_take_off_has_happened_though_the_flight_holds_after_it():
    plan, left = as_of(planned(DAY, A1=(0, 2, 2, 2, 2, 2)), at(3)), cell("BOS:departure", 2)
    assert past_uses(plan, [left]) == {left: [at(2)]}


def test_cells_far_apart_are_all_looked_at_and_a_landed_flight_has_nothing_ahead():
    plan = as_of(planned(DAY, A1=DELAYS), at(9), A1=Actual(landed=at(9)))
    cells = [cell("BOS:departure", 0), cell("S1:sector", 10), cell("ORD:arrival", 20)]
    assert past_uses(plan, cells) == {cells[1]: [TIMES[4]]}


@pytest.mark.parametrize(
    ("capacity", "onset", "now", "fault", "past"),
    [
        (1, 0, None, 2, 0),
        (1, 0, 1, 2, 0),
        (1, 0, 6, 1, 1),
        (1, 0, 11, 0, 2),
        (2, 0, 1, 1, 0),
        (0, 0, 6, 1, 2),
        (0, 5, 11, 0, 2),
        (0, 6, 11, 0, 1),
    ],
)
def test_an_overload_is_the_plans_fault_only_as_far_as_it_is_still_to_come(capacity, onset, now, fault, past):
    """Three flights leave 0, 5 and 10 minutes into a period. `now` and the onset of a closure count from there."""
    flights = [replace(flight(f"A{n}", 2, 8), departure=at(2) + 5 * n * MINUTE) for n in range(3)]
    day, crowded = scenario(flights, ("BOS:departure", capacity)), cell("BOS:departure", 2)
    day = day.with_capacities(Capacities(day.capacities.rates, {crowded: onset}))
    plan = as_of(planned(day), now and at(2) + now * MINUTE)
    assert overloads(plan) == ({crowded: fault} if fault else {})
    assert past_overloads(plan) == ({crowded: past} if past else {})
