import math
import subprocess
import sys
from itertools import product

import pytest
from hypothesis import find, given, settings

from fairsky import InputError, Plan
from fairsky.domain.audit.rules import violations
from fairsky.domain.results.figures import figures
from fairsky.testing import brute_force, check_fairness_metric, plans, scenarios
from fairsky.testing.enumeration import ways
from fairsky_plugins.fairness.order import Reversal
from plugins.example.fairsky_worst_airline import WorstAirline
from tests.builders import flight, scenario
from tests.sabotage import without_shrinking

FEATURES = {
    "three airlines": lambda plan: len(plan.scenario.by_airline) == 3,
    "negative slack": lambda plan: any(plan.scenario.slack(f) < 0 for f in plan.scenario.flights),
    "a weight": lambda plan: any(f.weight > 1 for f in plan.scenario.flights),
    "an earliest time": lambda plan: any(f.earliest for f in plan.scenario.flights),
    "a limited sector": lambda plan: any(resource.kind == "sector" for resource in plan.scenario.capacities.rates),
    "airborne holding": lambda plan: figures(plan)["airborne_periods"],
    "a cancellation": lambda plan: figures(plan)["cancelled"],
    "a reversal": lambda plan: figures(plan)["reversals"],
}


def test_generated_plans_keep_the_rules_and_show_every_feature():
    seen = set()

    @settings(max_examples=80)
    @given(plans())
    def look(plan):
        assert violations(plan) == []
        assert set(plan.ledger.by_flight) == {name for name, delays in plan.delays.items() if delays}
        seen.update(name for name, shows in FEATURES.items() if shows(plan))

    look()
    assert seen == set(FEATURES)


@settings(max_examples=15)
@given(scenarios(min_flights=2, max_flights=3, max_delay=1, sectors=False, connections=False, capacities=False))
def test_scenarios_leave_out_what_is_not_wanted(day):
    assert (len(day.flights) in (2, 3), day.max_delay <= 1, dict(day.capacities.rates)) == (True, True, {})
    assert not any(f.route or f.previous for f in day.flights)


def test_a_crowded_day_shrinks_to_one_plain_flight():
    day = find(scenarios(), lambda day: day.capacities.rates, settings=settings(max_examples=200))
    assert [(f.name, f.route, f.weight) for f in day.flights] == [("A1", (), 1)]


@settings(max_examples=12)
@given(scenarios(max_flights=3, max_delay=2))
def test_brute_force_prunes_no_plan_that_the_audit_accepts(day):
    every = (
        Plan(day, dict(zip(day.by_name, choice, strict=True)))
        for choice in product(*(ways(day, f) for f in day.flights))
    )
    best = brute_force(day)
    assert violations(best.plan) == []
    assert best.objective == pytest.approx(min(plan.cost for plan in every if not violations(plan)))


def test_brute_force_takes_prices_and_a_penalty():
    day = scenario([flight("A1", 0, 1), flight("B1", 0, 1)], ("ORD:arrival", 1))
    assert brute_force(day, penalty=lambda plan: plan.delays["B1"] != (0, 0)).plan.delays["A1"] == (1, 1)
    assert brute_force(day, price=lambda f, way: 0 if way == (0, 0) else math.inf) == (None, math.inf)
    with pytest.raises(ValueError, match="must not be negative"):
        brute_force(day, penalty=lambda plan: -1)


def test_the_brute_force_optimum_needs_no_model():
    imported = "import sys, runpy; runpy.run_path(sys.argv[1]); print(*sys.modules)"
    source = sys.modules[brute_force.__module__].__file__
    modules = subprocess.check_output([sys.executable, "-c", imported, source], text=True).split()
    assert {name.split(".")[1] for name in modules if name.startswith("fairsky.")} == {"domain"}


def forbids_delay(self, model, scope):
    model.require(model.arrival_delay(model.scenario.flights) <= 0)
    return WorstAirline.formulate(self, model, scope)


def wrong_queues(self, network, scope):
    return Reversal.queues(self, network, scope)._replace(per_period=1)


@pytest.mark.parametrize(
    ("base", "changes", "message"),
    [
        (WorstAirline, {"name": "two words"}, "must be one word"),
        (WorstAirline, {"formulate": None}, "has no formulate"),
        (WorstAirline, {"measure": lambda *_: math.nan}, "not a number"),
        (WorstAirline, {"measure": lambda *_: -1}, "0 or more"),
        (WorstAirline, {"formulate": lambda *_: None}, "must return its expression"),
        (WorstAirline, {"formulate": forbids_delay}, "forbids this plan"),
        (Reversal, {"queues": wrong_queues}, "but queues gives"),
    ],
)
def test_a_broken_contract_is_put_in_words(base, changes, message):
    with without_shrinking(), pytest.raises(AssertionError, match=message):
        check_fairness_metric(type("Broken", (base,), changes)())


def test_a_class_or_an_unknown_name_is_refused():
    with pytest.raises(AssertionError, match=r"pass an instance, WorstAirline\(\)"):
        check_fairness_metric(WorstAirline)
    with pytest.raises(InputError, match="those installed are"):
        check_fairness_metric("kindness")


def test_a_failing_metric_is_shown_on_one_flight():
    doubled = type("Doubled", (WorstAirline,), {"measure": lambda self, plan, scope: 2 * plan.cost})
    with pytest.raises(AssertionError, match=r"measure gives \d+, but formulate gives") as failure:
        check_fairness_metric(doubled())
    report = "\n".join(failure.value.__notes__)
    assert "A1: BOS@0 > ORD@1" in report
    assert "Plan: A1" in report
    assert "2:" not in report
