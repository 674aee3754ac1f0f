"""`fairsky remote` against a real server."""

import csv
import io
import stat

import pytest

import fairsky
from fairsky.files.day.scenario import save_scenario
from tests.builders import flight, scenario

FRONTS = """[[front]]
name = "squall"
[[front.phase]]
resources = ["ORD:arrival"]
arrives = [2030-06-01T02:00:00Z, 2030-06-01T02:15:00Z]
duration_minutes = [15, 15]
share = [0.0]
"""


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def column(text, name):
    return [row[name] for row in rows(text)]


def test_the_authority_plans_inspects_publishes_and_downloads(remote, queue_day, name, tmp_path):
    assert "4 flights of 2 airlines" in remote("upload", name, queue_day)
    assert "no plan yet" in remote("show", name)
    operation = remote("plan", name, "--fairness", "reversal=2", "--fair-airports", "ORD", "--detach").strip()
    assert f"fairsky remote publish {operation}" in remote("wait", operation)
    assert "90 minutes of delay" in remote("show", name, "--operation", operation)
    assert "Revision 2" in remote("publish", operation)
    assert column(remote("operations", name), "published_revision") == ["2"]
    for _ in range(2):
        remote("download", name, "--out", "result")
    assert fairsky.load_plan(tmp_path / "result").settings.fairness == {"reversal": 2}
    remote("delete", name, "--yes")
    assert name not in column(remote("programs"), "program")


def test_the_flight_list_is_a_plan_that_the_local_commands_read(remote, program, queue_day, tmp_path):
    remote("flights", program, "--out", "flights.csv")
    plan = fairsky.load_plan(tmp_path / "flights.csv", fairsky.load(queue_day))
    assert [plan.landing(name) for name in ("A1", "B2", "B3", "A4")] == [8, 9, 10, 11]
    assert column(remote("flights", program, by="B"), "flight") == ["B2", "B3"]


def test_a_frontier_s_point_is_published_by_its_number(remote, program):
    operation = remote("frontier", program, "--weight", "1", "--cut", "ORD:arrival=2", "--detach").strip()
    assert "result 0" in remote("wait", operation)
    assert "result" in remote("publish", operation, "--result", "9", status=2)
    remote("publish", operation, "--result", "0")
    assert "2" in column(remote("capacities", program), "capacity")


def test_weather_is_planned_for_and_observed(remote, program, tmp_path):
    (tmp_path / "fronts.toml").write_text(FRONTS)
    (tmp_path / "seen.csv").write_text(
        "resource,kind,start,end,capacity\nORD,arrival,2030-06-01T02:00Z,2030-06-01T02:15Z,0\n"
    )
    assert "210 minutes of delay" in remote("plan", program, "--weather", "fronts.toml")
    policy = remote("adapt", program, "--weather", "fronts.toml", "--publish", "--detach").strip()
    remote("wait", policy)
    remote("observe", program, "--policy", policy, "--now", "2030-06-01T02:15Z", "--seen", "seen.csv", "--publish")
    assert min(column(remote("flights", program), "controlled_arrival")) >= "2030-06-01T02:15Z"


def test_a_revision_reads_flights_and_capacities_from_files(remote, program, tmp_path):
    (tmp_path / "new.csv").write_text(
        "Flight;Airline;Origin;Destination;Departure;Arrival;Route\nC5;C;BOS;ORD;2030-06-01T02:00Z;2030-06-01T03:00Z;S:0\n"
    )
    (tmp_path / "rates.csv").write_text(
        "resource,kind,start,end,capacity\nS,sector,2030-06-01T02:00Z,2030-06-01T02:15Z,0\n"
    )
    files = "--flights", "new.csv", "--capacities", "rates.csv"
    remote("revise", program, "--now", "2030-06-01T00:00Z", *files, "--publish")
    assert column(remote("flights", program, "--airline", "C"), "ground_delay_minutes") == ["15"]


def test_flights_in_the_air_that_cannot_land_exit_1_unpublished(remote, program):
    remote("revise", program, "--now", "2030-06-01T01:55Z", "--cut", "ORD:arrival=0@02:00/4h", "--publish", status=1)
    assert column(remote("history", program), "revision") == ["1", "2"]


def test_the_authority_sets_and_releases_a_slot_and_an_airline_watches(remote, program):
    remote("set-slot", program, "A4", "2030-06-01T03:15Z")
    remote("freeze", program, "A4", "--release")
    assert "A4 lands at 03:" in remote("watch", program, "--after-revision", 2, "--count", 2, by="A")
    assert "A4 lands" not in remote("watch", program, "--after-revision", 2, "--count", 1, by="B")


