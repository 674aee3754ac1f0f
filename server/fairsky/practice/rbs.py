"""Network ration-by-schedule."""

from collections.abc import Iterator
from itertools import accumulate, compress

import numpy as np

from fairsky.model.arrays import Flags, Ints, spans
from fairsky.model.network import Network
from fairsky.model.window import Window

_PINNED, _EXEMPT, _OTHERS = range(3)


def ration_by_schedule(window: Window, exempt: Flags | None = None, keep: Flags | None = None) -> Ints:
    """Give each flight in turn the least ground delay that fits every capacity and its aircraft, or cancel it.

    Flights that the window holds to one trajectory go first, then `exempt` ones and those that may not be cancelled,
    then the rest, each group by scheduled arrival. An aircraft's earlier legs go ahead of any leg whose turn has come.
    The earliest trajectories of the flights to `keep` are reserved for them, where they fit, ahead of the last group.
    A flight that may not be cancelled holds in the air if it must. If it still does not fit, it overloads a cell.
    """
    ration = _Ration(window)
    turns = list(_turns(window, exempt))
    for flight, group in turns:
        if group < _OTHERS:
            ration.place(flight)
    others = [flight for flight, group in turns if group == _OTHERS]
    if keep is not None:
        for flight in compress(others, keep[others]):
            ration.reserve(flight)
    for flight in others:
        ration.place(flight)
    return np.array(ration.timing)


class _Ration:
    """The capacity that is left, and the timing so far. Lists are faster than arrays, one element at a time."""

    def __init__(self, window: Window) -> None:
        network = self.network = window.network
        self.room: list[int] = network.capacity.ravel().tolist()
        self.scheduled, self.edges = _scheduled_cells(network)
        self.least, self.most = window.least.tolist(), window.most.tolist()
        self.floor = np.maximum.reduceat(window.least, network.takeoff).tolist()
        self.ceiling = np.minimum.reduceat(window.most, network.takeoff).tolist()
        self.may_fly, self.may_cancel = window.may_fly.tolist(), window.may_cancel.tolist()
        self.takeoff, self.landing = network.takeoff.tolist(), network.landing.tolist()
        self.previous, self.slack = network.previous.tolist(), network.slack.tolist()
        self.timing = [network.cancelled] * len(self.least)
        self.reserved: dict[int, list[int]] = {}

    def reserve(self, flight: int) -> None:
        if self.may_fly[flight]:
            cells = self._cells(flight, self.least[self.takeoff[flight] : self.landing[flight] + 1])
            if self._fits(cells):
                self.reserved[flight] = cells
                self._take(cells, 1)

    def place(self, flight: int) -> None:
        if flight in self.reserved:
            self._take(self.reserved[flight], -1)
        first, end, cancelled = self.takeoff[flight], self.landing[flight] + 1, self.network.cancelled
        ready = self.least[first]
        if self.previous[flight] >= 0:
            inbound = self.timing[self.landing[self.previous[flight]]]
            ready = cancelled if inbound == cancelled else max(ready, inbound - self.slack[flight])
        if not self.may_fly[flight] or ready == cancelled:
            return
        if self.floor[flight] <= ready <= self.ceiling[flight]:  # most flights fit at once, so that is tried directly
            cells = self._shifted(flight, ready)
            if self._fits(cells):
                self.timing[first:end] = [ready] * (end - first)
                self._take(cells, 1)
                return
        for delays, anyhow in self._trajectories(flight, ready):
            cells = self._cells(flight, delays)
            if anyhow or self._fits(cells):
                self.timing[first:end] = delays
                self._take(cells, 1)
                return

    def _trajectories(self, flight: int, ready: int) -> Iterator[tuple[list[int], bool]]:
        """The ways to fly in order of preference, and whether one is the last resort."""
        span = slice(self.takeoff[flight], self.landing[flight] + 1)
        floor, ceiling = self.least[span], self.most[span]
        for ground in range(ready, self.ceiling[flight] + 1):
            yield _held(floor, 0, ground), False
        if not self.may_cancel[flight]:
            earliest = _held(floor, 0, min(ready, ceiling[0]))
            for delay in range(earliest[0] + 1, ceiling[-1] + 1):
                for mark in range(len(floor) - 1, 0, -1):
                    if earliest[mark] < delay <= min(ceiling[mark:]):
                        yield _held(earliest, mark, delay), False
            yield earliest, True

    def _shifted(self, flight: int, delay: int) -> list[int]:
        cells = self.scheduled[self.edges[flight] : self.edges[flight + 1]]
        return [cell + delay for cell in cells] if delay else cells

    def _cells(self, flight: int, delays: list[int]) -> list[int]:
        if delays[0] == delays[-1]:
            return self._shifted(flight, delays[0])
        network = self.network
        return [
            network.resource_index[resource] * network.periods + period - network.first_period
            for resource, period in network.scenario.cells(network.scenario.flights[flight], delays)
        ]

    def _fits(self, cells: list[int]) -> bool:
        return min(map(self.room.__getitem__, cells)) > 0

    def _take(self, cells: list[int], units: int) -> None:
        room = self.room
        for cell in cells:
            room[cell] -= units


def _held(floor: list[int], mark: int, delay: int) -> list[int]:
    """The earliest trajectory above `floor` that has at least `delay` from `mark` on."""
    if not mark and max(floor) <= delay:
        return [delay] * len(floor)
    return [*floor[:mark], *accumulate([max(delay, floor[mark]), *floor[mark + 1 :]], max)]


def _turns(window: Window, exempt: Flags | None) -> Iterator[tuple[int, int]]:
    """Each flight in its turn, with the group whose turn it is."""
    network = window.network
    pinned = ~window.may_cancel & np.logical_and.reduceat(window.least == window.most, network.takeoff)
    early = ~window.may_cancel if exempt is None else exempt | ~window.may_cancel
    group, flights = np.where(pinned, _PINNED, np.where(early, _EXEMPT, _OTHERS)).tolist(), network.scenario.flights
    previous, placed = network.previous.tolist(), {-1}
    for due in sorted(range(len(flights)), key=lambda f: (group[f], flights[f].arrival, flights[f].name)):
        waiting, flight = [], due
        while flight not in placed:
            placed.add(flight)
            waiting.append((flight, group[due]))
            flight = previous[flight]
        yield from reversed(waiting)


def _scheduled_cells(network: Network) -> tuple[list[int], list[int]]:
    """The cells of all undelayed flights, flight by flight, and where each flight's cells begin."""
    at, flights = network.due - network.first_period, np.arange(len(network.takeoff))
    entries = np.flatnonzero(network.sector >= 0)
    stay, periods = spans(at[entries], at[entries + 1])
    owner = np.concatenate([flights, flights, network.flight[entries[stay]]])
    resources = np.concatenate([network.origin, network.destination, network.sector[entries[stay]]])
    cells = resources * network.periods + np.concatenate([at[network.takeoff], at[network.landing], periods])
    return cells[np.argsort(owner, kind="stable")].tolist(), [0, *np.cumsum(np.bincount(owner)).tolist()]
