"""Airlines report cancellations, earliest times, and what really happened."""

from collections.abc import Iterable
from datetime import datetime

from fairsky.domain.day.change import Change
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.practice.amend import amend
from fairsky.practice.board import Board
from fairsky.solve.clock import Clock
from fairsky.steps.conclude import conclude_board
from fairsky.steps.situation import as_it_stands


def apply_changes(
    plan: Plan, changes: Iterable[Change], *, airline: str | None = None, now: datetime | None = None
) -> Result:
    """Cancel and reinstate flights, and record earliest and actual times. It succeeds or fails whole.

    A flight that cannot make its slot takes the next that it can use, and the flights between move up. Its later legs
    follow. If there is none within the longest delay, it is cancelled until compression or a revision finds one. Only
    an actual time can make a rival's flight later. With `airline`, a flight of any other raises `OwnershipError`.
    """
    clock, board = Clock(), Board(as_it_stands(plan, now))
    amend(board, changes, airline, now)
    return conclude_board(board, clock)
