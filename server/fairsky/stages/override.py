"""What the authority does by hand."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from fairsky.domain.audit.rules import describe_cell
from fairsky.domain.day.change import UnflyableError, unknown_flight
from fairsky.domain.day.program import listed
from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.practice.board import Board
from fairsky.solve.clock import Clock
from fairsky.steps.moves import conclude_board


def freeze(plan: Plan, flights: Iterable[str], *, frozen: bool = True) -> Result:
    """Keep flights where they are through substitution, compression, trading and revision, or let them go again."""
    clock, board = Clock(), Board(plan)
    _freeze(board, listed(flights), frozen)
    return conclude_board(board, clock)


def set_slot(plan: Plan, flight: str, time: datetime, *, now: datetime | None = None) -> Result:
    """Land a flight in the period that holds `time`, and freeze it there. No other flight moves.

    It takes an open slot of its own airline, else free capacity, else another airline's open slot that is not held,
    whose owner gets the slot that it leaves. What cannot be flown raises `UnflyableError`.
    """
    clock, board = Clock(), Board(plan, now)
    if time.tzinfo is None:
        raise InputError(Fault("needs a time zone", field="time"))
    _freeze(board, [flight], True)
    if flight in board.cancelled_by:
        raise UnflyableError(f"{flight} was cancelled by {board.cancelled_by[flight]}")
    if board.has_left(flight):
        raise UnflyableError(f"{flight} has already left")
    _set(board, flight, plan.scenario.period(time))
    if causes := board.broken_connections([flight]):
        raise UnflyableError(*causes)
    return conclude_board(board, clock)


def _freeze(board: Board, flights: Iterable[str], frozen: bool) -> None:
    if unknown := [unknown_flight(board.scenario, name) for name in flights if name not in board.delays]:
        raise InputError(*unknown)
    program = board.settings.program
    names = {*program.frozen, *flights} if frozen else set(program.frozen).difference(flights)
    board.settings = replace(board.settings, program=replace(program, frozen=tuple(sorted(names))))


def _set(board: Board, name: str, period: int) -> None:
    flight = board.flight(name)
    delays = board.trajectory(flight, period - board.due(flight))
    cell = board.arrival(flight, delays[-1])
    if cause := board.obstacle(flight, delays):
        raise UnflyableError(f"{name} cannot land then: {cause}")
    old = board.slot_of.get(name)
    slots = [*([old] if old and old.cell == cell else []), *board.open_slots(cell)]
    choices = [
        *(slot for slot in slots if slot.owner == flight.airline),
        *([None] if board.is_free(cell) else []),
        *(slot for slot in slots if not slot.held),
    ]
    if not choices:
        raise UnflyableError(
            f"{name} cannot land then: the open slots of {describe_cell(board.scenario, cell)} are held"
        )
    left = board.place(flight, delays, choices[0], "set by hand")
    if left and choices[0] and choices[0].owner != flight.airline:
        board.write(left._replace(owner=choices[0].owner))
