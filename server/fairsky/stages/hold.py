"""An airline keeps an open slot out of compression."""

from collections.abc import Iterable

from fairsky.domain.day.change import UnflyableError
from fairsky.domain.day.program import listed
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.practice.board import Board
from fairsky.practice.substitution import check_names
from fairsky.solve.clock import Clock
from fairsky.steps.conclude import conclude_board
from fairsky.steps.situation import as_it_stands


def hold(plan: Plan, slots: Iterable[str], *, held: bool = True, airline: str | None = None) -> Result:
    """Keep open slots out of compression, or release them with `held=False`."""
    clock, board, names = Clock(), Board(as_it_stands(plan)), listed(slots)
    check_names(board, [], names, airline)
    if taken := [slot for name in names if held and (slot := board.slots[name]).flight]:
        raise UnflyableError(*(f"{slot.name} is not open: {slot.flight} has it" for slot in taken))
    for name in names:
        board.write(board.slots[name]._replace(held=held))
    return conclude_board(board, clock)
