"""Compression (thesis section 1.3) over a whole network."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable
from datetime import datetime
from typing import Protocol

from fairsky.domain.day.capacity import Cell, Resource
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.plan.ledger import Slot
from fairsky.domain.plan.plan import soonest_delay
from fairsky.practice.board import Board

_MOST_CONTESTED = 10
"""A cell with room for more flights than this has no queue whose order could matter."""


class Scales(Protocol):
    """Weighs each move against the aims of the plan."""

    def accept(self, flight: Flight, delays: Delays) -> bool:
        """Whether a move leaves the plan's objective no higher. If so, it counts as made."""


def compress_board(board: Board, scales: Scales | None = None) -> None:
    """Move flights up until none can land earlier by itself without breaking a promise.

    Each sweep takes all airports together in order of time, so that an aircraft which has moved up is ready when the
    turn of its next leg comes. A move may also free a sector or a runway for an earlier slot, hence the repeats.
    """
    while _Sweep(board, board.delays, scales).run():
        pass


def use_own_slots(board: Board, claims: Container[tuple[str, str]]) -> None:
    """Only the first rule of compression, for the airlines and airports of `claims`: owners fill their open slots."""
    names = [flight.name for flight in board.scenario.flights if (flight.airline, flight.destination) in claims]
    _Sweep(board, names, None).run_for_owners()


class _Sweep:
    """One pass over the arrival cells in which some of the named flights would land earlier."""

    def __init__(self, board: Board, names: Iterable[str], scales: Scales | None) -> None:
        self._board, self._scales, self._moves = board, scales, 0
        self._wanted: dict[Cell, list[Flight]] = defaultdict(list)
        self._filling: set[Cell] = set()
        self._in_turn = True
        for name in names:
            delays = board.delays[name]
            if (delays[-1] if delays else board.stranded(name)) and board.movable(name):
                flight = board.flight(name)
                least = max(board.scenario.least_delay(flight), soonest_delay(board.scenario, flight, board.now))
                for delay in range(least, delays[-1] if delays else board.longest + 1):
                    self._wanted[board.cell(flight, delay)].append(flight)
        self._cells = sorted(self._wanted, key=lambda cell: cell[::-1])

    def run(self) -> int:
        """Fill every cell in order of time, and count the moves."""
        for cell in self._cells:
            self._fill(cell)
        return self._moves

    def run_for_owners(self) -> None:
        """Only let owners fill their open slots."""
        self._in_turn = False
        for cell in self._cells:
            self._offer_to_owners(cell, self._queue(cell))

    def _fill(self, cell: Cell) -> None:
        """Offer a cell's open slots to their owners, then to anyone, then hand out its free capacity."""
        if cell in self._filling or not (self._offered(cell) or self._board.is_free(cell)):
            return
        self._filling.add(cell)
        queue = self._queue(cell)
        self._offer_to_owners(cell, queue)
        for slot in self._offered(cell):
            self._move_up(cell, queue, slot)
        while self._board.is_free(cell) and self._move_up(cell, queue, None):
            pass
        self._filling.remove(cell)

    def _offered(self, cell: Cell) -> list[Slot]:
        return [slot for slot in self._board.slots.open(cell) if not slot.held]

    def _queue(self, cell: Cell) -> list[Flight]:
        """The flights that want a cell in the order of their slots, and last those that have none."""

        def turn(flight: Flight) -> tuple[float, datetime, str]:
            delays = self._board.delays[flight.name]
            return self._board.due(flight) + delays[-1] if delays else math.inf, flight.arrival, flight.name

        return sorted(self._wanted.get(cell, ()), key=turn)

    def _offer_to_owners(self, cell: Cell, queue: list[Flight]) -> None:
        """Within an airline, a flight that has no slot goes first."""
        queue = sorted(queue, key=lambda flight: self._board.delays[flight.name] is not None)
        for slot in self._offered(cell):
            self._move_up(cell, (flight for flight in queue if flight.airline == slot.owner), slot)

    def _move_up(self, cell: Cell, queue: Iterable[Flight], slot: Slot | None) -> bool:
        """Give a slot, or free capacity, to the first flight that can use it. Its owner gets the one that is left."""
        board = self._board
        for flight in queue:
            if not (trial := self._trial(flight, cell)):
                continue
            moves = self._moves
            if self._in_turn:
                self._let_others_go_first(flight, trial)
            if moves < self._moves and not self._trial(flight, cell):
                continue
            if self._scales is None or self._scales.accept(flight, trial):
                board.place(flight, trial, slot)
                self._moves += 1
                return True
        return False

    def _trial(self, flight: Flight, cell: Cell) -> Delays | None:
        """How a flight would land in a cell, if that is earlier than it does and it can."""
        board = self._board
        delay, old = cell[1] - board.due(flight), board.delays[flight.name]
        if old and delay >= old[-1]:
            return None
        trial = board.trajectory(flight, delay)
        return trial if board.can_fly(flight, trial) and not board.crossings(flight, trial) else None

    def _let_others_go_first(self, flight: Flight, trial: Delays) -> None:
        """A queue for take-off or for a sector moves up in its own order, whatever its flights' destinations."""
        board, taken = self._board, self._board.usage.taken(flight)
        for cell in board.usage.cells(flight, trial)[1:]:
            if cell in taken or board.usage.room(cell) > _MOST_CONTESTED:
                continue
            for other, gain in self._ahead(flight, cell):
                if (delays := board.delays[other.name]) and gain <= delays[0] and board.usage.room(cell) > 0:
                    self._fill(board.cell(other, delays[-1] - gain))

    def _ahead(self, flight: Flight, cell: Cell) -> list[tuple[Flight, int]]:
        """The flights with a better claim on a cell, and what each would gain. An open slot's owner is first."""
        board, (resource, first) = self._board, cell
        owners = {slot.owner for slot in self._offered(cell)}
        last = first + board.longest
        own = min((period for used, period in board.usage.taken(flight) if used == resource), default=last)
        claims: dict[str, tuple[bool, int, datetime, str]] = {}
        for period in range(first + 1, (last if owners - {flight.airline} else own) + 1):
            for name in board.usage.users((resource, period)):
                if (
                    (delays := board.delays[name])
                    and delays[0] >= period - first
                    and cell not in board.usage.taken(board.flight(name))
                ):
                    claims.setdefault(name, _claim(board.flight(name), resource, period, owners))
        mine = _claim(flight, resource, own, owners)
        return [
            (board.flight(name), period - first)
            for _, period, _, name in sorted(c for c in claims.values() if c < mine)
        ]


def _claim(flight: Flight, resource: Resource, period: int, owners: Container[str]) -> tuple[bool, int, datetime, str]:
    due = flight.arrival if resource.kind == "arrival" else flight.departure
    return flight.airline not in owners, period, due, flight.name
