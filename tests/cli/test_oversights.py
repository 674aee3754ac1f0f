"""What the commands point out about restrictions and reported times that may not be what the user meant."""

import pytest

import fairsky
from tests.builders import flight, scenario

STOP = "ATCSCC ADVZY 007 ORD/ZAU 06/01/2030 CDM GROUND STOP\nCTL ELEMENT: ORD\nGROUND STOP PERIOD: 01/0400Z - 01/0430Z"
LIFTED = "ATCSCC ADVZY 008 ORD/ZAU 06/01/2030 CDM GS CNX\nCTL ELEMENT: ORD\nGS CNX PERIOD: 01/0410Z - 01/0900Z"


@pytest.fixture
def day(tmp_path):
    """A flight leaves every 15 minutes from 04:00, and is due at Chicago an hour later. Nothing is limited."""
    flights = [flight(f"A{place}", 16 + place, 20 + place) for place in range(8)]
    fairsky.save_scenario(scenario(flights, max_delay_minutes=240), tmp_path / "day")
    return tmp_path / "day"


@pytest.mark.parametrize("verb", ["rbs", "plan"])
def test_a_queue_that_lands_all_at_once_is_pointed_out(cli, day, tmp_path, verb):
    words = verb, day, "--cut", "ORD:arrival=1/h@05:00-07:00", "--out", tmp_path / "out"
    assert "ORD:arrival takes 6 flights at once when its limit ends at 07:00 UTC" in cli(*words).stdout
    drained = cli(*words, "--cut", "ORD:arrival=4/h@07:00-10:00")
    assert (drained.exit_code, "at once" in drained.stdout) == (0, False)


@pytest.mark.parametrize(
    ("cut", "now", "forgotten"),
    [("4/h@05:00-07:00", "01:00", False), ("4/h@06:00-07:00", "01:00", True), ("4/h@06:00-07:00", "06:00", False)],
)
def test_a_cut_counts_as_forgotten_only_in_hours_to_come_that_no_new_one_covers(
    cli, day, tmp_path, cut, now, forgotten
):
    cli("rbs", day, "--cut", "ORD:arrival=3/h@05:00-07:00", "--out", tmp_path / "first")
    news = "--cut", f"ORD:arrival={cut}", "--now", f"2030-06-01T{now}Z"
    done = cli("revise", day, tmp_path / "first", *news, "--out", tmp_path / "second")
    assert (done.exit_code, "give it again" in done.stdout) == (0, forgotten)


def test_a_cancelled_advisory_is_no_forgotten_cut(cli, day, tmp_path):
    (tmp_path / "stop.txt").write_text(STOP)
    (tmp_path / "lifted.txt").write_text(LIFTED)
    cli("rbs", day, "--advisory", tmp_path / "stop.txt", "--out", tmp_path / "first")
    news = "--advisory", tmp_path / "lifted.txt", "--now", "2030-06-01T04:10Z"
    done = cli("revise", day, tmp_path / "first", *news, "--out", tmp_path / "second")
    assert (done.exit_code, "give it again" in done.stdout) == (0, False)


@pytest.mark.parametrize(
    ("hours", "echo"),
    [
        ("0500-0700Z", "00:00 to 02:00 CDT"),
        ("0500Z - 0700Z", "00:00 to 02:00 CDT"),
        ("0030-0200", "00:30 to 02:00 CDT"),
    ],
)
def test_hours_may_be_typed_as_an_advisory_has_them(cli, day, tmp_path, hours, echo):
    done = cli("rbs", day, "--cut", f"ORD:arrival=4/h@{hours}", "--zone", "local", "--out", tmp_path / "out")
    assert echo in done.stdout


def test_local_times_that_were_read_as_utc_get_one_warning(cli, day, tmp_path):
    cli("rbs", day, "--out", tmp_path / "first")
    changes = tmp_path / "changes.csv"
    changes.write_text("flight,action,time\nA0,departed,2030-06-01T00:00Z\nA1,departed,2030-06-01T00:15Z\n")
    words = "change", day, tmp_path / "first", changes, "--out", tmp_path / "second"
    assert "row 2, time: is more than 2 hours before the schedule, for A0, A1;" in cli(*words).stderr
    changes.write_text("flight,action,time\nA0,departed,2030-06-01T03:40Z\n")
    assert cli(*words).stderr == ""


def test_an_overload_that_has_happened_is_mentioned(cli, day, tmp_path):
    cli("rbs", day, "--cut", "ORD:arrival=4/h", "--out", tmp_path / "first")
    changes = tmp_path / "changes.csv"
    changes.write_text("flight,action,time\nA0,landed,2030-06-01T05:16Z\nA1,landed,2030-06-01T05:18Z\n")
    done = cli("change", day, tmp_path / "first", changes, "--out", tmp_path / "second")
    assert (done.exit_code, "was over capacity in 1 period;" in done.stdout) == (0, True)


@pytest.mark.parametrize("verb", ["change", "compress"])
def test_a_clock_that_only_the_reports_have_set_is_shown(cli, day, tmp_path, verb):
    cli("rbs", day, "--out", tmp_path / "first")
    changes = tmp_path / "changes.csv"
    changes.write_text("flight,action,time\nA0,departed,2030-06-01T04:20Z\n")
    words = verb, day, tmp_path / "first", changes, "--out", tmp_path / "second"
    assert "2030-06-01 04:20 UTC, now counts as the time of day" in cli(*words).stdout
    assert "time of day" not in cli(*words, "--now", "2030-06-01T04:30Z").stdout
