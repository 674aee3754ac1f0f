from collections import Counter
from random import Random

import pytest
from hypothesis import given, settings

from fairsky import InputError, Resource
from fairsky.domain.day.weather import Weather
from fairsky.domain.errors import PluginError
from fairsky.plugins import ListedSet, Outcome
from fairsky.plugins.forecast import Forecast
from fairsky.testing.weather import check_uncertainty_set
from fairsky_plugins.uncertainty.fronts import Budget, WeatherFront
from tests.builders import at, flight, scenario
from tests.weather import change, ensemble, phase, queue, stormy_days, weather

ORD, BOS = Resource("ORD", "arrival"), Resource("BOS", "departure")
DAY = scenario([flight("A1", 0, 8), flight("A2", 3, 4, "DEN")], ("ORD:arrival", 100), ("BOS:departure", 10))


def profiles(made, resource=ORD, periods=range(2, 7)):
    outcomes = Forecast(made, DAY).outcomes()
    return [tuple(outcome.capacities.at(resource, period) for period in periods) for outcome in outcomes]


class Listing:
    name = "listing"

    def __init__(self, outcomes, kind=ListedSet):
        self.build = lambda options, day: kind(day, outcomes)


@settings(max_examples=20)
@given(stormy_days(max_outcomes=8))
def test_fronts_and_budgets_keep_the_contract(example):
    day, made = example
    check_uncertainty_set(made.set, made.options, day)


@settings(max_examples=12)
@given(stormy_days(max_outcomes=6))
def test_a_listed_set_keeps_the_contract(example):
    day, made = example
    check_uncertainty_set(Listing(Forecast(made, day).outcomes()), {}, day)


def test_an_ensemble_may_raise_a_capacity_or_limit_what_was_unlimited():
    made = ensemble([change(4, 6, 3)], [change(3, 5, 0, "ORD:arrival BOS:departure")], [])
    check_uncertainty_set("scenarios", made.options, scenario(queue().flights, ("ORD:arrival", 1)))


def test_options_become_plain_data():
    assert Weather(options={"arrives": (at(4),)}).options == {"arrives": ["2030-06-01T01:00:00+00:00"]}
    with pytest.raises(InputError, match="JSON-like"):
        Weather(options={"front": object()})


def test_the_share_is_rounded_down_in_decimal_arithmetic():
    assert profiles(weather(phase(arrives=(3, 3), share=[0.29, 0.295]))) == [(100, 29, 100, 100, 100)] * 2


def test_a_later_phase_counts_its_lag_from_the_arrival_of_the_one_before():
    made = weather([phase(arrives=(2, 3), lasts=(3, 3)), phase("BOS:departure", lag=(2, 2), share=[0.5])])
    assert profiles(made, BOS) == [(10, 10, 5, 10, 10), (10, 10, 10, 5, 10)]


def test_where_fronts_overlap_the_lowest_holds():
    made = weather(phase(arrives=(3, 3), lasts=(2, 2), share=[0.2]), phase(arrives=(4, 4), lasts=(2, 2), share=[0.5]))
    assert profiles(made) == [(100, 20, 20, 50, 100)]


def test_a_budget_lets_at_most_so_many_fronts_strike():
    fronts = [phase(arrives=(period, period)) for period in (2, 4, 6)]
    assert Counter(profile.count(0) for profile in profiles(weather(*fronts, budget=2))) == {0: 1, 1: 3, 2: 3}
    assert profiles(weather(*fronts, budget=0)) == [(100,) * 5]


def test_samples_are_as_frequent_as_their_probabilities_say():
    fronts = Forecast(weather(phase(arrives=(2, 4)), phase("BOS:departure", arrives=(2, 2)), budget=1), DAY)
    drawn = Counter(outcome.name for outcome in fronts.samples(1000, seed=1))
    assert len(drawn) == 5 and all(160 < count < 240 for count in drawn.values())
    members = Forecast(ensemble([change(2, 3, 0)], [], probabilities=[0.9, 0.1]), DAY)
    assert 860 < sum(outcome.name == "1" for outcome in members.samples(1000, seed=1)) < 940


def test_a_vast_set_is_counted_sampled_and_narrowed_without_being_listed():
    vast = [phase(arrives=(2, 30), lasts=(1, 20), share=[0.2, 0.5])]
    vast += [phase("BOS:departure", lag=(0, 9), lasts=(1, 9))] * 8
    forecast = Forecast(weather(vast), DAY)
    assert forecast.count == 29 * 20 * 2 * 90**8
    with pytest.raises(InputError, match=r"5\.0e\+18 outcomes, and the limit is 1,000"):
        forecast.outcomes()
    (drawn,) = forecast.samples(1, seed=3)
    assert forecast.lowest.capacities.at(ORD, 45) == 20
    assert forecast.lowest_given(drawn.capacities, 60).rates[ORD] == drawn.capacities.rates[ORD]
    assert forecast.lowest_given(DAY.capacities, 60) is None
    assert forecast.lowest_given(DAY.capacities.scaled(ORD, 0, 1, 0.5), 2) is None


