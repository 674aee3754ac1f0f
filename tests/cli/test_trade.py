import csv
import json

import pytest

from fairsky import rbs, save, save_offers
from fairsky.files.day.scenario import write_scenario
from fairsky.files.plan.delays import write_plan
from fairsky.importers.synthetic import synthetic_day
from tests.trading import offer, two_hubs


def column(path, name):
    return [row[name] for row in csv.DictReader(path.read_text().splitlines())]


@pytest.fixture
def files(tmp_path):
    plan, offers = two_hubs()
    write_scenario(plan.scenario, tmp_path / "day")
    write_plan(plan, tmp_path / "base.csv")
    save_offers(offers, tmp_path / "offers.csv")
    return tmp_path / "day", tmp_path / "base.csv", tmp_path / "offers.csv"


def test_trade_writes_a_plan_folder_with_its_trades(cli, files, tmp_path):
    done = cli("trade", *files, "--out", tmp_path / "out", "--model", "vossen-ball")
    assert done.exit_code == 0
    assert "Executed 2 of 2 offers; proven best" in done.output
    assert column(tmp_path / "out/trades.csv", "offer") == ["a", "b"]
    assert column(tmp_path / "out/plan.csv", "arrival_delay_minutes") == ["30", "0", "30", "0"]
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["trades"], summary["trades_bound"], summary["trading"]["model"]) == (2, 2, "vossen-ball")


def test_a_bad_offer_exits_2_and_writes_nothing(cli, files, tmp_path):
    save_offers([offer("mine", "A2", 6, "B2", 4)], files[2])
    done = cli("trade", *files, "--out", tmp_path / "out")
    assert done.exit_code == 2
    assert "offers.csv, row 2, up_flight: offer mine: B2 belongs to another airline" in done.output
    assert not (tmp_path / "out").exists()


def test_generated_offers_can_be_traded(cli, tmp_path):
    day, plan, offers = tmp_path / "rbs/scenario", tmp_path / "rbs/plan.csv", tmp_path / "offers.csv"
    save(rbs(synthetic_day(flights=300)), tmp_path / "rbs")
    assert "in 5 both flights" in cli("offers", day, plan, "--out", offers, "--count", 10, "--local-share", 0.5).output
    assert cli("trade", day, plan, offers, "--out", tmp_path / "out").exit_code == 0
    answered = column(tmp_path / "out/trades.csv", "offer") + column(tmp_path / "out/untraded.csv", "offer")
    assert sorted(answered) == sorted(column(offers, "offer"))


@pytest.mark.filterwarnings("ignore:the plan's late flights")
def test_offers_does_not_replace_a_file_unasked(cli, files):
    day, plan, offers = files
    before = offers.read_text()
    assert (cli("offers", day, plan, "--out", offers).exit_code, offers.read_text()) == (2, before)
    assert cli("offers", day, plan, "--out", offers, "--force").exit_code == 0
    assert offers.read_text() != before


def test_hubs_gives_the_known_count_and_passes_the_independent_check(cli, shared, check_plan, tmp_path):
    hubs = shared / "scenarios/hubs"
    cli("trade", hubs, hubs / "fair-plan.csv", hubs / "offers.csv", "--objective", "equal", "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], summary["trades"]) == ("optimal", 5)
    assert check_plan(hubs, tmp_path / "plan.csv").items() <= summary.items()
