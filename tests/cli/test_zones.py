"""Times by an airport's own clock. Chicago is five hours behind UTC on the test's day, and Boston and Newark four."""

import csv
from operator import itemgetter

import pytest

import fairsky
from tests.builders import at, flight, scenario

ADVISORY = """ATCSCC ADVZY 007 ORD/ZAU 05/31/2030 CDM GROUND DELAY PROGRAM
CTL ELEMENT: ORD
ARRIVALS ESTIMATED FOR: 01/0200Z - 01/0459Z
PROGRAM RATE: 2
"""


@pytest.fixture
def day(tmp_path):
    """Four flights leave at 21:00 Chicago time, and are due there an hour later. Nothing is limited."""
    flights = [flight(name, 8, 12 + place / 15) for place, name in enumerate(["A1", "B2", "B3", "A4"])]
    fairsky.save_scenario(scenario(flights), tmp_path / "day")
    return tmp_path / "day"


def landings(folder):
    plan = fairsky.load_plan(folder)
    return [plan.landing(name) for name in ("A1", "B2", "B3", "A4")]


@pytest.mark.parametrize("verb", ["rbs", "plan"])
def test_a_rate_in_local_hours_is_echoed_and_kept(cli, day, tmp_path, verb):
    done = cli(verb, day, "--cut", "ORD:arrival=4/h@22:00-23:00", "--zone", "local", "--out", tmp_path / "out")
    assert "ORD:arrival takes 4 an hour from 2030-05-31 22:00 to 23:00 CDT" in done.stdout
    assert sorted(landings(tmp_path / "out")) == [12, 13, 14, 15]
    first = min(csv.DictReader((tmp_path / "out/plan.csv").read_text().splitlines()), key=itemgetter("slot"))
    assert (first["local_departure"], first["local_arrival"]) == ("2030-05-31T22:00-04:00", "2030-05-31T22:00-05:00")


@pytest.mark.parametrize(
    "words",
    [
        "--zone local --cut ORD:arrival=4/h --now 2030-05-31T20:00",
        "--zone local --control-airports ORD:arrival --now 2030-05-31T20:00",
        "--zone America/New_York --now 2030-05-31T21:00",
        "--zone local --now 2030-06-01T01:00Z",
        "--now 2030-06-01T01:00",
    ],
)
def test_the_time_now_is_read_by_the_restricted_airport_s_clock(cli, day, tmp_path, words):
    assert cli("rbs", day, *words.split(), "--out", tmp_path / "out").exit_code == 0
    assert fairsky.load_plan(tmp_path / "out").settings.program.now == at(4)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--zone local --now 2030-05-31T20:00", "no known airport is restricted"),
        ("--zone local --control-airports ORD,EWR --now 2030-05-31T20:00", "several time zones"),
        ("--zone local --control-airports ORD --now 2030-03-10T02:30", "daylight saving skips"),
        ("--zone Chicago", "unknown time zone"),
    ],
)
def test_a_time_that_no_one_clock_shows_is_refused(cli, day, tmp_path, words, cause):
    done = cli("rbs", day, *words.split(), "--out", tmp_path / "out")
    assert (done.exit_code, cause in done.stderr, (tmp_path / "out").exists()) == (2, True, False), done.stderr


def test_an_advisory_gives_the_clock_and_holds_through_a_revision(cli, day, tmp_path):
    (tmp_path / "gdp.txt").write_text(ADVISORY)
    local = "--zone", "local", "--now", "2030-05-31T20:00"
    done = cli("rbs", day, "--advisory", tmp_path / "gdp.txt", *local, "--out", tmp_path / "rbs")
    assert "ground delay program at ORD, 2 an hour from 2030-05-31 21:00" in done.stdout
    cli("revise", day, tmp_path / "rbs", *local, "--out", tmp_path / "revised")
    assert landings(tmp_path / "rbs") == landings(tmp_path / "revised") == [12, 14, 16, 18]


def test_a_slot_is_set_by_the_clock_of_the_flight_s_destination(cli, day, tmp_path):
    cli("rbs", day, "--out", tmp_path / "rbs")
    cli("set-slot", day, tmp_path / "rbs", "A4", "2030-05-31T22:30", "--zone", "local", "--out", tmp_path / "set")
    assert landings(tmp_path / "set") == [12, 12, 12, 14]


@pytest.mark.parametrize("verb", ["change", "compress"])
def test_a_change_is_timed_by_the_clock_of_the_airport_where_it_happens(cli, day, tmp_path, verb):
    cli("rbs", day, "--out", tmp_path / "rbs")
    changes, local = tmp_path / "changes.csv", ("--zone", "local", "--out", tmp_path / "changed")
    changes.write_text("flight,action,time\nA1,departed,2030-05-31 22:15\nB2,earliest,2030-05-31 22:30\n")
    assert cli(verb, day, tmp_path / "rbs", changes, *local).stderr == ""
    assert landings(tmp_path / "changed")[:2] == [13, 14]
    changes.write_text("flight,action,time\nA1,earliest,2030-11-03 01:30\n")
    assert "row 2, time: daylight saving repeats" in cli(verb, day, tmp_path / "rbs", changes, *local).stderr
