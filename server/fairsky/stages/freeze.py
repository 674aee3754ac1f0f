"""The authority keeps flights where they are."""

from collections.abc import Iterable

from fairsky.domain.day.program import listed
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.practice.board import Board
from fairsky.practice.by_hand import freeze_on
from fairsky.solve.clock import Clock
from fairsky.steps.conclude import conclude_board
from fairsky.steps.situation import as_it_stands


def freeze(plan: Plan, flights: Iterable[str], *, frozen: bool = True) -> Result:
    """Keep flights where they are through substitution, compression, trading and revision, or let them go again."""
    clock, board = Clock(), Board(as_it_stands(plan))
    freeze_on(board, listed(flights), frozen)
    return conclude_board(board, clock)
