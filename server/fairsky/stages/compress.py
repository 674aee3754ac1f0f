"""Compression: the authority fills the slots that airlines have left open."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from fairsky.domain.day.change import Change
from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.situation import Situation
from fairsky.domain.results.result import Result
from fairsky.practice.amend import amend
from fairsky.practice.board import Board
from fairsky.practice.compression import compress_board
from fairsky.practice.reserve import warn_of_released
from fairsky.solve.clock import Clock
from fairsky.steps.conclude import conclude_board
from fairsky.steps.scales import Objective
from fairsky.steps.situation import as_it_stands


def compress(
    plan: Plan, changes: Iterable[Change] = (), *, now: datetime | None = None, notice_minutes: float = 0
) -> Result:
    """Apply the airlines' changes, then move flights up until no usable slot is empty while a later flight waits.

    An open slot goes to its owner's next flight that can use it, else to anyone's, and the owner gets the slot that is
    vacated. Compression moves no flight later, and leaves held slots and frozen flights alone. It breaks no promise,
    and makes no move that the plan's fairness metrics outweigh. Given `now`, it moves no flight that leaves, or would
    then leave, within the notice.
    """
    clock, board = Clock(), Board(as_it_stands(plan, now))
    if not 0 <= notice_minutes <= 1e6:
        raise InputError(Fault(f"must be between 0 and a million, not {notice_minutes}", field="notice_minutes"))
    amend(board, changes, now=now)
    scales = Objective(Situation(board.plan(), plan)) if any(plan.settings.fairness.values()) else None
    if board.now:
        board.now += timedelta(minutes=notice_minutes)
    compress_board(board, scales)
    warn_of_released(board)
    return conclude_board(board, clock)
