import json

import pytest

import fairsky
from fairsky.report import gdp as folders
from tests.stages.test_gdp import day_at_ord


@pytest.fixture
def gdp(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fairsky.save_scenario(day_at_ord(), "day")
    terms = "--airport", "ORD", "--hours", "13:00-15:00", "--time-limit", 0, "--out", "out"
    return lambda rate, source="day": cli("gdp", source, "--rate", rate, *terms)


def listing(folder):
    return sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))


def test_it_writes_plans_that_later_stages_take(gdp, cli, tmp_path):
    done = gdp(3)
    assert "ORD takes 3 arrivals an hour from 13:00 to 15:00 CDT" in done.stdout
    assert "18 flights affected: 48 minutes of delay on average, 60 at most" in done.stdout
    assert listing(tmp_path / "out") == ["plan", "rbs", "report.html", "scenario"]
    (tmp_path / "changes.csv").write_text("flight,action,time\nIN8,cancel,\nIN20,earliest,2030-06-01T23:30Z\n")
    for plan in "rbs", "plan":
        assert cli("compress", "out/scenario", f"out/{plan}/plan.csv", "changes.csv", "--out", "next").exit_code == 0
        assert json.loads((tmp_path / "next/summary.json").read_text())["cancelled"] == 2


def test_the_independent_checker_accepts_both_plans(gdp, check_plan):
    gdp("2/4")
    assert [check_plan("out/scenario", f"out/{plan}/plan.csv")["cancelled"] for plan in ("rbs", "plan")] == [0, 0]


def test_a_schedule_file_needs_no_import(gdp, tmp_path):
    rows = [f"2030-06-01,AA,{number},N{number},BOS,ORD,1130,1300" for number in range(1, 4)]
    header = "FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,TAIL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME"
    (tmp_path / "bts.csv").write_text("\n".join([header, *rows, "2030-06-01,AA,9,N9,???,ORD,1130,1300"]))
    done = gdp(2, "bts.csv")
    assert "3 flights affected: 30 minutes of delay on average, 60 at most" in done.stdout
    assert "left out: 1 unknown airport" in done.stderr


def test_several_rates_are_compared_on_one_page_and_replace_an_earlier_run(gdp, tmp_path):
    gdp(3)
    assert gdp("3,2/4,6").exit_code == 0
    assert listing(tmp_path / "out") == ["rate-2-4", "rate-3", "rate-6", "report.html"]
    assert listing(tmp_path / "out/rate-3") == ["plan", "rbs", "report.html", "scenario"]
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "from 52 minutes at 2/4 an hour to 0 minutes at 6 an hour" in page
    assert 'href="rate-2-4/report.html"' in page


@pytest.mark.parametrize(
    ("rate", "message"),
    [("3,3", "given twice"), ("3,1/2/3", "3 rates for 2 hours"), ("2,3/h", "cannot read"), ("-1", "cannot read")],
)
def test_a_bad_rate_writes_nothing(gdp, tmp_path, rate, message):
    done = gdp(rate)
    assert (done.exit_code, message in done.stderr, (tmp_path / "out").exists()) == (2, True, False)


def test_a_failure_in_the_last_file_leaves_the_earlier_run_whole(gdp, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError("no space left")

    gdp(3)
    before = (tmp_path / "out/plan/plan.csv").read_bytes()
    monkeypatch.setattr(folders, "write_page", full_disk)
    assert gdp(1).exit_code == 1
    assert (tmp_path / "out/plan/plan.csv").read_bytes() == before
