import csv
import gzip
import zipfile

import pytest

from fairsky import InputError, Resource, rbs
from fairsky.domain.day.traffic import traffic
from fairsky.domain.errors import InputWarning
from fairsky.files.table.dialect import reading
from fairsky.importers import airspace
from fairsky.importers.bts.day import import_bts

HEADER = "FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,TAIL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,CRS_ELAPSED_TIME"
HEADER += ",DEP_DELAY,ARR_DELAY,CANCELLED"


@pytest.fixture
def imported(tmp_path):
    def imported(*rows, **choices):
        (tmp_path / "bts.csv").write_text("\n".join([HEADER, *rows]))
        return import_bts(tmp_path / "bts.csv", **choices)

    return imported


@pytest.mark.parametrize(
    ("date", "leg", "departure", "arrival"),
    [
        ("2025-07-18", "LAX,JFK,2230,0700,", "07-19 05:30", "07-19 11:00"),
        ("2025-07-18", "BOS,ORD,2400,130,", "07-19 04:00", "07-19 06:30"),
        ("2025-07-18", "BOS,JFK,2300,2400,", "07-19 03:00", "07-19 04:00"),
        ("2025-07-18", "ANC,SEA,5,430,205", "07-18 08:05", "07-18 11:30"),
        ("2025-07-18", "ATL,BHM,0010,2359,", "07-18 04:10", "07-18 04:59"),
        ("2025-07-18", "GUM,HNL,0715,1825,", "07-17 21:15", "07-18 04:25"),
        ("2025-07-18", "HNL,GUM,1425,1805,", "07-19 00:25", "07-19 08:05"),
        ("2025-07-18", "SJU,MIA,0900,,165.00", "07-18 13:00", "07-18 15:45"),
        ("2005-07-18", "IND,ORD,0800,0855,", "07-18 13:00", "07-18 13:55"),
        ("2005-07-18", "DTW,FWA,0800,0750,50", "07-18 12:00", "07-18 12:50"),
        ("2006-07-18", "IND,ORD,0800,0755,", "07-18 12:00", "07-18 12:55"),
        ("2025-03-09", "BOS,MIA,0100,0530,", "03-09 06:00", "03-09 09:30"),
        ("2025-11-01", "LAS,DFW,2100,0130,150", "11-02 04:00", "11-02 06:30"),
        ("2025-11-01", "LAS,DFW,2145,0115,150", "11-02 04:45", "11-02 07:15"),
    ],
)
def test_local_clock_times_become_utc(imported, date, leg, departure, arrival):
    day = imported(f"{date},AA,1,N1,{leg}").scenario
    assert [f"{time:%m-%d %H:%M}" for time in (day.flights[0].departure, day.flights[0].arrival)] == [
        departure,
        arrival,
    ]
    assert day.horizon.start >= 0


def test_an_aircraft_is_linked_only_where_it_has_landed_in_time(imported):
    legs = ["N1,BOS,JFK,0800,0900", "N1,JFK,BOS,0920,1020", "N1,BOS,JFK,1200,1300", "N1,DCA,BOS,1500,1630"]
    legs += ["N1,BOS,JFK,1600,1700", "UNKNOW,JFK,DCA,1800,1900", "UNKNOW,DCA,JFK,2000,2100"]
    day = imported(*(f"2025-07-18,AA,{number},{leg}" for number, leg in enumerate(legs))).scenario
    links = {flight.name: (flight.previous, flight.turnaround_minutes) for flight in day.flights if flight.previous}
    assert links == {"AA1-JFK": ("AA0-BOS", 20), "AA2-BOS": ("AA1-JFK", 30)}


def test_every_row_is_kept_or_accounted_for(imported):
    good = "2025-07-18,AA,1,N1,BOS,JFK,0800,0900"
    rows = [good, good, good.replace("0800,0900", "1800,1900"), good.replace("JFK", "10397")]
    rows += [good.replace("0800", "2561"), good.replace("0900", "0759"), good.replace("-18", "-19"), "Total"]
    day, left_out = imported(*rows, date="2025-07-18")
    assert list(day.by_name) == ["AA1-BOS", "AA1-BOS-2"]
    assert left_out == {
        "on another day": 1,
        "no readable date": 1,
        "repeats an earlier row (row 3)": 1,
        "unknown airport (10397 in row 5)": 1,
        "no readable scheduled time (row 6)": 1,
        "scheduled times that do not fit the distance (row 7)": 1,
    }


def test_the_largest_airlines_and_busiest_airports_can_be_chosen(imported):
    legs = ["AA,1,N1,BOS,JFK", "AA,2,N2,JFK,BOS", "AA,3,N3,BOS,LGA", "UA,4,N4,BOS,JFK"]
    day, left_out = imported(*(f"2025-07-18,{leg},0800,0900" for leg in legs), airlines=1, airports=2)
    assert (set(day.by_name), sum(left_out.values())) == ({"AA1-BOS", "AA2-JFK"}, 2)


def test_a_file_of_several_days_gives_its_busiest_and_says_so(imported):
    rows = [f"2025-07-{day},AA,{number},N1,BOS,JFK,0800,0900" for number, day in enumerate([17, 18, 18])]
    with pytest.warns(InputWarning, match="the busiest, 2025-07-18, was taken; choose another with --date"):
        assert len(imported(*rows).scenario.flights) == 2
    with pytest.raises(InputError, match="no flights on 2025-07-01; it holds 2 days from 2025-07-17"):
        imported(*rows, date="2025-07-01")


