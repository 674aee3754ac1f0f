from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import fairsky
from fairsky import Capacities, Flight, InputError, InputWarning, Rate, Resource, Scenario

CHICAGO = ZoneInfo("America/Chicago")


def day_at_ord(date=(2030, 6, 1), airport="ORD"):
    """Six landings an hour from 12:00 to 16:00 local, whose aircraft fly on at once, and a bank of five at 22:00."""
    midnight = datetime(*date, tzinfo=CHICAGO).astimezone(UTC)
    flights = [Flight("FAR", "C", "SEA", "SFO", midnight + timedelta(hours=14), midnight + timedelta(hours=16))]
    for number, minutes in enumerate([*range(720, 960, 10), *[1320] * 5]):
        lands, hour, airline = midnight + timedelta(minutes=minutes), timedelta(hours=1), "AB"[number % 2]
        flights.append(Flight(f"IN{number}", airline, "BOS", airport, lands - 2 * hour, lands))
        flights.append(
            Flight(f"ON{number}", airline, airport, "DEN", lands + hour, lands + 3 * hour, f"IN{number}", 45)
        )
    return Scenario(midnight, flights)


def rationed(day=None, rate=3, hours="13:00-15:00", airport="ORD", **choices):
    return fairsky.gdp(day or day_at_ord(), airport, rate, hours, time_limit=0, **choices)


def landings_by_hour(result):
    plan = result.plan
    periods = [plan.landing(flight.name) for flight in plan.scenario.flights if flight.destination == "ORD"]
    return dict(Counter(plan.scenario.time(period).astimezone(CHICAGO).hour for period in periods))


def test_the_queue_drains_at_the_busiest_hours_rate_and_only_it_and_its_aircraft_move():
    program = fairsky.gdp(day_at_ord(), "ord", 3, "13:00-15:00", gap=0.2, time_limit=60)
    assert (program.scenario.period_minutes, list(program.scenario.capacities.rates)) == (5, [("ORD", "arrival")])
    assert (program.plan.plan.settings.scope.airports, program.plan.summary()["reversals"]) == (("ORD",), 0)
    for result in program.rbs, program.plan:
        assert landings_by_hour(result) == {12: 6, 13: 3, 14: 3, 15: 6, 16: 6, 22: 5}
        moved = {name for name, delays in result.plan.delays.items() if any(delays)}
        assert moved == {f"IN{n}" for n in range(7, 24)} | {f"ON{n}" for n in range(8, 24)}


@pytest.mark.parametrize(
    ("choices", "landings"),
    [
        ({"rate": [1, 5]}, {13: 1, 14: 5, 15: 6, 16: 6, 22: 5}),
        ({"reserve": 1}, {13: 2, 14: 2, 15: 5, 16: 5, 17: 4, 22: 5}),
        ({"usual_rate": 12}, {13: 3, 14: 3, 15: 12, 22: 5}),
        ({"usual_rate": 4}, {13: 3, 14: 3, 15: 4, 16: 4, 17: 4, 22: 4, 23: 1}),
        ({"hours": "22:00-01:00", "rate": 2}, {13: 6, 14: 6, 15: 6, 22: 2, 23: 2, 0: 1}),
    ],
)
def test_rates_and_hours_are_kept(choices, landings):
    assert landings_by_hour(rationed(**choices).rbs) == {12: 6, **landings}


def test_both_baselines_keep_the_reserve_too():
    summary = rationed(reserve=1).plan.summary()
    assert summary["local_rbs"]["delay_periods"] == summary["rbs"]["delay_periods"] == summary["delay_periods"]


@pytest.mark.parametrize("rate", [0, 1])
def test_delays_are_as_long_as_the_queue_needs_and_no_flight_is_cancelled_however_cheaply(rate):
    day = day_at_ord()
    day = replace(day, flights=[replace(flight, cancellation_cost=0.5) for flight in day.flights], cancellation_cost=1)
    program = rationed(day, rate, "12:00-23:00", usual_rate=1)
    longest = max(delays[-1] for delays in program.rbs.plan.delays.values())
    assert 12 * 60 < 5 * longest < program.scenario.max_delay_minutes
    assert min(program.scenario.cost(flight, None) for flight in program.scenario.flights) > program.plan.objective


def test_a_scenarios_own_capacities_are_left_out_with_a_warning():
    day = day_at_ord().with_capacities(Capacities({Resource("SFO", "arrival"): (Rate(0, 200, 0),)}))
    with pytest.warns(InputWarning, match="capacities at 1 resource"):
        assert rationed(day).plan.plan.delays["FAR"] == (0, 0)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"airport": "ORX"}, "unknown airport ORX; the nearest name is ORD"),
        ({"airport": "BOS"}, "no flight lands at BOS"),
        ({"day": day_at_ord(airport="Atlantis"), "airport": "Atlantis"}, "no time zone is known for Atlantis"),
        ({"hours": "03:00-05:00"}, "no flight is due at ORD in 03:00-05:00"),
        ({"date": "2030-06-02"}, "no flight is due at ORD in 13:00-15:00 on 2030-06-02"),
        ({"hours": "2pm"}, "write it like 14:00-21:00"),
        ({"hours": "13:00-13:00"}, "at least 5 minutes"),
        ({"day": day_at_ord((2030, 3, 10)), "hours": "02:30-15:00"}, "daylight saving skips 02:30"),
        ({"day": day_at_ord((2030, 11, 3)), "hours": "01:30-15:00"}, "daylight saving repeats 01:30"),
        ({"reserve": 3}, "leaves no slot to assign at the rate of 3"),
        ({"rate": [3, 4, 5]}, "3 rates for 2 hours"),
        ({"rate": 2.5}, "whole number"),
        ({"usual_rate": 0}, "usual_rate"),
    ],
)
def test_bad_terms_are_named(choices, message):
    with pytest.raises(InputError, match=message):
        rationed(**choices)
