"""The authority gives a flight its landing time by hand."""

from datetime import datetime

from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.practice.board import Board
from fairsky.practice.by_hand import set_slot_on
from fairsky.solve.clock import Clock
from fairsky.steps.conclude import conclude_board
from fairsky.steps.situation import as_it_stands


def set_slot(plan: Plan, flight: str, time: datetime, *, now: datetime | None = None, push: bool = False) -> Result:
    """Land a flight in the period that holds `time`, and freeze it there.

    It takes an open slot of its own airline, else free capacity, else another airline's open slot that is not held,
    whose owner gets the slot that it leaves. No other flight moves, unless `push` lets the queue behind it move back to
    make room. What cannot be flown raises `UnflyableError`.
    """
    clock, board = Clock(), Board(as_it_stands(plan, now))
    if time.tzinfo is None:
        raise InputError(Fault("needs a time zone", field="time"))
    set_slot_on(board, flight, plan.scenario.period(time), push)
    return conclude_board(board, clock)
