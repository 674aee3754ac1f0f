import json

import pytest

from fairsky import load
from fairsky.importers.synthetic import synthetic_day


@pytest.fixture
def day(cli, tmp_path):
    assert cli("generate", "--out", tmp_path / "day", "--flights", 80, "--seed", 4).exit_code == 0
    return tmp_path / "day"


def test_generate_writes_the_synthetic_day_with_its_label(day):
    assert load(day) == synthetic_day(4, 80)
    assert "Synthetic" in (day / "scenario.toml").read_text()


def test_check_shows_where_demand_passes_capacity(cli, day):
    done = cli("check", day, "--top", 1)
    assert done.exit_code == 0
    assert "80 flights, 5 airlines" in done.stdout
    assert "ORD:arrival" in done.stdout


def test_check_passes_a_sound_plan_and_refuses_one_that_overloads(cli, day, tmp_path):
    cli("rbs", day, "--out", tmp_path / "result")
    assert "is a valid plan" in cli("check", day, tmp_path / "result/plan.csv").stdout
    rows = [f"{flight.name},flown,0,0,{'0 ' * len(flight.route)}" for flight in load(day).flights]
    header = "flight,status,ground_delay_minutes,arrival_delay_minutes,sector_delay_minutes"
    (tmp_path / "on-time.csv").write_text("\n".join([header, *rows]))
    done = cli("check", day, tmp_path / "on-time.csv")
    assert done.exit_code == 2
    assert "over its capacity" in done.stderr


def test_bad_input_exits_2_and_leaves_the_earlier_result(cli, day, tmp_path):
    cli("rbs", day, "--out", tmp_path / "result")
    earlier = (tmp_path / "result/plan.csv").read_bytes()
    with (day / "capacities.csv").open("a") as file:
        file.write("ORD,arrival,noon,2030-06-02T00:00Z,1\n")
    done = cli("rbs", day, "--out", tmp_path / "result")
    assert done.exit_code == 2
    assert "capacities.csv, row" in done.stderr
    assert (tmp_path / "result/plan.csv").read_bytes() == earlier


@pytest.mark.parametrize("command", ["check", "rbs"])
def test_the_flag_that_a_message_names_settles_the_date(cli, day, tmp_path, command):
    with (day / "capacities.csv").open("a") as file:
        file.write("ORD,arrival,03/04/2030 10:00,03/04/2030 11:00,1\n")
    words = [command, day, *(["--out", tmp_path / "result"] if command == "rbs" else [])]
    settled, unsettled = cli(*words, "--dates", "day-first"), cli(*words)
    assert (settled.exit_code, unsettled.exit_code) == (0, 2)
    assert "--dates day-first" in unsettled.stderr
    assert settled.stderr.count("no zone") == 1


def test_an_imported_day_is_planned_and_confirmed_independently(cli, shared, check_plan, tmp_path):
    day, result = tmp_path / "day", tmp_path / "result"
    done = cli("import-bts", shared / "data/dialects/kaggle_2015_unpadded.csv", "--out", day, "--airlines", 8)
    assert "estimates" in done.stdout
    assert "not of the 8 largest airlines" in done.stdout
    cli("rbs", day, "--out", result)
    assert check_plan(day, result / "plan.csv").items() <= json.loads((result / "summary.json").read_text()).items()
