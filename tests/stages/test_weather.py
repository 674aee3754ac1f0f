import json
import pickle
from dataclasses import replace

import pytest
from hypothesis import given, settings

from fairsky import Capacities, InputError, Rate, Resource, plan
from fairsky.domain.audit.rules import violations
from fairsky.domain.day.change import Change
from fairsky.domain.day.weather import parting
from fairsky.domain.errors import AuditError, InputWarning
from fairsky.domain.results.policy import audit_tree, history
from fairsky.files.plan.policy import policy_from_data, policy_to_data
from fairsky.jobs import Executor
from fairsky.plugins.forecast import Forecast
from fairsky.research.simulation.play import simulate
from fairsky.solve.weather import restriction
from fairsky.stages.adapt import adapt
from fairsky.stages.change import apply_changes
from fairsky.stages.observe import observe
from fairsky.stages.robust import robust
from fairsky_plugins.uncertainty.fronts import FrontSet
from tests.builders import at, flight, scenario
from tests.tuning import tune
from tests.weather import FOG, change, ensemble, phase, queue, stormy_days, weather

ORD = Resource("ORD", "arrival")
VAST = weather([phase(arrives=(4, 5), lasts=(1, 2)), *[phase("BOS:departure", lag=(20, 22), share=[0.5, 0])] * 4])


def closed(start, end):
    return Capacities.from_rows([(ORD, Rate(start, end, 0))])


def costs(policy):
    return [branch.plan.cost for branch in policy.branches]


def long_haul():
    """One flight, which is in the air before anything can be seen."""
    return scenario([flight("A", 0, 5)], ("ORD:arrival", 1), epsilon=0.0, airborne_cost=1.5, max_delay_minutes=45)


@pytest.fixture(scope="module", params=["tree", "affine"])
def policy(request):
    return adapt(queue(), FOG, policy=request.param, stage_minutes=15)


@pytest.fixture
def here():
    with Executor(workers=0) as executor:
        yield executor


@pytest.mark.parametrize(("large", "bound"), [(100, 0), (0, None)])
def test_the_robust_plan_reports_the_figures_of_section_4_6(large, bound, monkeypatch):
    monkeypatch.setattr("fairsky.stages.robust._LARGE", large)
    monkeypatch.setattr("fairsky.stages.robust._patience", lambda clock: 60)
    result = robust(queue(), FOG)
    assert result.details["deterministic"]["bound"] == bound
    assert (result.objective, result.details["deterministic"]["objective"]) == (20, 0)
    assert (result.details["price_of_robustness"], result.details["schedule_deviation"]) == (20, 20)
    assert result.details["capacity_reduction"] == pytest.approx(100 * 4 / (10 * 1 + 10 * 2), abs=1e-4)


@pytest.mark.parametrize("method", ["auto", "monolithic"])
def test_the_robust_plan_lists_no_outcomes(method, monkeypatch):
    monkeypatch.delattr(FrontSet, "outcomes")
    assert robust(queue(), VAST, method=method).objective == 15


def test_rules_list_no_outcomes(monkeypatch):
    monkeypatch.delattr(FrontSet, "outcomes")
    assert adapt(queue(), FOG, policy="affine").objective == pytest.approx(20)


def test_the_weather_takes_its_share_of_what_a_cut_leaves():
    halved = weather(phase(arrives=(4, 4), share=[0.5]))
    assert robust(queue(), halved, cuts=["ORD:arrival=4"]).plan.scenario.capacities.at(ORD, 4) == 2


def test_a_tree_makes_a_mild_day_cheap_without_raising_the_worst():
    tree = adapt(queue(), FOG)
    assert (tree.status, tree.objective, tree.bound) == ("optimal", 20, pytest.approx(20))
    assert costs(tree) == [15, 20, 20, 20]


def test_for_the_expected_cost_a_flight_leaves_on_time_and_holds_only_if_it_must():
    made = ensemble([], [change(3, 8, 0)], probabilities=[0.9, 0.1])
    assert costs(adapt(long_haul(), made)) == [3, 3]
    gamble = adapt(long_haul(), made, goal="expected")
    assert [branch.plan.delays["A"] for branch in gamble.branches] == [(0, 0), (0, 3)]
    assert gamble.objective == pytest.approx(0.45)


