import csv
import shutil

import pytest

import fairsky
from fairsky import InputError, load_plan
from fairsky.domain.errors import PluginError
from fairsky.files.day.scenario import save_scenario
from fairsky.jobs import Executor
from fairsky.research.study.runs import study
from tests.builders import flight, scenario

STUDY = """
days = ["days/*"]
gap = 0
method = "monolithic"

[settings.today]
stage = "rbs"

[settings."=fair"]
fairness = { reversal = [0, 100] }
"""


def day(weight):
    flights = [flight("A1", 0, 4), flight("B1", 1, 5, weight=weight)]
    return scenario(flights, ("ORD:arrival", 1), ("ORD:arrival", 0, 4, 5), epsilon=0)


@pytest.fixture
def folder(tmp_path):
    for name, weight in ("mon", 3), ("tue", 5):
        save_scenario(day(weight), tmp_path / "days" / name)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path


@pytest.fixture
def go(cli, folder):
    return lambda *more: cli("study", folder / "study.toml", "--out", folder / "out", "--workers", 0, *more)


@pytest.fixture
def solves(monkeypatch):
    """The solves so far. One raises the error that is listed under its number."""

    def plan(scenario, **choices):
        plan.count += 1
        if plan.count in plan.errors:
            raise plan.errors[plan.count]
        return fairsky.plan(scenario, **choices)

    plan.count, plan.errors = 0, {}
    monkeypatch.setattr("fairsky.research.study.runs.plan", plan)
    return plan


def table(folder, *columns):
    with (folder / "out/study.csv").open() as file:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


def test_the_table_has_a_row_for_each_day_and_setting(go, folder):
    assert go().exit_code == 0
    assert table(folder, "day", "setting", "weight_reversal", "cost", "reversals") == [
        ("days/mon", "today", "", "4.0", "0"),
        ("days/mon", "'=fair", "0", "2.0", "1"),
        ("days/mon", "'=fair", "100", "4.0", "0"),
        ("days/tue", "today", "", "6.0", "0"),
        ("days/tue", "'=fair", "0", "2.0", "1"),
        ("days/tue", "'=fair", "100", "6.0", "0"),
    ]


def test_a_failed_run_spoils_no_other_and_is_the_only_one_run_again(go, folder, solves):
    solves.errors[2] = PluginError("the metric failed")
    assert go().exit_code == 1
    assert table(folder, "status", "error")[2] == ("failed", "the metric failed")
    assert (go().exit_code, solves.count) == (0, 5)
    assert ("failed",) not in table(folder, "status")


def test_an_interrupted_study_resumes_where_it_was(go, folder, monkeypatch):
    from fairsky.research.study.folder import StudyFolder

    record = StudyFolder.record

    def interrupted(self, day, *rest):
        if day == "days/tue":
            raise KeyboardInterrupt
        record(self, day, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(StudyFolder, "record", interrupted)
        assert go().exit_code == 1
    before = table(folder, "day", "seconds")
    assert [row[0] for row in before] == ["days/mon"] * 3
    assert "3 of 6 runs are done already" in go().output
    assert table(folder, "day", "seconds")[:3] == before
    assert len(table(folder, "day")) == 6


def test_only_what_was_edited_is_run_again(go, folder, solves):
    go()
    save_scenario(day(7), folder / "days/tue")
    (folder / "study.toml").write_text(STUDY.replace("[0, 100]", "[100, 200]"))
    go()
    assert solves.count == 4 + 3
    assert table(folder, "weight_reversal", "cost")[3:] == [("", "8.0"), ("100", "8.0"), ("200", "8.0")]


def test_plans_are_kept_on_request_for_the_days_given(go, folder):
    go(folder / "days/tue", "--keep-plans")
    assert [load_plan(folder / "out" / plan).cost for (plan,) in table(folder, "plan")] == [6, 2, 6]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gap = 0", "gapp = 0\nseed = -1", "nearest name is gap\nerror: "),
        ("[0, 100]", '"high"', "fairness.reversal: must be a number"),
        ("reversal", "kindness", "those installed are"),
        ("gap = 0", 'cuts = ["LAX:arrival=1"]', "days/tue, setting today"),
        ("days/*", "weeks/*", "no folder matches weeks/*"),
        ('"rbs"', '"rbs"\nseed = 1', "does not apply to rbs"),
        ("gap = 0", f"seed = {list(range(200))}\ntime_limit = {list(range(200))}", "more than 10,000"),
    ],
    ids=range(7),
)
def test_a_bad_study_is_refused_before_anything_is_written(go, folder, old, new, message):
    (folder / "study.toml").write_text(STUDY.replace(old, new))
    done = go()
    assert (done.exit_code, message in done.output, (folder / "out").exists()) == (2, True, False), done.output


def test_the_faults_of_all_days_are_listed_at_once(go, folder):
    for name in "mon", "tue":
        (folder / "days" / name / "flights.csv").unlink()
    done = go()
    assert (done.exit_code, "mon" in done.output, "tue" in done.output) == (2, True, True)


def test_a_table_that_is_not_ours_is_left_alone(go, folder):
    (folder / "out").mkdir()
    shutil.copy(folder / "study.toml", folder / "out/study.csv")
    assert go().exit_code == 2
    assert (folder / "out/study.csv").read_text() == STUDY


def test_a_study_runs_from_python():
    with Executor(workers=0) as executor:
        sheet = study({"mon": day(3)}, {"within": {"extra_cost": [0.5, 1.0]}}, executor=executor, method="monolithic")
        with pytest.raises(InputError, match="at least one setting"):
            study({"mon": day(3)}, {}, executor=executor)
    assert [row[sheet.columns.index("reversals")] for row in sheet.rows] == [1, 0]
