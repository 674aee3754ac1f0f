import json

import pytest

from fairsky.files.day.scenario import save_scenario
from tests.builders import at, flight, scenario
from tests.files.test_model import read_back


@pytest.fixture(autouse=True)
def day(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flights = [flight(name, 0, 8, weight=4 - n) for n, name in enumerate(["A1", "B1", "B2", "A2"])]
    save_scenario(scenario(flights, ("ORD:arrival", 1)), tmp_path / "day")


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def test_the_exported_day_has_the_optimum_of_plan_under_the_same_flags(cli, tmp_path):
    flags = ["--fairness=airline-delay=50", "--fairness=reversal=2", "--fair-airports=1", "--cut=BOS:departure=1"]
    assert "variables" in cli("export", "day", "--out", "models/day.LP", *flags).stdout
    cli("plan", "day", "--out", "result", "--gap", 0, "--method", "monolithic", *flags)
    optimum, names = read_back((tmp_path / "models/day.LP").rename(tmp_path / "day.lp"))
    assert optimum == pytest.approx(summary(tmp_path / "result")["objective"])
    assert {"by(A1,landing,8)", "capacity(BOS,departure,0)", "cost_distance(B)"} <= set(names)


def test_with_weather_it_has_the_optimum_of_the_robust_plan(cli, tmp_path):
    (tmp_path / "storm.toml").write_text(
        'set = "scenarios"\n[[scenario]]\n[[scenario]]\n[[scenario.change]]\nresources = ["ORD:arrival"]\n'
        f"start = {at(8):%FT%TZ}\nend = {at(10):%FT%TZ}\ncapacity = 0\n"
    )
    cli("export", "day", "--out", "day.mps", "--weather", "storm.toml")
    cli("plan", "day", "--out", "result", "--gap", 0, "--method", "monolithic", "--weather", "storm.toml")
    robust = summary(tmp_path / "result")
    assert read_back(tmp_path / "day.mps")[0] == pytest.approx(robust["objective"])
    assert robust["price_of_robustness"] > 0


@pytest.mark.parametrize("model", ["vossen-ball", "monotone"])
def test_an_exported_trading_model_finds_the_trades(model, cli, tmp_path):
    cli("plan", "day", "--out", "result")
    (tmp_path / "offers.csv").write_text(
        "offer,airline,down_flight,down_latest,up_flight,up_latest\n"
        f"a,A,A1,{at(9):%FT%TZ},A2,{at(10):%FT%TZ}\nb,B,B2,{at(11):%FT%TZ},B1,{at(8):%FT%TZ}\n"
    )
    traded = cli("trade", "day", "result/plan.csv", "offers.csv", "--out", "traded")
    exported = cli("export", "day", "result/plan.csv", "offers.csv", "--out", "trade.mps", "--model", model)
    assert (traded.exit_code, exported.exit_code) == (0, 0), traded.stderr + exported.stderr
    assert read_back(tmp_path / "trade.mps")[0] == -summary(tmp_path / "traded")["trades"] == -2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("day --out day.txt", "day.txt: must end in .mps or .lp"),
        ("day --out day.lp --fairness kindness=1", "unknown fairness metric"),
        ("day --out day.lp --model monotone", "--model needs a plan and offers"),
        ("day plan.csv --out day.lp", "needs OFFERS"),
        ("day plan.csv offers.csv --out day.lp --fairness reversal=1", "--fairness does not apply to trading"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(words, message, cli, tmp_path):
    failed = cli("export", *words.split())
    assert (failed.exit_code, [path.name for path in tmp_path.iterdir()]) == (2, ["day"])
    assert message in failed.stderr
