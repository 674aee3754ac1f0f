"""The audit passes a plan that is just within a rule, and refuses one that is just past it."""

from dataclasses import replace

import pytest

from fairsky import InputError, Plan
from fairsky.domain.audit import fit
from fairsky.domain.audit.rules import audit, violations
from fairsky.domain.audit.trades import accounts_sheet, new_reversals, trade_violations, trades_sheet
from fairsky.domain.errors import AuditError
from fairsky.domain.plan.settings import Scope, Settings
from tests.builders import at, scenario
from tests.domain.crossing import flight, planned
from tests.trading import offer

DAY = scenario(
    [
        flight("A1", 0, 4),
        flight("A2", 5, 9, "ORD", "BOS", previous="A1", turnaround_minutes=0),
        flight("B1", 0, 5, earliest=at(7)),
    ],
    ("ORD:arrival", 2),
    ("ORD:arrival", 1, 7, 8),
    max_delay_minutes=60,
)


@pytest.mark.parametrize(
    ("within", "past", "words"),
    [
        ({"B1": (0, 4)}, {"B1": (0, 5)}, "more than the longest delay"),
        ({"B1": (0, 2)}, {"B1": (0, 1)}, "before the earliest time"),
        ({"A1": (0, 0)}, {"A1": (-1, 0, 0)}, "negative"),
        ({"A1": (0, 2), "A2": (1, 1)}, {"A1": (0, 2), "A2": (0, 1, 1)}, "before the aircraft of A1 is ready"),
        ({"A1": 4, "A2": 3, "B1": 3}, {"A1": 3, "A2": 3}, "has 2 flights, 1 over its capacity"),
    ],
)
@pytest.mark.parametrize("changed", [None, ["A1", "B1"]])
def test_each_rule_ends_where_it_should(within, past, words, changed):
    assert violations(planned(DAY, **{"B1": 2} | within), changed) == []
    [found] = violations(planned(DAY, **{"B1": 2} | past), changed)
    assert words in found


def test_a_plan_has_the_scenarios_flights_and_flies_none_that_was_cancelled():
    plan = planned(DAY, B1=2)
    assert violations(replace(plan, cancelled_by={"B1": "B"})) == ["B1 flies, though B cancelled it"]
    strays = violations(Plan(DAY, {"A1": None, "A2": None, "C1": None}))
    assert strays == [f"{name} is in only one of the plan and the scenario" for name in ("B1", "C1")]


def all_too_late(count):
    day = scenario([flight(f"A{number}", 0, 4) for number in range(count)], max_delay_minutes=15)
    return planned(day, **dict.fromkeys(day.by_name, 2))


@pytest.mark.parametrize(("count", "shown", "last"), [(10, 10, "A9 is delayed"), (13, 11, "and 3 more violations")])
def test_a_plan_that_does_not_fit_is_refused_with_its_first_violations(count, shown, last):
    with pytest.raises(InputError) as refusal:
        fit.require_fit(all_too_late(count), "plan.csv")
    assert [fault.file for fault in refusal.value.faults] == ["plan.csv"] * shown
    assert last in refusal.value.faults[-1].cause


def test_a_withheld_plan_shows_twenty_violations():
    with pytest.raises(AuditError) as refusal:
        audit(all_too_late(25))
    assert str(refusal.value).count("is delayed") == 20


def test_a_plan_that_fits_is_checked_once(monkeypatch):
    plan = fit.require_fit(planned(DAY, B1=2))
    monkeypatch.setattr(fit, "violations", lambda plan: ["checked again"])
    assert fit.fits(plan)
    assert not fit.fits(plan.moved({"A1": (1, 1, 1)}))


QUEUE = scenario([flight("A1", 0, 4), flight("A2", 0, 5), flight("A3", 0, 5), flight("B1", 0, 4)])


@pytest.mark.parametrize(
    ("before", "after", "count"),
    [
        ({}, {"A1": (0, 2)}, 2),
        ({}, {"A1": 2, "B1": 2}, 4),
        ({}, {"A1": 2, "A2": (0, 1)}, 1),
        ({}, {"A1": 2, "A2": None}, 1),
        ({"A1": 1}, {"A1": 2}, 2),
        ({"A1": (0, 2)}, {"A1": 3}, 0),
        ({"A2": None}, {"A1": 2}, 1),
    ],
)
def test_a_reversal_is_new_if_the_pair_flew_in_order_or_together(before, after, count):
    before, after = planned(QUEUE, **before), planned(QUEUE, **after)
    assert new_reversals(before, after) == count
    for airports, counted in (("ORD",), count), (("DEN",), 0):
        assert new_reversals(replace(before, settings=Settings(scope=Scope(airports))), after) == counted
    assert trade_violations(before, after, [], max_new_reversals=count) == trade_violations(before, after, [])


@pytest.mark.parametrize(("capacity", "there", "taken"), [(2, {}, False), (1, {}, True), (1, {"A2": 2}, True)])
def test_a_trade_may_use_the_room_beside_a_held_slot(capacity, there, taken):
    day = scenario(QUEUE.flights, ("ORD:arrival", 9), ("ORD:arrival", capacity + len(there), 7, 8))
    plan = planned(day, A1=4, **there)
    held = plan.ledger.by_flight["A1"]._replace(name="held", period=7, flight=None, held=True)
    plan = replace(plan, ledger=plan.ledger.updated([held]))
    found = trade_violations(plan, plan.moved({"A1": (3, 3, 3)}), [offer("o", "A3", 6, "A1", 7)])
    assert found == ["a held slot at ORD is taken"] * taken


def test_the_accounts_count_minutes_of_arrival_delay_and_flights_within_a_quarter_of_an_hour():
    before, after = planned(QUEUE, A1=4, A2=1, B1=None), planned(QUEUE, A1=(0, 1), A2=(0, 3), A3=2, B1=None)
    offers = [offer("ran", "A2", 8, "A1", 5), offer("idle", "A3", 8, "A1", 5)]
    assert trades_sheet(before, after, offers[:1]).rows == [("ran", "A", "A2", 30, "A1", 45)]
    assert accounts_sheet(before, after, offers, offers[:1]).rows == [
        ("A", 2, 1, 75, 90, 2, 1),
        ("B", 0, 0, 0, 0, 0, 0),
    ]
