"""What the authority does by hand."""

from collections.abc import Collection
from dataclasses import replace

from fairsky.domain.audit.rules import describe_cell
from fairsky.domain.day.change import UnflyableError, unknown_flight
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.errors import InputError, a_few
from fairsky.practice.board import Board
from fairsky.practice.late import follow
from fairsky.practice.push import Push

_BY_HAND = "set by hand"


def freeze_on(board: Board, flights: Collection[str], frozen: bool) -> None:
    """Freeze flights, or let them go."""
    if unknown := [unknown_flight(board.scenario, name) for name in flights if name not in board.delays]:
        raise InputError(*unknown)
    program = board.settings.program
    names = {*program.frozen, *flights} if frozen else set(program.frozen).difference(flights)
    board.settings = replace(board.settings, program=replace(program, frozen=tuple(sorted(names))))
    board.release(flights)


def set_slot_on(board: Board, name: str, period: int, push: bool) -> None:
    """Land a flight in a period, and freeze it there."""
    freeze_on(board, [name], True)
    if name in board.cancelled_by:
        raise UnflyableError(f"{name} was cancelled by {board.cancelled_by[name]}")
    if board.has_left(name):
        raise UnflyableError(f"{name} has already left")
    flight = board.flight(name)
    delays = board.trajectory(flight, period - board.due(flight))
    if cause := board.unready(flight, delays):
        raise UnflyableError(f"{name} cannot land then: {cause}")
    board.excuses[name] = "the authority set its slot by hand"
    if push:
        _push_in(board, flight, delays)
        return
    if cause := board.obstacle(flight, delays) or _held(board, flight, delays):
        raise UnflyableError(f"{name} cannot land then: {cause}; a push (--push) would make room")
    board.place(flight, delays, note=_BY_HAND)
    if causes := board.broken_connections([name]):
        raise UnflyableError(*causes)


def _held(board: Board, flight: Flight, delays: Delays) -> str:
    cell, own = board.cell(flight, delays[-1]), board.slots.of(flight.name)
    if (own and own.cell == cell) or not board.all_held(flight, cell):
        return ""
    return f"the open slots of {describe_cell(board.scenario, cell)} are held"


def _push_in(board: Board, flight: Flight, delays: Delays) -> None:
    """The flight's own later legs follow too. Nothing may be cancelled for it, and no frozen flight may move."""
    push, before = Push(board, f"pushed back for the slot that the authority gave {flight.name}"), board.before
    left = board.lift(flight)
    if not push.make_room(flight, delays, insist=True):
        cause = board.obstacle(flight, delays) or _held(board, flight, delays)
        raise UnflyableError(f"{flight.name} cannot land then: {cause}, and none of its flights can be pushed back")
    board.place(flight, delays, note=_BY_HAND, leaving=left)
    follow(board, [flight.name, *push.finish()])
    board.keep_names()
    moved = [name for name in sorted(board.touched - {flight.name}) if board.delays[name] != before.delays[name]]
    if frozen := [name for name in moved if name in before.settings.program.frozen]:
        raise UnflyableError(f"{flight.name} cannot land then: that would move {a_few(frozen)}, which is frozen")
    if lost := [name for name in moved if not board.delays[name]]:
        longest = f"the longest delay of {board.scenario.max_delay_minutes} minutes"
        cause = f"that would push {a_few(lost)} past {longest}; raise max_delay_minutes in scenario.toml"
        raise UnflyableError(f"{flight.name} cannot land then: {cause}")
