from importlib.resources import files

import pytest

import fairsky
from tests.docs.public_api import PAGE, commands, promises, tables

LISTED = promises(PAGE.read_text(encoding="utf-8"))


def test_no_public_name_argument_flag_or_rpc_has_gone_away():
    assert sorted(LISTED - promises(tables())) == []


def test_all_that_is_public_is_listed():
    assert sorted(promises(tables()) - LISTED) == [], "list them with: python -m tests.docs.public_api"


def test_a_lost_argument_and_a_lost_flag_are_noticed(monkeypatch):
    before, rbs = promises(tables()), commands()["fairsky rbs"]
    monkeypatch.setattr(fairsky.rbs, "__wrapped__", lambda scenario: None, raising=False)
    monkeypatch.setattr(rbs, "params", [parameter for parameter in rbs.params if parameter.name != "out"])
    assert before - promises(tables()) >= {"fairsky.rbs.cuts", "fairsky rbs.--out"}


@pytest.mark.parametrize("package", ["fairsky", "fairsky_plugins", "fairsky_client"])
def test_each_package_says_that_it_is_typed(package):
    assert files(package).joinpath("py.typed").is_file()
