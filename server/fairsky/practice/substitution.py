"""An airline moves its flights among the slots that it owns."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import permutations

from fairsky.domain.day.change import OwnershipError, UnflyableError, unknown_flight
from fairsky.domain.day.codes import Spelling
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.errors import InputError
from fairsky.domain.plan.ledger import Side, Slot
from fairsky.domain.plan.promises import Swap
from fairsky.practice.board import Board

_SUBSTITUTED = "substitution by the airline"


def check_names(board: Board, flights: Collection[str], slots: Collection[str], airline: str | None) -> None:
    """Refuse flights and slots that do not exist, or that are not the airline's."""
    unknown = [unknown_flight(board.scenario, name) for name in flights if name not in board.delays]
    if unknown := unknown + [f"unknown slot {name}" for name in slots if name not in board.slots]:
        raise InputError(*unknown)
    airline = airline and Spelling(board.scenario.by_airline)(airline)
    owners = [(name, board.flight(name).airline) for name in flights] + [(n, board.slots[n].owner) for n in slots]
    if foreign := [name for name, owner in owners if airline not in (None, owner)]:
        raise OwnershipError(*(f"{name} does not belong to {airline}" for name in foreign))


def substitute_on(board: Board, slots: Mapping[str, str], airline: str | None) -> None:
    """Move each flight into its named slot, all at once, and promise to keep the order that this gives them."""
    check_names(board, slots.keys(), slots.values(), airline)
    chosen = {name: board.slots[slot] for name, slot in slots.items()}
    if foreign := [(name, slot) for name, slot in chosen.items() if slot.owner != board.flight(name).airline]:
        raise OwnershipError(*(f"{name} cannot take {slot.name}: it belongs to {slot.owner}" for name, slot in foreign))
    chosen = {name: slot for name, slot in chosen.items() if slot.flight != name}
    stood = {name: board.slots.of(name, slot.side) for name, slot in chosen.items()}
    if causes := list(_refusals(board, chosen)) or _exchange(board, chosen) or board.broken_connections(chosen):
        raise UnflyableError(*causes)
    board.excuses |= dict.fromkeys(chosen, "its airline made another substitution")
    board.promises = replace(board.promises, swaps=board.promises.swaps.union(_swaps(stood, chosen)))


def each_others_slots(board: Board, first: str, second: str, airline: str | None) -> dict[str, str]:
    """The slots in which two flights change places: for landing, or for take-off if they land at different airports."""
    check_names(board, [first, second], [], airline)
    if cancelled := [name for name in (first, second) if not board.delays[name]]:
        raise UnflyableError(*(f"{name} is cancelled, so name the open slot to take instead" for name in cancelled))
    one, other = board.flight(first), board.flight(second)
    queued = one.origin == other.origin and all(board.slots.of(name, "departure") for name in (first, second))
    side: Side = "departure" if queued and one.destination != other.destination else "arrival"
    return {
        name: slot.name for name, owner in ((first, second), (second, first)) if (slot := board.slots.of(owner, side))
    }


def _refusals(board: Board, chosen: Mapping[str, Slot]) -> Iterator[str]:
    takers = Counter(slot.name for slot in chosen.values())
    yield from (f"{slot} is given to {count} flights" for slot, count in takers.items() if count > 1)
    if len({slot.side for slot in chosen.values()}) > 1:
        yield "a substitution names either arrival slots or departure slots"
    for name, slot in chosen.items():
        airport = board.cell(board.flight(name), 0, slot.side)[0].name
        if name in board.cancelled_by:
            yield f"{name} was cancelled by {board.cancelled_by[name]}"
        elif pinned := board.before.pinned(name, board.now):
            yield pinned
        elif slot.airport != airport:
            yield f"{name} cannot take {slot.name}: it {'lands at' if slot.side == 'arrival' else 'leaves'} {airport}"
        elif slot.flight and slot.flight not in chosen:
            yield f"{name} cannot take {slot.name}: {slot.flight} has it, and is given no other"


def _exchange(board: Board, chosen: Mapping[str, Slot]) -> list[str]:
    """Make the moves, and return what stops any of them. Later legs are not asked."""
    flights = sorted(map(board.flight, chosen), key=lambda flight: (chosen[flight.name].period, flight.departure))
    trials = {flight.name: _trajectory(board, flight, chosen[flight.name]) for flight in flights}
    for flight in flights:
        board.lift(flight)
        if chosen[flight.name].held:
            board.write(chosen[flight.name]._replace(held=False))
    causes = []
    for flight in flights:
        slot, delays = chosen[flight.name], trials[flight.name]
        cause = board.obstacle(flight, delays)
        if not (cause or board.has_own_room(flight, delays)):
            cause = f"the open slots at {flight.destination} then belong to other airlines"
        causes += [f"{flight.name} cannot take {slot.name}: {cause}"] if cause else []
        board.place(flight, delays, slot, _SUBSTITUTED)
    return causes


def _trajectory(board: Board, flight: Flight, slot: Slot) -> Delays:
    delay = slot.period - board.due(flight, slot.side)
    return (
        board.trajectory(flight, delay) if slot.side == "arrival" else (delay,) * len(board.scenario.marks[flight.name])
    )


def _swaps(stood: Mapping[str, Slot | None], chosen: Mapping[str, Slot]) -> Iterator[Swap]:
    """The pairs at one airport, and of one airline, that have changed places."""
    for (first, one), (second, other) in permutations(chosen.items(), 2):
        was, other_was = stood[first], stood[second]
        together = (one.airport, one.owner) == (other.airport, other.owner)
        if together and one.period < other.period and was and other_was and was.period >= other_was.period:
            yield Swap(first, second, one.side)
