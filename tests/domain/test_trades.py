from dataclasses import replace

import pytest

from fairsky.domain.audit.trades import new_reversals, trade_violations
from fairsky.domain.day.program import Program
from fairsky.domain.plan.settings import Settings
from tests.builders import at, flight, scenario
from tests.trading import one_free_slot, planned

PLAN, (A1, A2, B1) = one_free_slot()
UP = {"A2": (0, 0)}


@pytest.mark.parametrize(
    ("moves", "executed", "pin", "found"),
    [
        (UP, [A2], "trajectory", []),
        ({}, [A2], "trajectory", ["A2 misses its limit in offer a2"]),
        (UP | {"A9": (2, 2)}, [A2], "trajectory", ["A9 misses its limit in offer a2"]),
        (UP | {"A9": None}, [A2], "trajectory", ["A9 misses its limit in offer a2"]),
        (UP, [A2, replace(A2, down_flight="A8")], "trajectory", ["A2 is in 2 executed offers"]),
        ({"B1": (1, 2)}, [], "trajectory", ["B1 moves, though it is in no executed offer"]),
        ({"B1": (1, 2)}, [], "landing", []),
        ({"B1": (1, 1)}, [], "landing", ["B1 moves, though it is in no executed offer"]),
    ],
)
def test_the_audit_finds_each_broken_rule(moves, executed, pin, found):
    assert trade_violations(PLAN, PLAN.moved(moves), executed, pin) == found


@pytest.mark.parametrize(
    ("program", "found"),
    [
        (Program(frozen=("A2",)), "A2 moves, though A2 is frozen by the authority"),
        (Program(now=at(1)), "A2 would leave in the past"),
    ],
)
def test_the_audit_holds_to_the_program(program, found):
    plan = replace(PLAN, settings=Settings(program=program))
    assert trade_violations(plan, plan.moved(UP), [A2]) == [found]


def test_the_audit_keeps_held_slots():
    held = PLAN.ledger.by_flight["A1"]._replace(name="held", period=4, flight=None, held=True)
    plan = replace(PLAN, ledger=PLAN.ledger.updated([held]))
    assert trade_violations(plan, plan.moved(UP), [A2]) == ["a held slot at ORD is taken"]


def test_mending_one_reversal_does_not_pay_for_a_new_one():
    day = scenario([flight("A1", 0, 4), flight("A2", 0, 5), flight("A3", 0, 6)])
    before, after = planned(day, A1=2), planned(day, A2=2)
    assert (new_reversals(before, before), new_reversals(before, after)) == (0, 1)
    assert trade_violations(before, after, [], max_new_reversals=0)[-1] == "1 reversals are new, where 0 are allowed"
