import runpy
import tomllib
from functools import partial

import pytest

from fairsky import testing
from fairsky.plugins.registry import Registry

KINDS = {"fairness": "fairness metric", "trading": "trading model", "uncertainty": "uncertainty set"}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("kind", KINDS)
def test_the_entry_point_offers_a_plugin_of_that_name_whose_tests_pass(kind, cli, tmp_path, monkeypatch):
    assert "pip install" in cli("new-plugin", kind, f"my-{kind}").stdout
    folder, found = tmp_path / f"fairsky-my-{kind}", Registry()
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    monkeypatch.syspath_prepend(folder)
    for module in project["entry-points"]["fairsky"].values():
        found.register(__import__(module), project["name"])
    assert [entry[:3] for entry in found.installed()] == [(KINDS[kind], f"my-{kind}", f"fairsky-my-{kind}")]
    for check in "check_fairness_metric", "check_trading_model":  # .ci/package installs them and runs them in full
        monkeypatch.setattr(testing, check, partial(getattr(testing, check), examples=5))
    namespace = runpy.run_path(str(folder / f"tests/test_fairsky_my_{kind}.py"))
    assert [test() for name, test in namespace.items() if name.startswith("test_")]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("My Metric", "small letters, digits and hyphens"),
        ("../up", "small letters, digits and hyphens"),
        ("reversal", "fairsky already has a fairness metric called reversal"),
        ("client", "one of fairsky's own packages"),
    ],
)
def test_a_name_that_would_not_work_exits_2_and_writes_nothing(name, message, cli, tmp_path):
    failed = cli("new-plugin", "fairness", name)
    assert (failed.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in failed.stderr


def test_a_second_run_leaves_the_first_ones_edits_alone(cli, tmp_path):
    cli("new-plugin", "fairness", "mine", "--out", "here")
    (tmp_path / "here/fairsky_mine.py").write_text("my work")
    assert cli("new-plugin", "fairness", "mine", "--out", "here").exit_code == 2
    assert (tmp_path / "here/fairsky_mine.py").read_text() == "my work"