def test_a_changes_file_is_applied_whole_or_not_at_all(remote, program, tmp_path):
    (tmp_path / "changes.csv").write_text("flight,action,time\nA1,cancel,\n\nA9,cancel,\nA8,cancel-leg,\n")
    told = remote("changes", program, "changes.csv", by="A", status=2)
    assert "changes.csv, row 4" in told and "changes.csv, row 5" in told
    (tmp_path / "changes.csv").write_text("flight,action,time\nA1,Cancel,\nA4,earliest,2030-06-01T03:00Z\n")
    assert "Dry run" in remote("changes", program, "changes.csv", "--dry-run", by="A")
    assert column(remote("flights", program, by="A"), "status") == ["flown", "flown"]
    assert "Revision 3" in remote("changes", program, "changes.csv", by="A")
    assert column(remote("flights", program, by="A"), "arrival_delay_minutes") == ["", "60"]


def test_offers_that_are_read_back_can_be_withdrawn_and_offered_again(remote, program, tmp_path):
    header = "offer,down_flight,down_latest,up_flight,up_latest\n"
    good = "'=1+1,A1,2030-06-01T02:15Z,A4,2030-06-01T02:30Z\n"
    remote("open-round", program, "--objective", "equal", "--time-limit", 5)
    (tmp_path / "offers.csv").write_text(header + good + "x,A1,2030-06-01T02:15Z,A4,2030-06-01T04:00Z\n")
    assert "offers.csv, row 3, up_latest" in remote("offer", program, "offers.csv", by="A", status=2)
    (tmp_path / "offers.csv").write_text(header + good)
    remote("offer", program, "offers.csv", by="A")
    remote("offers", program, "--out", "kept.csv", by="A")
    remote("withdraw", program, "=1+1", by="A")
    assert rows(remote("offers", program, by="A")) == []
    remote("offer", program, "kept.csv", by="A")
    assert column(remote("offers", program, by="A"), "offer") == ["'=1+1"]
    assert rows(remote("offers", program, by="B")) == []


def test_a_flight_named_like_a_formula_stays_text(remote, name, tmp_path):
    save_scenario(scenario([flight("=1+1", 4, 8, airline="A")]), tmp_path / "day")
    remote("upload", name, "day")
    remote("rbs", name, "--publish")
    assert column(remote("slots", name, by="A"), "flight") == ["'=1+1"]


def test_a_token_goes_to_a_private_file_that_is_never_overwritten(remote, tmp_path):
    remote("issue-token", "E", "--out", "e.token")
    assert stat.S_IMODE((tmp_path / "e.token").stat().st_mode) == 0o600
    assert "exists already" in remote("issue-token", "F", "--out", "e.token", status=2)
    assert remote("--token-file", "e.token", "whoami") == "airline E\n"
    (token,) = (row["id"] for row in rows(remote("tokens")) if row["airline"] in ("E", "F"))
    remote("revoke-token", token)
    assert "token" in remote("--token-file", "e.token", "whoami", status=1)


@pytest.mark.parametrize(
    ("words", "by", "cause"),
    [
        ("show nowhere", None, "nowhere"),
        ("slots PROGRAM --airline a", None, "the nearest name is A"),
        ("--token-file absent.token whoami", None, "absent.token: cannot be read"),
        ("plan PROGRAM --fairness reversl=1", None, "reversal"),
        ("plan PROGRAM --cut ORD", None, "cannot read the cut"),
        ("slots PROGRAM --revision 99999999999999999999", None, "revision"),
        ("open-round PROGRAM --minutes inf", None, "minutes"),
        ("compress PROGRAM", "A", "an airline may not"),
        ("cancel PROGRAM B2", "A", "B2"),
        ("swap PROGRAM A1 B2", "A", "B2 is in none of your slots"),
        ("substitute PROGRAM A1", "A", "write it like"),
        ("substitute PROGRAM A1=ORD.010245A", "A", "A4 has it"),
        ("withdraw PROGRAM x", "A", "round"),
    ],
)
def test_a_bad_request_exits_2_with_its_cause(remote, program, words, by, cause):
    assert cause in remote(*words.replace("PROGRAM", program).split(), by=by, status=2)


def test_a_change_that_got_no_answer_says_how_to_repeat_it_once(remote, program):
    advice = remote("--timeout", 0, "cancel", program, "A1", by="A", status=1).split()[-2:]
    assert advice[0] == "--request-id"
    assert remote("cancel", program, "A1", *advice, by="A") == remote("cancel", program, "A1", *advice, by="A")
    assert column(remote("history", program), "revision") == ["1", "2", "3"]


def test_with_no_token_the_ways_to_give_one_are_named(cli, monkeypatch):
    for variable in "FAIRSKY_TOKEN", "FAIRSKY_TOKEN_FILE":
        monkeypatch.delenv(variable, raising=False)
    done = cli("remote", "whoami")
    assert (done.exit_code, "--token-file" in done.stderr) == (2, True)
