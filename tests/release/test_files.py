"""The files and folders that the release wrote open whole, and every stage can go on from them."""

import csv
from pathlib import Path

import pytest

import fairsky
from tests.release.portrait import differences, portrait
from tests.release.reading import read_files
from tests.release.using import STORED, at, recorded

RECORDED = recorded("files")


@pytest.fixture(scope="module")
def opened():
    return read_files(STORED)


def rows(path, key):
    with Path(path).open(newline="") as file:
        return {row[key]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("name", RECORDED)
def test_it_holds_all_that_the_release_read_from_it(opened, name):
    assert list(differences(opened[name], RECORDED[name], name)) == []


def test_a_lost_or_changed_value_is_noticed():
    before = portrait({"ORD": fairsky.Rate(0, 4, 2), "BOS": [1.5, {"ELM"}]})
    assert list(differences({"ORD": fairsky.Rate(0, 4, 3), "PIT": []}, before)) == [
        "/ORD/.capacity is 3, and was 2",
        "/BOS is missing",
        "/PIT is new",
    ]


@pytest.mark.parametrize(
    "line",
    [
        "compress day plan/plan.csv",
        "trade day plan/plan.csv offers.csv",
        "revise day plan/plan.csv --now 2031-03-10T08:20Z --cut ORD:arrival=0@11:15/30m",
        "revise day revised/plan.csv --now 2031-03-10T08:25Z --force",
    ],
)
def test_a_stage_keeps_what_the_stored_plan_promised(stored, cli, line):
    done = cli(*line.split(), "--out", "next")
    assert done.exit_code == 0, done.output
    plan = fairsky.load_plan("next", fairsky.load("day"))
    assert plan.delays["OAK1"] is None and plan.cancelled_by["OAK1"] == "OAK"
    assert plan.settings.fairness == {"reversal": 10} and "OAK2" in plan.settings.program.frozen
    before, after = rows("plan/plan.csv", "flight"), rows("next/plan.csv", "flight")
    for spared in "ELM1", "OAK2":
        assert after[spared]["slot"] == before[spared]["slot"]
    held = rows("next/slots.csv", "slot")["ORD.101100A"]
    assert (held["owner"], held["flight"], held["held"]) == ("OAK", "", "yes")


def test_a_stored_hold_can_be_released_and_its_slot_used(opened):
    released = fairsky.hold(opened["plan"], ["ORD.101100A"], held=False).plan
    compressed = fairsky.compress(released).plan
    assert compressed.ledger.by_flight["FIR1"].name == "ORD.101100A"


def test_a_stored_robust_plan_stays_clear_of_its_weather(opened):
    squall = range(opened["day"].period(at("11:00")), opened["day"].period(at("12:00")))
    compressed = fairsky.compress(opened["robust"], [fairsky.Change("FIR1", "cancel")]).plan
    assert [name for name in compressed.delays if compressed.landing(name) in squall] == []


@pytest.mark.parametrize("name", ["tree", "affine"])
def test_a_stored_policy_can_be_flown_and_saved_again(opened, name, tmp_path):
    policy = opened[name]
    closed = policy.scenario.period(at("11:00"))
    seen = policy.scenario.capacities
    for kind in "arrival", "departure":
        seen = seen.scaled(fairsky.Resource("ORD", kind), closed, closed + 1, 0)
    result = fairsky.observe(policy, seen, at("11:15"), time_limit=10)
    assert result.details["within_set"] and closed not in map(result.plan.landing, result.plan.delays)
    fairsky.save_policy(policy, tmp_path / name)
    assert list(differences(fairsky.load_policy(tmp_path / name), RECORDED[name])) == []


@pytest.mark.parametrize("line", ["rbs day --out plan", "generate --flights 20 --out day"])
def test_a_folder_that_the_release_wrote_can_be_replaced(stored, cli, line):
    done = cli(*line.split())
    assert done.exit_code == 0, done.output


def test_a_stored_plan_can_be_checked_and_reported(stored, cli):
    assert cli("check", "day", "plan/plan.csv").exit_code == 0
    assert cli("report", "day", "plan/plan.csv", "--out", "report.html").exit_code == 0
    assert "FIR3" in Path("report.html").read_text(encoding="utf-8")


def test_a_stored_study_gives_the_same_table_again(stored, cli):
    def table():
        with Path("study/study.csv").open(newline="") as file:
            return [(row["setting"], row["weight_reversal"], row["cost"]) for row in csv.DictReader(file)]

    before = table()
    done = cli("study", "study.toml", "--workers", 0, "--out", "study")
    assert done.exit_code == 0, done.output
    assert table() == before and len(before) == 3
