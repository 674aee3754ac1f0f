"""Each flight's claims on the limited resources, and who is last in each queue."""

import numpy as np

from fairsky.model.arrays import Ints, spans
from fairsky.model.network import UNLIMITED, Network

_NOBODY = (-1, -1)
_NOT_HELD = -(2**40)


class Claims:
    """The cells that each flight uses if it only waits on the ground, each with the `rank` of the mark that enters it.

    A flight *holds* its cells for as long as it would give way to one of a lower rank.
    """

    def __init__(self, network: Network, rank: Ints) -> None:
        stays, at = network.stays(), network.due - network.first_period
        limited = network.capacity.min(axis=1)[stays.resource] < UNLIMITED
        stay, periods = spans(at[stays.enter], np.where(limited, at[stays.leave] + stays.lag, at[stays.enter]))
        marks, cells = stays.enter[stay], stays.resource[stay] * network.periods + periods
        flights, ranks = network.flight[marks], rank[marks]

        by_flight = np.argsort(flights, kind="stable")
        self._cells: list[int] = cells[by_flight].tolist()
        self._ranks = ranks[by_flight]
        self._edges = [0, *np.cumsum(np.bincount(flights, minlength=len(network.takeoff))).tolist()]

        by_cell = np.argsort(cells)
        self._scheduled, self._flight, self._rank = cells[by_cell], flights[by_cell], ranks[by_cell]
        self._cell_edges = np.cumsum(np.bincount(cells + 1, minlength=network.capacity.size + 1))
        self._flight_by_rank = np.empty_like(rank)
        self._flight_by_rank[rank] = network.flight
        self._reach = network.cancelled
        self._delay = np.full(len(network.takeoff), _NOT_HELD)
        self._last: dict[int, tuple[int, int]] = {}

    def cells(self, flight: int, delay: int) -> list[int]:
        """The cells of a flight with so much ground delay."""
        cells = self._cells[self._edges[flight] : self._edges[flight + 1]]
        return [cell + delay for cell in cells] if delay else cells

    def ranks(self, flight: int) -> list[int]:
        """A flight's rank in each of its cells."""
        ranks: list[int] = self._ranks[self._edges[flight] : self._edges[flight + 1]].tolist()
        return ranks

    def hold(self, flight: int, delay: int) -> None:
        """Note that a flight has taken its cells. None of them was full."""
        self._delay[flight] = delay

    def release(self, flight: int, cells: list[int]) -> None:
        """Note that a flight has left its cells."""
        self._delay[flight] = _NOT_HELD
        for cell in cells:
            self._last.pop(cell, None)

    def close(self) -> None:
        """From now on, the flights that hold cells give way to nobody."""
        self._delay[:] = _NOT_HELD
        self._last.clear()

    def last(self, cell: int) -> tuple[int, int]:
        """The rank and number of the last flight that holds a full cell, or -1 twice."""
        if cell not in self._last:
            near = slice(self._cell_edges[max(cell - self._reach, 0)], self._cell_edges[cell + 1])
            ranks = self._rank[near][self._scheduled[near] + self._delay[self._flight[near]] == cell]
            if len(ranks):
                rank = ranks.item(ranks.argmax())
                self._last[cell] = rank, self._flight_by_rank.item(rank)
            else:
                self._last[cell] = _NOBODY
        return self._last[cell]
