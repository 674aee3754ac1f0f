"""What the airlines' reports do to a plan, before any compression."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from fairsky.domain.day.change import ACTUAL, Change, OwnershipError, UnflyableError
from fairsky.domain.day.codes import Spelling
from fairsky.domain.day.flight import Flight
from fairsky.domain.errors import InputError, InputWarning
from fairsky.domain.plan.promises import Actual, Withdrawal
from fairsky.practice.actuals import override, unlink
from fairsky.practice.board import UNPLACED, Board
from fairsky.practice.late import follow

_CANCELLING = ("cancel", "cancel-leg")


def amend(board: Board, changes: Iterable[Change], airline: str | None = None, now: datetime | None = None) -> None:
    """Take in all changes in their order, and then find slots for the flights that they make late.

    An actual time may not lie after `now`. If that is not given, the latest actual time counts as the time now.
    """
    changes = list(changes)
    _check(board, changes, airline and Spelling(board.scenario.by_airline)(airline), now)
    withdrawn = set(board.cancelled_by)
    for change in changes:
        if change.action == "reinstate":
            _reinstate(board, change)
            withdrawn &= board.cancelled_by.keys()
        elif change.flight in (withdrawn if change.action in _CANCELLING else board.cancelled_by):
            _warn(change, f"{change.flight} is cancelled, so {change.action} does nothing; reinstate it first")
        elif change.action in _CANCELLING:
            _cancel(board, change)
        else:
            _report(board, change)
    if reported := {
        change.flight: change for change in changes if change.action in ACTUAL and change.flight in board.actuals
    }:
        if faults := [
            change.fault(cause, "time") for change in reported.values() for cause in _disorder(board, change.flight)
        ]:
            raise InputError(*faults)
        times = [time for name in reported for time in board.actuals[name] if time]
        board.now = max(times + ([board.now] if board.now else []))
        board.settings = replace(board.settings, program=replace(board.settings.program, now=board.now))
        override(board, reported.keys() - board.cancelled_by.keys())
    unlink(board)
    follow(board, set(board.touched))
    board.keep_names()


def _cancel(board: Board, change: Change) -> None:
    flight = board.flight(change.flight)
    if board.reported_gone(flight.name):
        raise UnflyableError(change.fault(f"{flight.name} has already left, and cannot be cancelled"))
    following = next(board.onward(flight.name), None)
    if (
        cut := following.name
        if following and (change.action == "cancel-leg" or board.reported_gone(following.name))
        else ""
    ):
        board.amend(cut, previous=None)
    for leg in flight, *board.onward(flight.name):
        if leg.name not in board.cancelled_by:
            slot = board.lift(leg).get("arrival")
            board.cancelled_by[leg.name] = flight.airline
            board.withdrawals[leg.name] = Withdrawal(flight.name, slot.name if slot else "", cut)
            board.excuses[leg.name] = f"{flight.airline} cancelled {flight.name}"


def _reinstate(board: Board, change: Change) -> None:
    """The later legs that went with the flight come back with it. Each gets its slot again if that is still open."""
    flight = board.flight(change.flight)
    if flight.name not in board.cancelled_by:
        _warn(change, f"{flight.name} was not cancelled by its airline, so there is nothing to reinstate")
        return
    if flight.previous in board.cancelled_by:
        raise UnflyableError(change.fault(f"{flight.name} has no aircraft: reinstate {flight.previous} first"))
    unknown = Withdrawal(flight.name)  # release 0.1.0 did not store them
    withdrawal, legs = board.withdrawals.get(flight.name, unknown), [flight]
    for leg in board.onward(flight.name):
        if leg.name not in board.cancelled_by or board.withdrawals.get(leg.name, withdrawal).named != withdrawal.named:
            break
        legs.append(leg)
    board.release(leg.name for leg in legs)
    for leg in legs:
        del board.cancelled_by[leg.name]
        board.excuses[leg.name] = f"{flight.airline} cancelled and reinstated {flight.name}"
        _return_to_slot(board, leg, board.withdrawals.pop(leg.name, unknown).slot)
    if withdrawal.onward or not board.scenario.onward.get(flight.name):
        board.promises = replace(board.promises, unlinked=board.promises.unlinked | {flight.name})


def _return_to_slot(board: Board, flight: Flight, name: str) -> None:
    slot = board.slots.get(name)
    if slot and not slot.flight and slot.owner == flight.airline:
        delays = board.trajectory(flight, slot.period - board.due(flight))
        if board.can_fly(flight, delays):
            board.place(flight, delays, slot)
            return
    board.lift(flight, UNPLACED)


def _report(board: Board, change: Change) -> None:
    name = change.flight
    if not (board.delays[name] or board.stranded(name)):
        flies = change.action in ("departed", "landed")
        _warn(
            change, f"the plan had cancelled {name}; it {'flies as reported' if flies else 'stays so until a revision'}"
        )
    if change.action == "earliest":
        board.amend(name, earliest=change.time)
        return
    board.actuals[name] = board.actuals.get(name, Actual())._replace(**{change.action: change.time})
    board.touched.add(name)
    if board.actuals[name].landed and board.flight(name).earliest:
        board.amend(name, earliest=None)


def _warn(change: Change, cause: str) -> None:
    warnings.warn(str(change.fault(cause)), InputWarning, stacklevel=3)


def _check(board: Board, changes: list[Change], airline: str | None, now: datetime | None) -> None:
    faults = [fault for change in changes for fault in change.faults(board.scenario)]
    if faults := faults or [
        change.fault(f"{change.flight} cannot be reported {change.action} at a time in the future", "time")
        for change in changes
        if change.action in ACTUAL and now and change.time and change.time > now
    ]:
        raise InputError(*faults)
    if foreign := [change for change in changes if airline not in (None, board.flight(change.flight).airline)]:
        raise OwnershipError(*(change.fault(f"{change.flight} does not belong to {airline}") for change in foreign))
    whole = [change for change in changes if airline and change.action == "cancel"]
    if shared := [(c, leg) for c in whole for leg in board.onward(c.flight) if leg.airline != airline]:
        cause = "its aircraft goes on as {}, which does not belong to {}; use cancel-leg"
        raise OwnershipError(*(c.fault(f"{c.flight}: {cause.format(leg.name, airline)}") for c, leg in shared))
    seen = {change.flight for change in changes if change.action in ACTUAL}
    if faults := [c.fault(cause) for c in changes if c.flight not in seen for cause in _too_late(board, c)]:
        raise UnflyableError(*faults)


def _too_late(board: Board, change: Change) -> Iterator[str]:
    if change.action in _CANCELLING and board.has_left(change.flight):
        yield f"{change.flight} has already left, and cannot be cancelled"
    elif change.action == "earliest" and board.has_landed(change.flight):
        yield f"{change.flight} has already landed"


def _disorder(board: Board, name: str) -> Iterator[str]:
    """How the actual times of a flight contradict one another."""
    departed, landed, waiting = board.actuals[name]
    if departed and landed and landed < departed:
        yield f"{name} cannot land before it took off, at {departed:%Y-%m-%d %H:%M %Z}"
    if waiting and (gone := departed or landed) and gone < waiting:
        yield f"{name} cannot be waiting at {waiting:%Y-%m-%d %H:%M %Z}, after it has left"
