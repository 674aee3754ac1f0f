import csv
import json
from dataclasses import replace

import pytest

import fairsky
from fairsky.files.day.scenario import save_scenario
from tests.builders import at, flight
from tests.stages.queues import landings, queue


@pytest.fixture(autouse=True)
def rationed(cli, tmp_path, monkeypatch):
    """A queue at ORD in `day`, and its RBS plan in `first`."""
    monkeypatch.chdir(tmp_path)
    save_scenario(queue("A1 B1 A2 C1", flight("A9", 8, 9, "ORD", "DEN", previous="A1")).scenario, tmp_path / "day")
    assert cli("rbs", "day", "--out", "first").exit_code == 0


@pytest.fixture
def run(cli):
    """Run a command that succeeds, and read the plan that it wrote."""

    def succeed(line, out):
        done = cli(*line.split(), "--out", out)
        assert done.exit_code == 0, done.output
        return fairsky.load_plan(out)

    return succeed


def write_changes(folder, *rows):
    (folder / "changes.csv").write_text("\n".join(["flight,action,time", *rows]))


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_compress_writes_the_amended_scenario_and_what_changed(run, tmp_path):
    write_changes(tmp_path, "A1,cancel-leg,", "B1,earliest,2030-06-01T01:35Z")
    plan = run("compress day first/plan.csv changes.csv", "second")
    assert landings(plan) == {"A1": None, "A2": 4, "C1": 5, "B1": 6, "A9": 9}
    assert plan.scenario.by_name["A9"].previous is None
    moves = {row["flight"]: row["change"] for row in rows(tmp_path / "second/moves.csv")}
    assert moves == {"A1": "cancelled", "A2": "earlier", "B1": "later", "C1": "earlier"}
    assert run("revise day second/plan.csv --now 2030-06-01T00:00Z", "third") == plan


def test_each_command_carries_on_from_the_folder_of_the_last(run, tmp_path):
    write_changes(tmp_path, "B1,cancel,")
    run("substitute day first/plan.csv --swap A1 A2 --airline A", "now")
    run("change day now/plan.csv changes.csv --airline B", "now")
    run("hold day now/plan.csv ORD.010115A", "now")
    run("freeze day now/plan.csv A1", "now")
    assert landings(run("compress day now/plan.csv", "now")) == {"A2": 4, "B1": None, "A1": 6, "C1": 7, "A9": 9}
    run("hold day now/plan.csv ORD.010115A --release", "now")
    assert run("compress day now/plan.csv", "now").landing("C1") == 5
    run("set-slot day now/plan.csv A2 2030-06-01T02:05Z", "now")
    run("freeze day now/plan.csv A1 --release", "now")
    assert run("substitute day now/plan.csv A1=ORD.010100A", "now").landing("A1") == 4


def test_all_bad_rows_of_a_changes_file_are_named_and_nothing_is_written(cli, tmp_path):
    write_changes(tmp_path, "A7,cancel,", "A1,divert,", "B1,earliest,", "C1,earliest,soon", "A2,cancel,")
    done = cli("compress", "day", "first/plan.csv", "changes.csv", "--out", "second")
    assert done.exit_code == 2
    assert [line.split(",")[1] for line in done.stderr.splitlines()] == [f" row {row}" for row in (2, 3, 4, 5)]
    assert not (tmp_path / "second").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("substitute day first/plan.csv --swap A1 B1", "it belongs to B"),
        ("substitute day first/plan.csv A1=ORD.010130A", "A2 has it"),
        ("substitute day first/plan.csv A1", "write it like"),
        ("substitute day first/plan.csv", "give either"),
        ("hold day first/plan.csv ORD.1", "unknown slot ORD.1"),
        ("change day first/plan.csv changes.csv --airline B", "row 2, flight: A1 does not belong to B"),
        ("compress day first/plan.csv changes.csv --now 2030-06-01T00:40Z", "row 2, flight: A1 has already left"),
        ("compress day crowded.csv changes.csv", "crowded.csv: the plan does not fit its scenario: ORD:arrival"),
        ("revise day crowded.csv --now 2030-06-01T00:00Z", "--previous"),
        ("revise day first/plan.csv --now noon", "cannot read 'noon'"),
        ("rbs day --control-airports ORX", "unknown airport ORX"),
        ("plan day --fairness reversal", "write it like reversal=10"),
        ("plan day --extra-cost 10", "write 10%"),
        ("plan day --extra-cost 10% --restarts 2", "only one of"),
        ("plan day --workers 2", "need --restarts"),
    ],
)
def test_bad_input_exits_2_and_leaves_the_earlier_result(cli, tmp_path, line, cause):
    write_changes(tmp_path, "A1,cancel,")
    write_on_time(tmp_path / "crowded.csv")
    before = fairsky.load_plan("first")
    done = cli(*line.split(), "--out", "first")
    assert (done.exit_code, fairsky.load_plan("first")) == (2, before)
    assert cause in done.stderr


