import csv
import warnings

import openpyxl
import pytest

from fairsky import InputError, Resource, load
from fairsky.domain.errors import InputWarning
from fairsky.files.day.capacities import read_capacities, read_rates
from fairsky.files.day.flights import read_flights
from fairsky.files.day.scenario import save_scenario
from fairsky.files.plan.delays import read_delays
from tests.builders import at, flight, scenario

DAY = scenario(
    [
        flight("A1", 0, 4, route=(("S1", 0), ("S2", 30))),
        flight("A2", 8, 12, "ORD", "BOS", previous="A1", turnaround_minutes=30, weight=1.25),
        flight("=1+1", 1, 5, airline="<b>", cancellation_cost=7.5, earliest=at(6)),
    ],
    ("ORD:arrival", 1),
    description="Three flights",
)


@pytest.fixture
def day(tmp_path):
    save_scenario(DAY, tmp_path / "day")
    return tmp_path / "day"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def append(path, *rows):
    path.write_text(path.read_text() + "".join(f"{row}\n" for row in rows))


def test_a_scenario_reads_back_unchanged(day):
    assert (load(day), load(day).description) == (DAY, "Three flights")


def test_each_table_can_be_read_alone(day):
    assert tuple(read_flights(day / "flights.csv")) == DAY.flights
    assert read_rates(day / "capacities.csv") == [(Resource("ORD", "arrival"), at(0), at(200), 1, None)]
    assert read_capacities(day / "capacities.csv", DAY) == DAY.capacities


def test_a_workbook_may_stand_in_for_a_table(day):
    book = openpyxl.Workbook()
    for row in csv.reader((day / "flights.csv").read_text().splitlines()):
        book.active.append(row)
    book.save(day / "Flights.xlsx")
    with pytest.warns(InputWarning, match="Flights.xlsx: is left unread"):
        load(day)
    (day / "flights.csv").unlink()
    assert load(day) == DAY


def test_all_bad_rows_of_all_files_are_reported_at_once(day):
    times = "2030-06-01T04:00Z,2030-06-01T05:00Z"
    append(
        day / "flights.csv",
        f"B1,B,BOS,ORD,{times},NOPE",
        f"B2,B,BOS,ORD,{times},B3",
        f"B3,B,ORD,BOS,{times},B2",
        f"B4,B,ORD,BOS,{times},A1",
        f"A2,A,BOS,ORD,{times}",
        "B5,B,BOS,ORD,2030-06-01T05:00Z,2030-06-01T04:00Z",
        "B6,B,BOS,ORD,teatime,2030-06-01T04:00Z",
        f"B7,B,ORD,BOS,{times},B6",
        f"B8,B,ORD,BOS,{times},,,S1",
    )
    append(day / "capacities.csv", f"ORD,arrival,{times},-1", f"ORD,landing,{times},1", f"ORD,Arrival,{times},1.5")
    edit(day / "scenario.toml", "epsilon = 0.05", "epsilon = -1")
    with pytest.raises(InputError) as caught:
        load(day)
    expected = [
        "scenario.toml, epsilon: must be 0 or more",
        "flights.csv, row 5, previous: unknown previous flight NOPE",
        "flights.csv, row 6, previous: loop of connections: B2, B3",
        "flights.csv, row 7, previous: loop of connections: B2, B3",
        "flights.csv, row 8, previous: A2 and B4 both continue the aircraft of A1",
        "flights.csv, row 9, flight: duplicate flight name A2",
        "flights.csv, row 10, arrival: B5 has its arrival before its departure",
        "flights.csv, row 11, departure: cannot read 'teatime' as a time",
        "flights.csv, row 13, route: cannot read 'S1'",
        "capacities.csv, row 3, capacity: negative capacity -1",
        "capacities.csv, row 4, kind: must be arrival, departure, sector or entry",
        "capacities.csv, row 5, capacity: cannot read '1.5' as a whole number",
    ]
    for fault, text in zip(caught.value.faults, expected, strict=True):
        assert text in str(fault)


