"""An airline moves its flights among its own slots.

Each function succeeds or fails whole. With `airline`, a flight or slot of any other raises `OwnershipError`. With
`now`, or the time of the plan, what has happened stays.
"""

from collections.abc import Mapping
from datetime import datetime

from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.practice.board import Board
from fairsky.practice.substitution import each_others_slots, substitute_on
from fairsky.solve.clock import Clock
from fairsky.steps.conclude import conclude_board
from fairsky.steps.situation import as_it_stands


def substitute(
    plan: Plan, slots: Mapping[str, str], *, airline: str | None = None, now: datetime | None = None
) -> Result:
    """Move each flight of `slots` into the named arrival or departure slot, which its airline must own.

    The slot must be open, or be left by another of these flights. Flights that change places keep their new order in
    later stages. What cannot be flown raises `UnflyableError`, which names the capacity or connection.
    """
    clock, board = Clock(), Board(as_it_stands(plan, now))
    substitute_on(board, slots, airline)
    return conclude_board(board, clock)


def swap(plan: Plan, first: str, second: str, *, airline: str | None = None, now: datetime | None = None) -> Result:
    """Substitute two flights of one airline for each other: their landings, or their take-offs if they land apart."""
    clock, board = Clock(), Board(as_it_stands(plan, now))
    substitute_on(board, each_others_slots(board, first, second, airline), airline)
    return conclude_board(board, clock)
