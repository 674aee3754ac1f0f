"""Compression (thesis section 1.3) over a whole network."""

from collections import defaultdict
from collections.abc import Container, Iterable
from datetime import datetime

from fairsky.domain.day.capacity import Cell
from fairsky.domain.day.flight import Flight
from fairsky.domain.plan.ledger import Slot
from fairsky.practice.amend import STRANDED
from fairsky.practice.board import Board


def compress_board(board: Board) -> None:
    """Move flights up until none can land earlier by itself.

    Each sweep takes all airports together in order of time, so that an aircraft which has moved up is ready when the
    turn of its next leg comes. A move may also free a sector or a runway for an earlier slot, hence the repeats.
    """
    while sum(_fill(board, cell, flights) for cell, flights in _wanted(board, board.delays)):
        pass


def use_own_slots(board: Board, claims: Container[tuple[str, str]]) -> None:
    """Only the first rule of compression, for the airlines and airports of `claims`: owners fill their open slots."""
    names = [flight.name for flight in board.scenario.flights if (flight.airline, flight.destination) in claims]
    for cell, flights in _wanted(board, names):
        _offer_to_owners(board, cell, _queue(board, flights))


def _wanted(board: Board, names: Iterable[str]) -> list[tuple[Cell, list[Flight]]]:
    """Each arrival cell in order of time, with those of the named flights that would land earlier in it."""
    scenario, frozen = board.scenario, set(board.settings.program.frozen)
    wanted = defaultdict(list)
    for name in names:
        delays = board.delays[name]
        waits = delays[-1] if delays else board.notes.get(name) == STRANDED
        if waits and name not in frozen and not board.has_left(name):
            flight = board.flight(name)
            for delay in range(scenario.least_delay(flight), delays[-1] if delays else scenario.max_delay + 1):
                wanted[board.arrival(flight, delay)].append(flight)
    return sorted(wanted.items(), key=lambda item: item[0][::-1])


def _fill(board: Board, cell: Cell, flights: list[Flight]) -> int:
    """Offer a cell's open slots to their owners, then to anyone, then hand out its free capacity. Count the moves."""
    if not (_offered(board, cell) or board.is_free(cell)):
        return 0
    queue = _queue(board, flights)
    moves = _offer_to_owners(board, cell, queue)
    moves += sum(_move_up(board, cell, queue, slot) for slot in _offered(board, cell))
    while board.is_free(cell) and _move_up(board, cell, queue, None):
        moves += 1
    return moves


def _offered(board: Board, cell: Cell) -> list[Slot]:
    return [slot for slot in board.open_slots(cell) if not slot.held]


def _queue(board: Board, flights: list[Flight]) -> list[Flight]:
    """Flights in the order of their slots, and last those that have none."""

    def turn(flight: Flight) -> tuple[float, datetime, str]:
        slot = board.slot_of.get(flight.name)
        return slot.period if slot else float("inf"), flight.arrival, flight.name

    return sorted(flights, key=turn)


def _offer_to_owners(board: Board, cell: Cell, queue: list[Flight]) -> int:
    """Within an airline, a flight that has no slot goes first."""
    queue = sorted(queue, key=lambda flight: flight.name in board.slot_of)
    return sum(_move_up(board, cell, (f for f in queue if f.airline == s.owner), s) for s in _offered(board, cell))


def _move_up(board: Board, cell: Cell, queue: Iterable[Flight], slot: Slot | None) -> bool:
    """Give a slot, or free capacity, to the first flight that can use it. The slot's owner gets the one it leaves."""
    for flight in queue:
        delay, old = cell[1] - board.due(flight), board.delays[flight.name]
        if (old is None or delay < old[-1]) and board.can_fly(flight, trial := board.trajectory(flight, delay)):
            left = board.place(flight, trial, slot)
            if slot and left:
                board.write(left._replace(owner=slot.owner))
            return True
    return False