def test_longer_stages_learn_later():
    assert costs(adapt(queue(), FOG, stage_minutes=60)) == [20, 20, 20, 20]


@pytest.mark.parametrize("kind", ["tree", "affine"])
def test_a_restricted_search_reports_no_bound_of_its_own(kind, monkeypatch):
    tune(monkeypatch, restriction, small=0)
    made = ensemble([change(3, 4, 0), change(5, 6, 0)], [change(6, 8, 0)], [change(5, 8, 0)], [])
    found = adapt(long_haul(), made, policy=kind, stage_minutes=15)
    assert found.details["searched"] == {"margin": 1, "adaptive_flights": 1}
    assert found.bound == (pytest.approx(3) if kind == "tree" else None)


def test_a_day_too_large_to_search_gets_the_robust_plan_and_a_warning(monkeypatch):
    tune(monkeypatch, restriction, small=0)
    tune(monkeypatch, restriction, large=0)
    with pytest.warns(InputWarning, match="too large to search"):
        assert costs(adapt(queue(), FOG)) == [20] * 4


def test_an_affine_policy_says_that_it_is_fractional():
    rules = adapt(queue(), weather(phase(arrives=(4, 6))), policy="affine", two_stage=True)
    assert rules.objective < rules.details["robust_cost"] and rules.sheets["rules"].rows
    assert rules.sheets["first_stage"].rows[-1] == ("A8", "", None, None)
    summary = rules.summary()
    assert summary["fractional"] and "not the cost of a plan" in summary["note"] and "cost" not in summary


@pytest.mark.parametrize("kind", ["tree", "affine"])
@pytest.mark.parametrize(
    ("limits", "status"), [({"time_limit": 0}, "time-limit"), ({"stop": lambda: True}, "interrupted")]
)
def test_a_policy_is_safe_even_with_no_time(kind, limits, status):
    found = adapt(queue(), FOG, policy=kind, **limits)
    assert found.status == status
    assert not violations(replace(found.opening, scenario=Forecast(FOG, queue()).lowest))


def test_a_policy_keeps_what_an_airline_cancelled():
    in_force = apply_changes(plan(queue()).plan, [Change("A5", "cancel")]).plan
    tree = adapt(queue(), FOG, in_force=in_force)
    again = policy_from_data(policy_to_data(tree), tree.scenario)
    assert {(b.plan.delays["A5"], *b.plan.cancelled_by) for b in again.branches} == {(None, "A5")}


@pytest.mark.parametrize(
    ("made", "choices", "words"),
    [
        (VAST, {}, "5,184 outcomes, and the limit is 256; use the affine policy"),
        (FOG, {"policy": "linear"}, "unknown policy"),
        (FOG, {"stage_minutes": 20}, "whole periods of 15 minutes"),
        (FOG, {"two_stage": True}, "only an affine policy"),
        (FOG, {"policy": "affine", "goal": "expected"}, "use the tree policy"),
    ],
)
def test_what_cannot_be_done_is_refused(made, choices, words):
    with pytest.raises(InputError, match=words):
        adapt(queue(), made, **choices)


def test_the_audit_catches_a_tree_that_knows_the_future():
    tree = adapt(queue(), FOG)
    clairvoyant = [branch._replace(plan=plan(branch.plan.scenario).plan) for branch in tree.branches]
    with pytest.raises(AuditError, match="differ before their weather does"):
        audit_tree(clairvoyant, tree.stages)


def test_a_policy_survives_pickling_and_json(policy):
    for again in (
        pickle.loads(pickle.dumps(policy)),
        policy_from_data(json.loads(json.dumps(policy_to_data(policy))), queue()),
    ):
        assert again.summary() == policy.summary()
        assert [b.plan.delays for b in again.branches] == [b.plan.delays for b in policy.branches]
        assert (again.opening.delays, again.opening.scenario) == (policy.opening.delays, policy.opening.scenario)


