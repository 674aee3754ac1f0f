"""What an airline may do with its own flights and slots.

Each function succeeds or fails whole. With `airline`, a flight or slot of any other raises `OwnershipError`. With
`now`, or the time of the plan's last revision, what has happened stays.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime

from fairsky.domain.day.change import Change, OwnershipError, UnflyableError, unknown_flight
from fairsky.domain.day.codes import Spelling
from fairsky.domain.day.program import listed
from fairsky.domain.errors import InputError
from fairsky.domain.plan.ledger import Slot
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.practice.amend import amend
from fairsky.practice.board import Board
from fairsky.solve.clock import Clock
from fairsky.steps.moves import conclude_board


def apply_changes(
    plan: Plan, changes: Iterable[Change], *, airline: str | None = None, now: datetime | None = None
) -> Result:
    """Cancel flights and record earliest times. No other airline's flight moves, and a slot that is left stays owned.

    A flight that cannot make its slot takes its airline's next usable one, else the first free one. Its later legs
    follow. If there is none within the longest delay, it is cancelled until compression or a revision finds one.
    """
    clock, board = Clock(), Board(plan, now)
    amend(board, changes, airline)
    return conclude_board(board, clock)


def substitute(
    plan: Plan, slots: Mapping[str, str], *, airline: str | None = None, now: datetime | None = None
) -> Result:
    """Move each flight of `slots` into the named slot, which its airline must own.

    The slot must be open, or be left by another of these flights. What cannot be flown raises `UnflyableError`, which
    names the capacity or connection.
    """
    return _substitute(Clock(), Board(plan, now), slots, airline)


def swap(plan: Plan, first: str, second: str, *, airline: str | None = None, now: datetime | None = None) -> Result:
    """Substitute two flights of one airline for each other."""
    clock, board = Clock(), Board(plan, now)
    _check_names(board, [first, second], [], airline)
    if slotless := [name for name in (first, second) if name not in board.slot_of]:
        raise UnflyableError(*(f"{name} is cancelled, so name the open slot to take instead" for name in slotless))
    slots = {first: board.slot_of[second].name, second: board.slot_of[first].name}
    return _substitute(clock, board, slots, airline)


def hold(plan: Plan, slots: Iterable[str], *, held: bool = True, airline: str | None = None) -> Result:
    """Keep open slots out of compression, or release them with `held=False`."""
    clock, board, names = Clock(), Board(plan), listed(slots)
    _check_names(board, [], names, airline)
    if taken := [slot for name in names if held and (slot := board.slots[name]).flight]:
        raise UnflyableError(*(f"{slot.name} is not open: {slot.flight} has it" for slot in taken))
    for name in names:
        board.write(board.slots[name]._replace(held=held))
    return conclude_board(board, clock)


def _substitute(clock: Clock, board: Board, slots: Mapping[str, str], airline: str | None) -> Result:
    _check_names(board, slots.keys(), slots.values(), airline)
    chosen = {name: board.slots[slot] for name, slot in slots.items()}
    if foreign := [(name, slot) for name, slot in chosen.items() if slot.owner != board.flight(name).airline]:
        raise OwnershipError(*(f"{name} cannot take {slot.name}: it belongs to {slot.owner}" for name, slot in foreign))
    chosen = {name: slot for name, slot in chosen.items() if slot.flight != name}
    causes = list(_refusals(board, chosen)) or board.exchange(chosen, "substitution by the airline")
    if causes := causes or board.broken_connections(chosen):
        raise UnflyableError(*causes)
    return conclude_board(board, clock)


def _check_names(board: Board, flights: Collection[str], slots: Collection[str], airline: str | None) -> None:
    unknown = [unknown_flight(board.scenario, name) for name in flights if name not in board.delays]
    if unknown := unknown + [f"unknown slot {name}" for name in slots if name not in board.slots]:
        raise InputError(*unknown)
    owners = [(name, board.flight(name).airline) for name in flights] + [(n, board.slots[n].owner) for n in slots]
    airline = airline and Spelling(board.scenario.by_airline)(airline)
    if foreign := [name for name, owner in owners if airline not in (None, owner)]:
        raise OwnershipError(*(f"{name} does not belong to {airline}" for name in foreign))


def _refusals(board: Board, chosen: Mapping[str, Slot]) -> Iterator[str]:
    takers = Counter(slot.name for slot in chosen.values())
    yield from (f"{slot} is given to {count} flights" for slot, count in takers.items() if count > 1)
    for name, slot in chosen.items():
        if name in board.cancelled_by:
            yield f"{name} was cancelled by {board.cancelled_by[name]}"
        elif pinned := board.before.pinned(name, board.now):
            yield pinned
        elif slot.airport != (destination := board.flight(name).destination):
            yield f"{name} cannot take {slot.name}: it lands at {destination}"
        elif slot.flight and slot.flight not in chosen:
            yield f"{name} cannot take {slot.name}: {slot.flight} has it, and is given no other"
