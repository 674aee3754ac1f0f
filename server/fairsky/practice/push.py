"""Making room for a flight by moving the queue behind it."""

from heapq import heappop, heappush

from fairsky.domain.day.capacity import Cell, Resource
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.practice.board import PUSHED_OUT, Board

Rank = tuple[int, float, str]


class Push:
    """The last flight in a full cell moves to the next, whose last moves on in turn, so the queue keeps its order.

    Flights that have left or are frozen are passed over. So are those that would break a promise, where that is enough.
    """

    def __init__(self, board: Board, cause: str) -> None:
        self._board, self._cause = board, cause
        self._stood: dict[str, Delays] = {}
        self._waiting: list[tuple[int, str, Delays, bool]] = []
        """The landing at which each displaced flight stood, its name, its last delays, and whether it has left."""

    def make_room(self, flight: Flight, delays: Delays, *, insist: bool = False) -> bool:
        """Displace flights until a trajectory fits, or else none. With `insist`, promises give way if they must."""
        board, checkpoint = self._board, self._board.checkpoint()
        displaced = []
        while cell := board.full(flight, delays) or self._held(flight, delays):
            if not (other := self._last(cell, flight, insist)):
                board.roll_back(checkpoint)
                return False
            displaced.append((other, board.delays[other.name]))
            board.lift(other, PUSHED_OUT)
        for other, old in displaced:
            self._queue(other, old)
        return True

    def clear(self, flight: Flight) -> None:
        """Displace flights, as far as any can be, from the cells that a flight has taken without asking.

        If none of those due to land in such a cell is on the ground, one in the air holds.
        """
        board = self._board
        for cell in board.usage.taken(flight):
            while board.usage.room(cell) < 0 and (other := self._last(cell, flight, insist=True) or self._aloft(cell)):
                keeping = board.flown_cells(other, board.delays[other.name])
                self._queue(other, board.delays[other.name])
                board.lift(other, PUSHED_OUT, keeping)

    def finish(self) -> list[str]:
        """Give every displaced flight the next place in its queue, and return all of their names."""
        board = self._board
        while self._waiting:
            _, name, old, airborne = heappop(self._waiting)
            flight = board.flight(name)
            holding = ((*old[:-1], delay) for delay in range(old[-1] + 1, board.longest + 1))
            waiting = ((delay,) * len(old) for delay in range(old[0] + 1, board.longest + 1))
            if trial := next(
                (trial for trial in (holding if airborne else waiting) if self._fits(flight, trial)), None
            ):
                board.place(flight, trial, note=self._cause)
                self._keep_swaps(flight, trial)
            elif airborne:
                board.place(flight, old)
        return list(self._stood)

    def _fits(self, flight: Flight, trial: Delays) -> bool:
        early = any(swap.second == flight.name for swap in self._board.crossings(flight, trial))
        return not (early or self._board.unready(flight, trial)) and self.make_room(flight, trial)

    def _aloft(self, cell: Cell) -> Flight | None:
        """The last flight in the air that has yet to land in a cell, and is not frozen."""
        board = self._board
        names = [name for name in board.usage.users(cell) if board.can_hold(name)] if cell[0].kind == "arrival" else []
        return board.flight(max(names, key=lambda name: self._rank(name, cell[0]))) if names else None

    def _keep_swaps(self, flight: Flight, delays: Delays) -> None:
        """A flight that its airline put behind this one stays behind it."""
        for swap in self._board.crossings(flight, delays):
            if self._board.delays[swap.second] and self._free_to_move(swap.second, flight):
                self._queue(self._board.flight(swap.second), self._board.delays[swap.second])
                self._board.lift(self._board.flight(swap.second), PUSHED_OUT)

    def _queue(self, flight: Flight, old: Delays | None) -> None:
        assert old
        stood = self._stood.setdefault(flight.name, old)
        self._board.excuses.setdefault(flight.name, self._cause)
        airborne = self._board.has_left(flight.name)
        heappush(self._waiting, (self._board.due(flight) + stood[-1], flight.name, old, airborne))

    def _held(self, flight: Flight, delays: Delays) -> Cell | None:
        """The cell of a landing, if all of its room is slots that other airlines hold."""
        cell = self._board.cell(flight, delays[-1])
        return cell if self._board.all_held(flight, cell) else None

    def _last(self, cell: Cell, flight: Flight, insist: bool) -> Flight | None:
        """The flight to displace from a cell. One that was itself displaced may displace only those behind it."""
        board, resource = self._board, cell[0]
        names = [name for name in board.usage.users(cell) if board.delays[name] and self._free_to_move(name, flight)]
        if flight.name in self._stood:
            names = [name for name in names if self._rank(name, resource) > self._rank(flight.name, resource)]
        names = [name for name in names if not self._promised(name)] or (names if insist else [])
        return board.flight(max(names, key=lambda name: self._rank(name, resource))) if names else None

    def _rank(self, name: str, resource: Resource) -> Rank:
        """Where a flight stood in a queue before the push."""
        board, flight = self._board, self._board.flight(name)
        cells = board.usage.cells(flight, self._stood.get(name) or board.delays[name])
        period = min((period for used, period in cells if used == resource), default=board.due(flight))
        return period, (flight.departure if resource.kind == "departure" else flight.arrival).timestamp(), name

    def _free_to_move(self, name: str, pusher: Flight) -> bool:
        legs = [name, *(leg.name for leg in self._board.onward(name))]
        return pusher.name not in legs and all(map(self._board.movable, legs))

    def _promised(self, name: str) -> bool:
        """Whether one more period of delay could break a bargain, or a swap with a flight that cannot follow."""
        board, flight = self._board, self._board.flight(name)
        later, bargains = tuple(delay + 1 for delay in board.delays[name] or ()), board.promises.bargains
        if name in bargains and board.due(flight) + later[-1] > bargains[name]:
            return True
        ready = later[-1]
        for leg in board.onward(name):
            ready -= board.scenario.slack(leg)
            if leg.name in bargains and board.due(leg) + ready > bargains[leg.name]:
                return True
        return any(not board.movable(swap.second) for swap in board.crossings(flight, later))