def test_a_policy_for_another_scenario_is_refused(policy):
    with pytest.raises(InputError, match="another scenario"):
        policy_from_data(policy_to_data(policy), long_haul())


def test_flights_are_released_once_the_fog_is_seen_to_have_lifted(policy):
    waiting, lifted = (observe(policy, closed(4, 5), at(now)) for now in (5, 6))
    assert (waiting.objective, waiting.details["holds_until"]) == (20, at(6).isoformat())
    assert lifted.objective == 15 and lifted.details["within_set"]
    assert observe(policy, closed(4, 5), at(6), plan=waiting.plan).objective == 15


def test_what_is_said_of_the_future_is_not_taken_as_seen(policy):
    assert history(observe(policy, closed(4, 5), at(3)).plan, 6) == history(policy.opening, 6)


def test_a_longer_closure_than_foreseen_gets_a_warning_and_a_revised_plan(policy):
    with pytest.warns(InputWarning, match="02:00Z are outside the weather"):
        result = observe(policy, closed(4, 9), at(5))
    assert not result.details["within_set"] and result.objective > 20
    assert not violations(
        replace(result.plan, scenario=queue().with_capacities(queue().capacities.scaled(ORD, 4, 9, 0)))
    )


def test_weather_that_never_came_is_outside_the_set_too(policy):
    with pytest.warns(InputWarning, match="01:00Z are outside the weather"):
        assert observe(policy, Capacities(), at(5)).status != "overloaded"


def test_flights_in_the_air_that_cannot_fit_are_an_honest_overload():
    tree = adapt(long_haul(), weather(phase(arrives=(5, 5))))
    with pytest.warns(InputWarning):
        result = observe(tree, closed(4, 20), at(4))
    assert (result.status, result.details["overload"]["flights"]) == ("overloaded", ["A"])


@settings(max_examples=5)
@given(stormy_days(max_outcomes=4))
def test_flying_a_policy_is_safe_and_never_rewrites_the_past(example):
    day, made = example
    outcomes = [outcome.capacities for outcome in Forecast(made, day).outcomes()]
    for kind in "tree", "affine":
        found = adapt(day, made, policy=kind, stage_minutes=30)
        flown = [observe(found, outcome, at(40)).plan for outcome in outcomes]
        for outcome, final in zip(outcomes, flown, strict=True):
            assert not violations(replace(final, scenario=day.with_capacities(outcome)))
            told = parting(outcome, outcomes[0]) + 1
            assert history(final, told) == history(flown[0], told)
        for stage in found.stages:
            assert history(observe(found, outcomes[-1], at(stage)).plan, stage + 1) == history(flown[-1], stage + 1)


def test_simulation_scores_each_strategy(here):
    result = simulate(queue(), FOG, executor=here)
    scores = {score.strategy: score for score in result.scores}
    assert [scores[name].mean_cost for name in ("robust", "tree", "perfect-information")] == [20, 18.75, 12.5]
    assert scores["tree"].worst_cost == scores["affine"].worst_cost == 20 < scores["deterministic"].worst_cost
    assert scores["deterministic"].worst_airborne_minutes > scores["robust"].worst_airborne_minutes == 0
    assert len(result.to_frame()) == 20 and result.status == "feasible"


def test_a_protracted_plan_that_cannot_fit_is_marked(here):
    day = scenario([flight("A", 0, 5)], ("ORD:arrival", 1), max_delay_minutes=15)
    result = simulate(day, weather(phase(arrives=(5, 5), lasts=(1, 2))), strategies=["deterministic"], executor=here)
    assert [trial.overload for trial in result.trials] == [0, 1]


def test_a_large_set_is_played_only_as_a_seeded_sample_and_without_the_tree(here):
    with pytest.raises(InputError, match="limit is 1,000; play a sample"):
        simulate(queue(), VAST, executor=here)
    with pytest.warns(InputWarning, match="tree policy is left out"):
        first, again, other = (
            simulate(queue(), VAST, strategies=["tree", "affine"], samples=2, seed=seed, executor=here).trials
            for seed in (1, 1, 2)
        )
    assert first == again != other