def test_once_the_budget_is_spent_the_other_fronts_are_ruled_out():
    made = weather(phase(arrives=(2, 2)), phase(arrives=(6, 6)), budget=1)
    built = Budget().build(made.options, DAY)
    assert built.lowest_given(DAY.capacities.scaled(ORD, 2, 3, 0), 4).at(ORD, 6) == 100
    assert built.lowest_given(DAY.capacities, 4).at(ORD, 6) == 0


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"resources": ["ORF:arrival"]}, "unknown resource ORF:arrival; the nearest name is ORD:arrival"),
        ({"resources": ["DEN:departure"]}, "DEN:departure has no capacity"),
        ({"resources": []}, "resources: is empty"),
        ({"lag_minutes": [30, 15]}, "lag_minutes: the range is reversed"),
        ({"lag_minutes": [-15, 15]}, "lag_minutes: must be a whole number, 0 or more"),
        ({"duration_minutes": [20, 30]}, "duration_minutes: must be whole periods of 15 minutes"),
        ({"duration_minutes": [15, 30, 45]}, "must be a range"),
        ({"share": [0.5, 1.5]}, "share: must be between 0 and 1, not 1.5"),
        ({"share": [float("nan")]}, "share: must be between 0 and 1"),
        ({"share": "half"}, "share: must be between 0 and 1"),
        ({"arrives": ["18:00"]}, "arrives: does not belong here"),
    ],
)
def test_a_fault_names_its_file_front_and_phase(fault, words):
    front = {"name": "plains", "phase": [phase(arrives=(2, 3)), phase(lag=(1, 1)) | fault]}
    with pytest.raises(InputError, match=f"^fronts.toml, front plains, phase 2, .*{words}"):
        Forecast(Weather(options={"front": [front]}, source="fronts.toml"), DAY)


def test_all_faults_are_reported_at_once():
    with pytest.raises(InputError) as raised:
        Forecast(weather(phase("X:sector", arrives=(3, 2), share=[2]), {}), DAY)
    assert Counter(fault.field[:7] for fault in raised.value.faults) == {"front 1": 3, "front 2": 4}


@pytest.mark.parametrize(
    ("made", "words"),
    [
        (Weather(), "front: is missing"),
        (Weather("fog"), "unknown uncertainty set 'fog'"),
        (Weather(options={"front": [3]}), "must be a list of tables"),
        (weather(phase(arrives=(2, 2)), budget=1.5), "budget: must be a whole number"),
        (weather(phase(arrives=(2, 10**5))), "wider than two days"),
        (ensemble([], [], probabilities=[0.5, 0.2]), "add up to 0.7"),
        (ensemble([], [change(4, 4, 1)]), "scenario 2, change 1, end"),
        (Weather("scenarios", {"scenario": [{"probability": 1}, {}]}), "scenario 2, probability: is missing"),
    ],
)
def test_bad_options_are_refused(made, words):
    with pytest.raises(InputError, match=words):
        Forecast(made, DAY)


def test_a_set_that_raises_is_named(monkeypatch):
    monkeypatch.setattr(WeatherFront, "build", lambda *_: 1 / 0)
    with pytest.raises(PluginError, match="the uncertainty set weather-front failed: ZeroDivisionError"):
        Forecast(Weather(), DAY)


def _clairvoyant(self):
    polyhedron = ListedSet.polyhedron(self)
    polyhedron.seen -= 1
    return polyhedron


@pytest.mark.parametrize(
    ("method", "broken", "words"),
    [
        ("count", lambda self: 3, "count gives 3"),
        ("lowest", lambda self: queue().capacities, "lowest is not the lowest"),
        ("sample", lambda self, random: Random().choice(self.outcomes()), "same seed differ"),
        ("polyhedron", lambda self: ListedSet(queue(), self.outcomes()[:1]).polyhedron(), "and lowest differ"),
        ("polyhedron", _clairvoyant, "marked as seen before"),
    ],
)
def test_the_contract_check_catches_a_broken_set(method, broken, words):
    outcomes = [Outcome(str(start), queue().capacities.scaled(ORD, start, start + 1, 0)) for start in (4, 5)]
    with pytest.raises(AssertionError, match=words):
        check_uncertainty_set(Listing(outcomes, type("Broken", (ListedSet,), {method: broken})), {}, queue())
