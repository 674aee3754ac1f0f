"""The audit finds each promise that a plan breaks or that a step forgets, and passes what is just within it."""

from dataclasses import replace

import pytest

from fairsky import Capacities, Program, Weather
from fairsky.domain.audit.rules import violations
from fairsky.domain.audit.step import step_violations
from fairsky.domain.plan.hedge import Hedge
from fairsky.domain.plan.promises import Actual, Broken, Promises, Swap
from fairsky.domain.plan.settings import Settings
from fairsky.domain.plan.situation import Situation
from tests.builders import at, scenario
from tests.domain.crossing import flight, planned

FLIGHTS = [flight("A1", 2, 6), flight("A2", 3, 6), flight("A3", 12, 14, "ORD", "BOS", previous="A1")]
DAY = scenario(FLIGHTS, ("ORD:arrival", 3))
SWAP, BARGAIN = {"swaps": frozenset([Swap("A1", "A2")])}, {"bargains": {"A2": 7}}


def plan(delays=None, *, day=DAY, now=None, frozen=(), fairness=None, cancelled=(), **promises):
    settings = Settings(fairness or {}, program=Program(now=now and at(now), frozen=frozen))
    made = planned(day, **(delays or {}), **dict.fromkeys(cancelled))
    return replace(made, settings=settings, cancelled_by=dict.fromkeys(cancelled, "A"), promises=Promises(**promises))


def reported(**periods):
    return {"actuals": {"A2": Actual(**{name: at(period) for name, period in periods.items()})}}


def check(found, words):
    assert len(found) == bool(words)
    assert all(words in each for each in found)


@pytest.mark.parametrize(
    ("promises", "delays", "words"),
    [
        (BARGAIN, {"A2": 1}, ""),
        (BARGAIN, {"A2": (0, 2)}, "broken that A2 lands before"),
        (BARGAIN, {"A2": None}, "broken that A2 lands before"),
        (SWAP, {}, ""),
        (SWAP, {"A1": (0, 1)}, "broken that A1 lands ahead of A2"),
        (SWAP, {"A1": 1, "A2": None}, ""),
        (SWAP, {"A1": None, "A3": None}, ""),
        ({"swaps": frozenset([Swap("A1", "A2", "departure")])}, {"A1": (1, 3)}, ""),
        ({"swaps": frozenset([Swap("A1", "A2", "departure")])}, {"A1": 2, "A2": (0, 3)}, "takes off ahead of A2"),
        (reported(departed=3), {"A2": None}, "is cancelled, though"),
        (reported(waiting=3), {"A2": None}, ""),
        (reported(departed=2), {}, ""),
        (reported(departed=4), {"A2": (1, 2, 2)}, ""),
        (reported(departed=4), {"A2": (0, 1)}, "does not take off when"),
        (reported(landed=8), {"A2": (0, 2)}, ""),
        (reported(landed=8), {"A2": 1}, "does not land when"),
        (reported(landed=6), {"A2": 1}, ""),
        (reported(landed=6), {"A2": (0, 1, 1)}, "does not land when"),
        (reported(waiting=5), {"A2": 2}, ""),
        (reported(waiting=5), {"A2": (1, 2, 2)}, "before it was last seen"),
        (reported(waiting=5, departed=4), {"A2": 1}, ""),
    ],
)
def test_a_plan_keeps_what_it_carries(promises, delays, words):
    check(violations(plan(delays, **promises)), words)


def step(before, after, broken=(), released=()):
    listed = [Broken(kind, "", tuple(flights), "", "") for kind, *flights in map(str.split, broken)]
    return step_violations(Situation(after, before, released=frozenset(released)), after, DAY.by_name, listed)


def under(capacity, *span):
    return DAY.with_capacities(
        DAY.capacities.overridden(scenario(FLIGHTS, ("ORD:arrival", capacity, *span)).capacities.rows())
    )


STORMY = under(1, 6, 8)
HEDGE = Hedge.of(Weather(), DAY.capacities, STORMY.capacities)
ROBUST = plan({"A2": 1}, day=STORMY, hedge=HEDGE)
SMALLER = scenario([FLIGHTS[0], FLIGHTS[2]])
FAIR = plan(fairness={"reversal": 1, "overtaking": 0})


