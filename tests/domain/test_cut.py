import warnings
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import permutations

import pytest

from fairsky import InputError, InputWarning, Rate, Resource, rbs, restrict
from fairsky.domain.day.cut import with_cuts
from fairsky.domain.day.drain import usual_rate, with_drain
from fairsky.domain.day.weather import spliced
from tests.builders import at, flight, scenario

ORD = Resource("ORD", "arrival")
FLIGHTS = [flight("A1", 30, 40), flight("B1", 31, 41, "DEN"), flight("C1", 31, 41, "DEN", "ATL")]
DAY = scenario(FLIGHTS, ("ORD:arrival", 4), max_delay_minutes=240)
OPEN = scenario(FLIGHTS, period_minutes=5, max_delay_minutes=240)


def limits(day, periods, resource=ORD):
    return [day.capacities.at(resource, period) for period in periods]


def delays(result):
    return {name: each[-1] for name, each in result.plan.delays.items()}


@pytest.mark.parametrize(
    ("cut", "expected", "onsets"),
    [
        ("0@10:05/10:20", [4, 0, 0, 4], {(ORD, 40): 5}),
        ("0%@10:02-10:12", [4, 0, 4, 4], {(ORD, 40): 2}),
        ("0/h@10:00/30m", [4, 0, 0, 4], {}),
    ],
)
def test_a_closure_takes_every_period_that_it_touches(cut, expected, onsets):
    closed = with_cuts(DAY, f"ORD:arrival={cut}")
    assert (limits(closed, range(39, 43)), closed.capacities.onsets) == (expected, onsets)


def test_an_onset_lasts_as_long_as_its_closure_begins_in_that_period():
    closed = with_cuts(DAY, "ORD:arrival=0@10:05/1h")
    capacities, onset = closed.capacities, {(ORD, 40): 5}
    assert capacities.scaled(ORD, 0, 100, 0.5).onsets == onset
    assert capacities.lowest(DAY.capacities).onsets == DAY.capacities.lowest(capacities).onsets == onset
    assert spliced(DAY.capacities, 40, capacities).onsets == spliced(capacities, 41, DAY.capacities).onsets == onset
    assert with_cuts(closed, "ORD:arrival=0@10:10/1h").capacities.onsets == onset
    assert with_cuts(closed, "ORD:arrival=0@10:01/1h").capacities.onsets == {(ORD, 40): 1}
    assert not capacities.overridden([(ORD, Rate(40, 41, 1))]).onsets
    assert not with_cuts(closed, "ORD:arrival=0@10:00/5m").capacities.onsets
    assert not capacities.lowest(with_cuts(DAY, "ORD:arrival=0@10:00/1h").capacities).onsets


def test_a_share_is_one_of_the_total_even_where_the_capacity_varies():
    day = scenario(FLIGHTS, ("ORD:arrival", 1), ("ORD:arrival", 3, 44, 48))
    assert limits(with_cuts(day, "ORD:arrival=25%@10:00/2h"), range(40, 48)) == [1, 0, 0, 0, 1, 1, 1, 0]


def test_the_lowest_of_several_cuts_holds_in_any_order():
    cuts = ["ORD:arrival=50%@10:00/30m", "ORD:arrival=75%@09:45/1h", "ORD:arrival=20/h@10:30/45m"]
    for order in permutations(cuts):
        assert limits(with_cuts(DAY, order), range(38, 46)) == [4, 3, 2, 2, 3, 5, 5, 4]


def test_two_uneven_rates_leave_the_whole_of_the_lower():
    day = with_cuts(OPEN, ["ORD:arrival=18/h@09:00-12:00", "ORD:arrival=16/h@10:00-11:00"])
    assert [sum(limits(day, range(hour * 12, hour * 12 + 12))) for hour in (9, 10, 11)] == [18, 16, 18]


@pytest.mark.parametrize("cut", ["30/6/h@10:00-12:00", "30,6/h@10:00", "30/6/H@2030-06-01T10:00Z/2h"])
def test_each_hour_of_a_list_has_its_rate_spread_evenly(cut):
    day = with_cuts(OPEN, f"ord:ARRIVALS={cut}")
    assert limits(day, range(119, 145)) == [None, *[3, 2] * 6, *[1, 0] * 6, None]


def test_local_hours_are_the_airports_own_and_are_echoed_so():
    local = restrict(OPEN, "ORD:arrival=12/h@5:00-6:00", zone="local")
    assert local.scenario == with_cuts(OPEN, "ORD:arrival=12/h@10:00-11:00")
    assert local.understood == ("ORD:arrival takes 12 an hour from 2030-06-01 05:00 to 06:00 CDT",)
    assert with_cuts(OPEN, "ORD:arrival=12/h@12:00-13:00", zone="Europe/Paris") == local.scenario