def write_on_time(path):
    header = "flight,status,ground_delay_minutes,arrival_delay_minutes,sector_delay_minutes"
    path.write_text("\n".join([header, *(f"{name},flown,0,0," for name in ("A1", "B1", "A2", "C1", "A9"))]))


def test_a_plan_from_elsewhere_is_revised_against_its_previous_scenario(run, tmp_path):
    write_on_time(tmp_path / "theirs.csv")
    save_scenario(replace(fairsky.load("day"), capacities=fairsky.Capacities()), tmp_path / "calm")
    plan = run("revise day theirs.csv --previous calm --now 2030-05-31T23:00Z", "second")
    assert sorted(landings(plan).values()) == [4, 5, 6, 7, 9]


def test_an_overloaded_revision_exits_1_lists_its_flights_and_cannot_be_compressed(cli, tmp_path):
    done = cli("revise", "day", "first", "--now", "2030-06-01T00:40Z", "--cut", "ORD:arrival=0", "--out", "second")
    assert done.exit_code == 1
    assert json.loads((tmp_path / "second/summary.json").read_text())["status"] == "overloaded"
    assert [row["flights"] for row in rows(tmp_path / "second/overloads.csv")] == ["A1"]
    assert "ORD:arrival at 2030-06-01 01:00Z" in done.output
    assert cli("compress", "day", "second/plan.csv", "--out", "third").exit_code == 2


@pytest.mark.parametrize("command", ["rbs", "plan"])
def test_a_program_given_by_flags_is_honoured_and_kept(run, command):
    scope = "--control-airports ORD:arrival --control-from 2030-06-01T01:00Z --control-until 2030-06-01T03:00Z"
    plan = run(f"{command} day {scope} --exempt C1 --exempt-beyond 120 --now 2030-06-01T00:00Z", "second")
    assert plan.landing("C1") == 4
    assert plan.settings.program == fairsky.Program(["ORD:arrival"], (), at(4), at(12), ["C1"], 120, now=at(0))


def test_an_extra_cost_takes_a_metric_without_a_weight(run, tmp_path):
    run("plan day --fairness overtaking --extra-cost 10% --seed 3", "second")
    assert json.loads((tmp_path / "second/summary.json").read_text())["extra_cost"]["allowed"] == 0.1


def test_a_real_plan_passes_the_independent_checker_after_each_step(cli, shared, check_plan, tmp_path):
    hubs = shared / "scenarios/hubs"
    late = [row["flight"] for row in rows(hubs / "fair-plan.csv") if row["arrival_delay_minutes"] == "30"]
    due = {f.name: f.arrival + 3 * (at(1) - at(0)) for f in fairsky.load(hubs).flights}
    reports = [f"{name},earliest,{due[name].isoformat()}" for name in late[6:12]]
    write_changes(tmp_path, *(f"{n},cancel," for n in late[:3]), *(f"{n},cancel-leg," for n in late[3:6]), *reports)
    assert cli("compress", hubs, hubs / "fair-plan.csv", "changes.csv", "--out", "second").exit_code == 0
    assert check_plan("second/scenario", "second/plan.csv")["cancelled"] >= 6
    cut = ["--now", "2008-04-22T16:00Z", "--cut", "ORD:arrival=70%@20:00/2h", "--gap", "0.5", "--time-limit", "5"]
    assert cli("revise", hubs, "second/plan.csv", *cut, "--out", "third").exit_code == 0
    assert check_plan("third/scenario", "third/plan.csv")["cancelled"] >= 6