@pytest.mark.parametrize(
    ("before", "after", "words", "excuse"),
    [
        (plan(**SWAP), plan(), "forgotten that A1 lands ahead", "swap A1 A2"),
        (plan(**BARGAIN), plan(), "forgotten that A2 lands before", "bargain A2"),
        (plan(**BARGAIN), plan({"A2": 2}, bargains={"A2": 8}), "forgotten that A2 lands before", "bargain A2"),
        (plan(frozen=("A2",)), plan({"A2": 1}, frozen=("A2",)), "A2 moves, though it is frozen", "freeze A2"),
        (FAIR, plan(), "fairness settings are forgotten", "fairness"),
        (ROBUST, plan({"A2": 1}, day=STORMY), "the weather is forgotten", "weather"),
        (ROBUST, plan(day=STORMY, hedge=replace(HEDGE, weather=Weather("budget"))), "is forgotten", "weather"),
        (ROBUST, plan(day=under(1, 6, 7), hedge=HEDGE), "forgotten at ORD:arrival", "weather"),
        (ROBUST, plan(day=DAY.with_capacities(Capacities()), hedge=HEDGE), "forgotten at ORD:arrival", "weather"),
    ],
)
def test_a_step_gives_up_a_promise_only_by_listing_that_very_one(before, after, words, excuse):
    check(step(before, before), "")
    check(step(before, after), words)
    check(step(before, after, [f"{excuse} A3"]), words)
    check(step(before, after, [excuse]), "")


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (plan(cancelled=["A2"]), plan(), "the cancellation of A2 is forgotten"),
        (plan(frozen=("A2",)), plan(), "the freeze of A2 is forgotten"),
        (plan(frozen=("A2",)), plan({"A2": 1}, frozen=("A2",)), "A2 moves, though it is frozen"),
    ],
)
def test_a_cancellation_or_a_freeze_ends_only_with_its_release(before, after, words):
    check(step(before, after, released=["A1"]), words)
    check(step(before, after, released=["A2"]), "")


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (None, plan(), ""),
        (plan(**BARGAIN), plan(bargains={"A2": 6}), ""),
        (plan(**SWAP, **BARGAIN, **reported(departed=3), frozen=("A2",), cancelled=["A2"]), plan(day=SMALLER), ""),
        (plan(day=SMALLER), plan(), ""),
        (plan(fairness={"reversal": 0}), plan(), ""),
        (ROBUST, plan({"A2": 1}, day=under(1, 6, 8), hedge=HEDGE), ""),
        (
            plan(day=STORMY, hedge=HEDGE),
            plan(day=scenario(FLIGHTS, ("ORD:arrival", 1), ("ORD:arrival", 2, 6, 7)), hedge=HEDGE),
            "",
        ),
        (plan(**reported(departed=3)), plan(), "the actual times of A2 are forgotten"),
        (plan(now=2), plan(now=1), "the clock runs back"),
        (plan(now=2), plan(), "the clock runs back"),
        (plan(now=2), plan({"A1": 1}, now=2), ""),
        (plan(), plan({"A1": 1}, now=3), "A1 changes in the past"),
        (plan(), plan({"A1": (0, 1)}, now=3), ""),
        (plan({"A1": 2}), plan(now=3), "A1 changes in the past"),
        (plan(), plan({"A2": None}, now=4), "A2 changes in the past"),
        (plan({"A2": None}), plan(now=4), "A2 changes in the past"),
        (plan(), plan({"A2": 1}, now=5, **reported(departed=4)), ""),
        (plan(), plan({"A3": 1}, now=13, **reported(departed=3)), "A3 changes in the past"),
        (plan(), plan({"A3": 1}, now=13, actuals={"A1": Actual(landed=at(6))}), ""),
    ],
)
def test_a_step_leaves_the_past_alone_and_owes_nothing_to_a_flight_that_is_gone(before, after, words):
    check(step(before, after), words)
