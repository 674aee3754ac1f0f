"""The plugins that the release's `new-plugin`, manual and example gave people load, keep their contracts and solve."""

import runpy
from datetime import timedelta

import pytest

import fairsky
from fairsky.testing import check_fairness_metric, check_trading_model, check_uncertainty_set
from fairsky_client import Client
from fairsky_client.records import TradingRules
from tests.release.using import STORED, matching_offers

METRICS = ["new-fairness", "late-share", "worst-airline"]
MODELS = ["new-trading", "cumulative"]
SETS = {
    "new-uncertainty": {"airport": "ORD", "shares": [1.0, 0.5]},
    "runway-closure": {"airports": ["ORD"], "at": "2031-03-10T10:00Z"},
}


def plugin(name, hook):
    (module,) = (STORED / "plugins" / name).glob("*.py")
    (offered,) = runpy.run_path(str(module))[hook]()
    return offered


@pytest.fixture
def authority(upgraded):
    with Client(upgraded.address, upgraded.tokens["authority"]) as client:
        yield client


def test_all_are_found_through_their_entry_points(authority):
    found = {each.name for each in authority.plugins() if each.package != "fairsky"}
    assert found >= {*METRICS, *MODELS, *SETS} == {package.name for package in (STORED / "plugins").iterdir()}


@pytest.mark.parametrize("name", METRICS)
def test_a_fairness_metric_works(authority, name):
    check_fairness_metric(plugin(name, "fairsky_fairness_metrics"), examples=3)
    authority.upload(name, STORED / "day")
    (result,) = authority.wait(authority.optimize(name, fairness={name: 5}, gap=0.5, time_limit=10)).results
    assert result.objective > result.totals.cost


@pytest.mark.parametrize("name", MODELS)
def test_a_trading_model_works(upgraded, authority, name):
    check_trading_model(plugin(name, "fairsky_trading_models"), examples=2)
    authority.upload(name, STORED / "day")
    authority.wait(authority.rbs(name, publish=True))
    authority.open_round(name, timedelta(hours=1), TradingRules(model=name))
    for airline, offer in zip(("ELM", "FIR"), matching_offers(authority.flights(name), "ELM", "FIR"), strict=True):
        with Client(upgraded.address, upgraded.tokens[airline]) as client:
            client.offer(name, offer)
    authority.wait(authority.clear_round(name, publish=True))
    assert authority.round(name).trades == 2


@pytest.mark.parametrize("name", SETS)
def test_an_uncertainty_set_works(authority, name):
    day = fairsky.load(STORED / "day")
    check_uncertainty_set(plugin(name, "fairsky_uncertainty_sets"), SETS[name], day)
    authority.upload(name, STORED / "day")
    (result,) = authority.wait(authority.plan_robust(name, {"set": name, **SETS[name]}, time_limit=10)).results
    assert result.objective > fairsky.rbs(day).objective
