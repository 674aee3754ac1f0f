"""What a cancellation or a reported earliest time does to a plan, before any compression."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from fairsky.domain.day.change import Change, OwnershipError, UnflyableError
from fairsky.domain.day.codes import Spelling
from fairsky.domain.day.flight import Flight
from fairsky.domain.errors import InputError
from fairsky.practice.board import Board

STRANDED = "no slot after the earliest time reported for its aircraft"
"""The reason of a flight that a late report has left without a slot. Compression gives it one if it can."""


def amend(board: Board, changes: Iterable[Change], airline: str | None = None) -> None:
    """Apply all changes, and then find slots for the flights that they make late, in scheduled order."""
    changes = list(changes)
    _check(board, changes, airline)
    for change in changes:
        if change.action == "earliest":
            board.amend(change.flight, earliest=change.time)
        elif change.action == "cancel-leg" and (following := next(board.onward(change.flight), None)):
            board.amend(following.name, previous=None)
    for change in changes:
        if change.action != "earliest":
            flight = board.flight(change.flight)
            for leg in flight, *board.onward(flight.name):
                board.lift(leg)
                board.cancelled_by.setdefault(leg.name, flight.airline)
    for flight in sorted(map(board.flight, board.touched), key=lambda flight: (flight.arrival, flight.name)):
        for leg in flight, *board.onward(flight.name):
            if _needs_slot(board, leg):
                _reslot(board, leg)


def _check(board: Board, changes: list[Change], airline: str | None) -> None:
    if faults := [fault for change in changes for fault in change.faults(board.scenario)]:
        raise InputError(*faults)
    airline = airline and Spelling(board.scenario.by_airline)(airline)
    if foreign := [change for change in changes if airline not in (None, board.flight(change.flight).airline)]:
        raise OwnershipError(*(change.fault(f"{change.flight} does not belong to {airline}") for change in foreign))
    cancelled = [change for change in changes if airline and change.action == "cancel"]
    if shared := [(c, leg) for c in cancelled for leg in board.onward(c.flight) if leg.airline != airline]:
        cause = "its aircraft goes on as {}, which does not belong to {}; use cancel-leg"
        raise OwnershipError(*(c.fault(f"{c.flight}: {cause.format(leg.name, airline)}") for c, leg in shared))
    if faults := [change.fault(cause) for change in changes for cause in _too_late(board, change)]:
        raise UnflyableError(*faults)


def _too_late(board: Board, change: Change) -> Iterator[str]:
    flight, delays = board.flight(change.flight), board.delays[change.flight]
    if not (delays and board.now and board.has_left(flight.name)):
        return
    if change.action != "earliest":
        yield f"{flight.name} has already left, and cannot be cancelled"
    elif flight.arrival + timedelta(minutes=delays[-1] * board.scenario.period_minutes) < board.now:
        yield f"{flight.name} has already landed"


def _needs_slot(board: Board, flight: Flight) -> bool:
    if delays := board.delays[flight.name]:
        return delays[-1] < board.scenario.least_delay(flight) or board.misses_aircraft(flight)
    return board.notes.get(flight.name) == STRANDED


def _reslot(board: Board, flight: Flight) -> None:
    """Its airline's next usable slot, else the first free one, else that of a fellow flight which can move up."""
    old = board.delays[flight.name]
    delays = range(max(board.scenario.least_delay(flight), old[-1] if old else 0), board.scenario.max_delay + 1)
    trials = [(board.arrival(flight, delay), board.trajectory(flight, delay)) for delay in delays]
    own = [(trial, slot) for cell, trial in trials for slot in board.open_slots(cell) if slot.owner == flight.airline]
    for trial, slot in *own, *((trial, None) for cell, trial in trials if board.is_free(cell)):
        if board.can_fly(flight, trial):
            board.place(flight, trial, slot)
            return
    if _exchange(board, flight, delays):
        return
    if board.has_left(flight.name):
        raise UnflyableError(f"{flight.name} is in the air and has no slot after its earliest time; revise the plan")
    board.lift(flight, STRANDED)


def _exchange(board: Board, flight: Flight, delays: range) -> bool:
    if not (left := board.slot_of.get(flight.name)):
        return False
    own = (
        slot for name in board.arrivals[left.airport] if (slot := board.slot_of.get(name)) and slot.owner == left.owner
    )
    later = [slot for slot in own if slot.period > left.period and slot.period - board.due(flight) in delays]
    for slot in sorted(later, key=lambda slot: (slot.period, slot.name)):
        assert slot.flight
        if not board.before.pinned(slot.flight, board.now) and not board.exchange(
            {flight.name: slot, slot.flight: left}
        ):
            return True
    return False