@pytest.mark.parametrize(("day", "clock", "fate"), [((3, 10), "02:30", "skips"), ((11, 3), "01:30", "repeats")])
def test_a_local_time_at_which_the_clocks_change_is_refused(day, clock, fate):
    start = datetime(2030, *day, tzinfo=UTC)
    moved = [replace(f, departure=f.departure + (start - at(0)), arrival=f.arrival + (start - at(0))) for f in FLIGHTS]
    changing = replace(OPEN, start=start, flights=moved)
    with pytest.raises(InputError, match=f"daylight saving {fate} {clock}"):
        with_cuts(changing, f"ORD:arrival=12/h@{clock}-06:00", zone="local")
    across = with_cuts(changing, "ORD:arrival=12/h@00:00-06:00", zone="local")
    assert [end - start for start, end, _ in across.capacities.rates[ORD]] == [12 * (5 if fate == "skips" else 7)]


def test_a_ground_stop_holds_only_its_own_flights():
    assert delays(rbs(DAY, cuts=["den-ord:departure=0@07:00-08:30"])) == {"A1": 0, "B1": 3, "C1": 0}
    assert delays(rbs(DAY, cuts=["*-ORD:departure=0@07:00-08:30"])) == {"A1": 4, "B1": 3, "C1": 0}


def test_a_city_pair_keeps_its_departure_interval_by_its_origins_clock():
    day = scenario([flight(f"A{number}", 32, 40) for number in range(3)], period_minutes=5)
    spaced = restrict(day, "BOS-ORD:departure=1/20m@04:00-06:00", zone="local").scenario
    assert sorted(delays(rbs(spaced)).values()) == [0, 4, 8]


def test_entries_into_a_sector_take_a_rate():
    day = scenario([flight(name, 32, 40, route=(("S1", 0),)) for name in ("A1", "B1")])
    assert sorted(delays(rbs(day, cuts=["s1:entry=2/h@08:00-10:00"])).values()) == [0, 2]
    with pytest.raises(InputError, match="for a rate, cut S1:entry"):
        with_cuts(day, "S1:sector=2/h")
    with pytest.raises(InputError, match="no time zone is known for the sector S1"):
        with_cuts(day, "S1:entry=2/h@08:00-10:00", zone="local")


@pytest.mark.parametrize("cut", ["30@10:00/2h", "2@10:00-12:00"])
def test_a_number_that_may_be_meant_for_an_hour_gets_a_warning(cut):
    with pytest.warns(InputWarning, match="has no unit, and is read as .* in each 5-minute period"):
        with_cuts(OPEN, f"ORD:arrival={cut}")


@pytest.mark.parametrize("cut", ["30/period@10:00/2h", "0@10:00-12:00", "1@10:00/2h"])
def test_a_plain_number_gets_none(cut):
    with warnings.catch_warnings(action="error"):
        assert with_cuts(OPEN, f"ORD:arrival={cut}") != OPEN


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        ("ORD:arrival=30/20@10:00-12:00", "has no unit"),
        ("ORD:arrival=30/20/h@04:00-07:00", "2 rates for 3 hours"),
        ("ORD:arrival=30/20/h", "needs the time"),
        ("ORD:arrival=30/h@10:00", "cannot read its times"),
        ("BOS-ATL:departure=0", "the flow BOS-ATL matches no flight"),
        ("BSO-ORD:departure=0", "unknown airport BSO; the nearest name is BOS"),
        ("NOWHERE:arrival=1/h@10:00-11:00", "no time zone is known for NOWHERE"),
    ],
)
def test_a_cut_that_cannot_be_meant_is_refused(cut, message):
    with pytest.raises(InputError, match=message):
        with_cuts(scenario([*FLIGHTS, flight("D1", 30, 40, "BOS", "NOWHERE")]), cut, zone="local")


def test_a_queue_drains_at_the_busiest_hours_rate_where_there_is_no_limit():
    day = scenario([flight(f"A{n}", 30, 40 + n // 2) for n in range(10)], ("ORD:arrival", 7, 46, 47))
    assert usual_rate(day, "ORD") == 8
    assert limits(with_drain(day, "ORD", at(44)), range(43, 49)) == [None, 2, 2, 7, 2, 2]
    assert limits(with_drain(day, "ORD", at(44), 2, at(44) + timedelta(minutes=30)), range(44, 48)) == [1, 0, 7, None]