def test_an_ambiguous_day_needs_settling_unless_it_is_in_the_form_of_bts(imported):
    leg = ",AA,1,N1,BOS,JFK,0800,0900"
    with pytest.raises(InputError, match="--dates"):
        imported("03/04/2008" + leg)
    with reading(dates="day-first"):
        assert imported("03/04/2008" + leg).scenario.start.month == 4
    assert imported("03/04/2008" + leg, date="2008-04-03").scenario.start.month == 4
    assert imported("3/4/2008 12:00:00 AM" + leg).scenario.start.month == 3


def test_declared_capacities_are_flat_and_flown_ones_follow_the_day(imported):
    rows = [f"2025-07-18,AA,{n},N{n},BOS,JFK,0800,0900,60,30,30,{int(n >= 10)}" for n in range(20)]
    jfk = Resource("JFK", "arrival")
    declared, flown = (imported(*rows, capacity=kind).scenario for kind in ("declared", "flown"))
    due = declared.marks["AA0-BOS"][-1]
    assert [rate.capacity for rate in declared.capacities.rates[jfk]] == [22]
    assert [flown.capacities.at(jfk, due + late) for late in range(4)] == [1, 1, 12, 1]
    assert "estimates" in declared.description


def test_a_restriction_does_not_reach_other_flights_through_declared_capacities(imported):
    rows = [f"2025-07-18,AA,{n},N{n},BOS,JFK,{6 + n:02}00,{7 + n:02}00" for n in range(1, 6)]
    day = imported(*rows, "2025-07-18,UA,9,N99,BOS,DCA,1200,1330", max_delay_minutes=600).scenario
    assert not any(delays[-1] for delays in rbs(day).plan.delays.values())
    made = rbs(day, cuts=["JFK:arrival=0@11:00-17:00"]).plan
    assert [name for name, delays in made.delays.items() if not delays[-1]] == ["UA9-BOS"]


def test_a_day_can_come_without_capacities_and_in_other_periods(imported):
    row = "2025-07-18,AA,1,N1,BOS,JFK,0800,0900"
    day = imported(row, capacity="none", period_minutes=5, max_delay_minutes=360).scenario
    assert (day.capacities.rates, day.period_minutes, day.max_delay) == ({}, 5, 72)
    with pytest.raises(InputError, match="period_minutes: must be 1 or more"):
        imported(row, period_minutes=0)


def test_flown_capacities_need_actual_times(imported):
    with pytest.raises(InputError, match="no actual times or delays"):
        imported("2025-07-18,AA,1,N1,BOS,JFK,0800,0900", capacity="flown")


def test_a_route_follows_the_great_circle():
    sectors = [sector for sector, _ in airspace.route("JFK", "SEA", 360)]
    assert (sectors[0], sectors[-1]) == ("39N078W", "45N126W")
    assert "45N102W" in sectors  # a straight line on the map stays south of 45 degrees there
    assert {"21N180W", "18N174E"} <= {sector for sector, _ in airspace.route("HNL", "GUM", 460)}


@pytest.mark.parametrize(
    ("name", "flights", "linked"),
    [
        ("dataexpo_2008", 500, True),
        ("kaggle_2015_semicolon_bom", 4, False),
        ("kaggle_2015_unpadded", 500, True),
        ("prezip_2020", 10, True),
        ("transtats_2015_old_names_no_tail", 300, False),
        ("transtats_2019_quoted", 20, True),
        ("transtats_2023_us_dates", 210, True),
    ],
)
@pytest.mark.filterwarnings("ignore::fairsky.domain.errors.InputWarning")
def test_every_published_dialect_is_read_plain_or_zipped(shared, tmp_path, name, flights, linked):
    path = shared / f"data/dialects/{name}.csv"
    with zipfile.ZipFile(tmp_path / "month.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, "month.csv")
        archive.writestr("readme.html", "")
    day, left_out = import_bts(path)
    assert (len(day.flights), bool(day.onward)) == (flights, linked)
    assert flights + sum(left_out.values()) == len(path.read_text().splitlines()) - 1
    assert import_bts(tmp_path / "month.zip").scenario == day


def test_what_a_download_lacks_is_named(shared):
    with pytest.warns(InputWarning, match="without aircraft rotations"):
        import_bts(shared / "data/dialects/transtats_2015_old_names_no_tail.csv")
    with pytest.raises(InputError, match=r"scheduled arrival times \(CRS_ARR_TIME\)"):
        import_bts(shared / "data/dialects/transtats_2021_ampm_missing_columns.csv")


def test_a_national_day_keeps_every_flight_at_its_stated_length(shared):
    path = shared / "data/days/2025-07-18.csv.gz"
    day, left_out = import_bts(path)
    with gzip.open(path, "rt") as file:
        stated = {"{UniqueCarrier}{FlightNum}-{Origin}".format(**r): r["CRSElapsedTime"] for r in csv.DictReader(file)}
    assert not left_out
    assert {flight.name: f"{(flight.arrival - flight.departure).seconds // 60}" for flight in day.flights} == stated
    assert {"ANC", "HNL", "SJU", "GUM"} <= {flight.origin for flight in day.flights}
    assert all(flights <= 1.12 * day.capacities.at(*cell) for cell, flights in traffic(day).items())