def test_a_capacity_that_no_flight_uses_gets_the_nearest_name(day):
    edit(day / "capacities.csv", "ORD", "ORF")
    with pytest.warns(InputWarning, match="row 2: no flight uses ORF:arrival; the nearest name is ORD"):
        load(day)


def test_an_airport_typed_with_a_full_stop_is_pointed_out(day):
    edit(day / "flights.csv", "A2,A,ORD", "A2,A,ORD.")
    with pytest.warns(InputWarning, match="row 3, origin: ORD. is taken to be different from ORD"):
        load(day)


def test_missing_zones_are_mentioned_once_for_the_whole_scenario(day):
    for name, zone in ("flights.csv", "Z"), ("capacities.csv", "Z"), ("scenario.toml", "+00:00"):
        edit(day / name, zone, "")
    with warnings.catch_warnings(record=True, action="always") as told:
        assert load(day) == DAY
    assert len(told) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("period_minutes = 15", 'period_minutes = "15"', "period_minutes: must be a whole number, not '15'"),
        ("period_minutes = 15", "period_minutes = 0", "period_minutes: must be 1 or more"),
        ("period_minutes = 15", "period_minutes = 7.5", "period_minutes: must be a whole number"),
        ("epsilon = 0.05", "epsilon = true", "epsilon: must be a number"),
        ("epsilon = 0.05", "epsilon = nan", "epsilon: must be 0 or more"),
        ("epsilon = 0.05", "", "epsilon: is missing"),
        ("epsilon = 0.05", "epsilon = 0,05", r"is not valid TOML: .*line 5"),
        ("2030-06-01 00:00:00+00:00", "12", "start: must be a date and time"),
        ("= 90", "= 900000", "max_delay_minutes: is more than the limit"),
    ],
)
def test_bad_settings_are_named(day, old, new, message):
    edit(day / "scenario.toml", old, new)
    with pytest.raises(InputError, match=message):
        load(day)


@pytest.mark.parametrize("start", ['"2030-06-01T00:00Z"', "2030-06-01T02:00:00+02:00", "2030-06-01"])
@pytest.mark.filterwarnings("ignore:.*no zone")
def test_the_start_may_be_text_an_offset_or_a_date(day, start):
    edit(day / "scenario.toml", "2030-06-01 00:00:00+00:00", start)
    assert load(day) == DAY


def test_an_unknown_key_gets_the_nearest_name(day):
    append(day / "scenario.toml", "epsilom = 1")
    with pytest.warns(InputWarning, match="unknown key 'epsilom'; the nearest name is epsilon"):
        load(day)


def test_a_path_that_is_no_folder_says_what_a_scenario_is(day):
    with pytest.raises(InputError, match="is a file; a scenario is a folder"):
        load(day / "flights.csv")


def test_a_capacity_that_runs_to_the_year_9999_is_one_rate(day):
    append(day / "capacities.csv", "BOS,arrival,0001-01-01T00:00Z,9999-12-31T23:59Z,2")
    loaded = load(day)
    save_scenario(loaded, day.parent / "again")
    for found in loaded, load(day.parent / "again"):
        assert [rate.capacity for rate in found.capacities.rates[Resource("BOS", "arrival")]] == [2]
        assert found.capacities.at(Resource("BOS", "arrival"), 10**8) == 2


def test_a_plan_needs_only_its_five_columns(tmp_path):
    path = tmp_path / "plan.csv"
    header = "flight;status;ground_delay_minutes;arrival_delay_minutes;sector_delay_minutes\n"
    path.write_text(header + "A1;Flown;15.0;30;15 30\nA2;canceled\n'=1+1;flown;0;0\n")
    assert read_delays(path, DAY) == {"A1": (1, 2, 2), "A2": None, "=1+1": (0, 0)}
    path.write_text(header + "A1;flown;15;30;15\nA2;flown;0;7\nZ9;flown;0;0\n")
    with pytest.raises(InputError) as caught:
        read_delays(path, DAY)
    assert [(fault.row, fault.field) for fault in caught.value.faults] == [
        *((None, ""), (2, "sector_delay_minutes"), (3, "arrival_delay_minutes"), (4, "flight"))
    ]
