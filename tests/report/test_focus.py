from dataclasses import replace
from datetime import UTC, datetime, timedelta

import fairsky
from fairsky import Flight, Plan, Program, Scenario
from fairsky.domain.day.cut import with_cuts
from fairsky.report.focus import Focus
from fairsky.report.hours import hours_at
from tests.builders import flight, scenario


def names(flights):
    return sorted(each.name for each in flights)


def focus_on(day, **choices):
    return Focus.of(fairsky.rbs(day, **choices).plan)


def test_flights_are_affected_or_knocked_on_or_left_out():
    flights = [
        flight("EARLY", 0, 2),
        flight("HELD", 0, 4),
        flight("LATER", 4, 8, "ORD", "DEN", previous="HELD"),
        flight("RESTED", 20, 24, "DEN", "ORD", previous="LATER"),
    ]
    focus = focus_on(scenario(flights, ("ORD:arrival", 0, 4, 6)))
    assert (names(focus.affected), names(focus.knock_on), focus.others) == (["HELD"], ["LATER"], ())


def test_the_longest_queue_comes_first_unless_the_program_names_another_place():
    flights = [flight("A1", 0, 4), flight("B1", 0, 4, "LGA", "DEN")]
    day = scenario(flights, ("ORD:arrival", 0, 4, 5), ("DEN:arrival", 0, 4, 8), ("BOS:departure", 5))
    assert [place.resource.name for place in focus_on(day).places] == ["DEN", "ORD"]
    assert focus_on(day, program=Program(airports=["ORD"])).places[0].resource.name == "ORD"


def test_hours_follow_a_clock_that_is_half_an_hour_off_and_a_rate_that_starts_within_one():
    start = datetime(2030, 6, 1, tzinfo=UTC)
    lands = [start + timedelta(hours=9, minutes=minutes) for minutes in (-20, 0, 0, 5, 5, 10)]  # 09:00Z is 14:30 there
    flights = [Flight(f"A{n}", "A", "BOM", "DEL", time - timedelta(hours=2), time) for n, time in enumerate(lands)]
    day = Scenario(start, flights, period_minutes=5)
    focus = focus_on(with_cuts(day, ["DEL:arrival=6/h@14:30-16:00"], zone="local"))
    hours = {f"{hour.start:%H:%M}": hour for hour in hours_at(focus, focus.places[0])}
    assert hours["14:00"][1:] == (6, 4, 2, 0, 6, [(0, None), (0.5, None), (0.5, 6), (1, 6)])
    assert hours["15:00"][1:] == (0, 2, 0, 0, 6, [(0, 6), (1, 6)])
    assert hours["16:00"].rate is None


def test_a_sector_shows_its_peak_and_a_ground_stop_the_clock_of_its_airport():
    flights = [flight(f"A{n}", 0, 3, route=(("EAST", 0),)) for n in range(3)]
    focus = focus_on(replace(scenario(flights, ("EAST:sector", 2)), max_delay_minutes=300))
    [busy] = [hour for hour in hours_at(focus, focus.places[0]) if hour.scheduled]
    assert (busy.scheduled, busy.planned, busy.rate, busy.start.tzname()) == (3, 2, 2, "UTC")
    stopped = with_cuts(scenario(flights), ["*-ORD:departure=0@00:00/30m"])
    [stop] = Focus.of(Plan(stopped, dict.fromkeys(stopped.by_name, (2, 2)))).places
    assert (str(stop.zone), len(stop.flights)) == ("America/Chicago", 3)
