import csv
import json
import shutil

import pytest
import tomli_w

from fairsky.files.day.scenario import write_scenario
from tests.builders import at
from tests.weather import FOG, queue


@pytest.fixture
def day(tmp_path):
    """The arguments that name a scenario and its weather."""
    write_scenario(queue(), tmp_path / "day")
    (tmp_path / "fronts.toml").write_text(tomli_w.dumps(dict(FOG.options)))
    return tmp_path / "day", "--weather", tmp_path / "fronts.toml"


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.mark.parametrize("policy", ["tree", "affine"])
def test_a_policy_is_made_and_flown(cli, day, tmp_path, policy):
    made, seen = tmp_path / "policy", tmp_path / "seen.csv"
    assert cli("adapt", *day, "--policy", policy, "--stage-minutes", 15, "--out", made).exit_code == 0
    assert summary(made)["objective"] == pytest.approx(20)
    seen.write_text(f"resource,kind,start,end,capacity\nORD,arrival,{at(4).isoformat()},{at(5).isoformat()},0\n")
    early = cli("observe", made, "--now", at(2).isoformat(), "--out", tmp_path / "early")
    assert "Follow this plan until" in early.output
    cli("observe", made, seen, "--now", at(6).isoformat(), "--plan", tmp_path / "early", "--out", tmp_path / "late")
    assert summary(tmp_path / "late")["cost"] == 15
    assert cli("observe", made, "--now", at(2).isoformat(), "--out", made).exit_code == 2


def test_each_outcome_s_plan_passes_the_independent_checker(cli, day, tmp_path, check_plan):
    cli("adapt", *day, "--policy", "tree", "--out", tmp_path / "policy")
    costs = []
    for outcome in sorted((tmp_path / "policy/outcomes").iterdir()):
        shutil.copy(outcome / "capacities.csv", day[0])
        costs.append(check_plan(day[0], outcome / "plan.csv")["cost"])
    assert costs == [15, 20, 20, 20]


def test_a_damaged_policy_is_bad_input(cli, day, tmp_path):
    cli("adapt", *day, "--out", tmp_path / "policy")
    path = tmp_path / "policy/policy.json"
    data = json.loads(path.read_text())
    data["branches"][0][2]["delays"] = {}
    for text in json.dumps(data), "[]", "{":
        path.write_text(text)
        result = cli("observe", path.parent, "--now", at(2).isoformat(), "--out", tmp_path / "now")
        assert result.exit_code == 2 and "policy.json" in result.output


def test_simulate_prints_and_writes_its_table(cli, day, tmp_path):
    result = cli("simulate", *day, "--strategies", "robust,tree", "--workers", 0, "--out", tmp_path / "out")
    assert [line.split()[:3] for line in result.output.splitlines()[2:4]] == [
        ["robust", "20.0", "20.0"],
        ["tree", "20.0", "18.8"],
    ]
    with (tmp_path / "out/trials.csv").open() as trials:
        assert len(list(csv.DictReader(trials))) == 8


@pytest.mark.parametrize("command", ["plan", "adapt", "simulate"])
def test_a_bad_front_exits_2_and_writes_nothing(cli, day, tmp_path, command):
    day[2].write_text(day[2].read_text().replace("ORD:arrival", "ORF:arrival"))
    result = cli(command, *day, "--out", tmp_path / "out")
    assert result.exit_code == 2 and "fronts.toml, front 1, phase 1, resources: unknown resource ORF" in result.output
    assert not (tmp_path / "out").exists()


def test_the_tree_for_the_region_reaches_the_reference_values(cli, shared, tmp_path):
    region = shared / "scenarios/region"
    cli("adapt", region, "--weather", region / "fronts.toml", "--time-limit", 600, "--out", tmp_path / "out")
    found = summary(tmp_path / "out")
    assert found["objective"] <= 90.948 * 1.005 and found["mean_cost"] <= 87.80 * 1.005 and found["outcomes"] == 16
    assert 75 < found["bound"] <= 80.245
