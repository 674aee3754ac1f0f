"""Network ration-by-schedule."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import accumulate, compress

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.practice.claims import Claims

_PINNED, _EXEMPT, _OTHERS = range(3)


def ration_by_schedule(
    window: Window,
    exempt: Flags | None = None,
    keep: Flags | None = None,
    *,
    times: Floats | None = None,
    withheld: Ints | None = None,
) -> Ints:
    """Give each flight in turn the least ground delay that fits every capacity and its aircraft, or cancel it.

    Flights that the window holds to one trajectory go first, then `exempt` ones and those that may not be cancelled,
    then the rest, each group by arrival. An aircraft's earlier legs go ahead of any leg whose turn has come.
    Within a group, every queue is ranked by the `times` of the marks there, which default to the schedule: a flight
    takes the place of one that is due later, which then waits in its turn.
    The last group gets neither the `withheld` capacity, nor the earliest trajectories of the flights to `keep`.
    A flight that may not be cancelled holds in the air if it must. If it still does not fit, it overloads a cell.
    """
    network = window.network
    rank = _ranks(network, network.minutes if times is None else times)
    turns = list(_turns(window, exempt, rank[network.landing]))
    ration = _Ration(window, rank, keep)
    for group in _PINNED, _EXEMPT:
        ration.serve([flight for flight, its in turns if its == group])
    others = [flight for flight, group in turns if group == _OTHERS]
    if keep is not None:
        for flight in compress(others, keep[others]):
            ration.reserve(flight)
    if withheld is not None:
        ration.withhold(withheld)
    ration.serve(others)
    return np.array(ration.timing)


class _Ration:
    """The capacity that is left, and the timing so far. Lists are faster than arrays, one element at a time."""

    def __init__(self, window: Window, rank: Ints, keep: Flags | None) -> None:
        network = self.network = window.network
        self.room: list[int] = network.capacity.ravel().tolist()
        self.claims = Claims(network, rank)
        self.least, self.most = window.least.tolist(), window.most.tolist()
        self.floor = np.maximum.reduceat(window.least, network.takeoff).tolist()
        self.ceiling = np.minimum.reduceat(window.most, network.takeoff).tolist()
        self.may_fly, self.may_cancel = window.may_fly.tolist(), window.may_cancel.tolist()
        self.yields = self.may_cancel if keep is None else (window.may_cancel & ~keep).tolist()
        self.takeoff, self.landing = network.takeoff.tolist(), network.landing.tolist()
        self.previous, self.slack = network.previous.tolist(), network.slack.tolist()
        self.onward = {inbound: flight for flight, inbound in enumerate(self.previous)}
        self.may_repeat = network.use_mark.size > 0  # a route may enter a sector again within one period
        self.timing = [network.cancelled] * len(self.least)
        self.taken: dict[int, list[int]] = {}
        self.turn: dict[int, int] = {}
        self.displaced: list[tuple[int, int]] = []
        """The turn of each flight that must go again, and the least ground delay that it may then have."""

    def reserve(self, flight: int) -> None:
        if self.may_fly[flight]:
            cells = self._cells(flight, self.least[self.takeoff[flight] : self.landing[flight] + 1])
            if self._fits(cells):
                self._take(flight, cells)

    def withhold(self, capacity: Ints) -> None:
        for cell in np.flatnonzero(capacity).tolist():
            self.room[cell] -= int(capacity.flat[cell])

    def serve(self, flights: list[int]) -> None:
        """Place a group of flights. Those that are displaced go again, and at the end any gaps they left are closed."""
        self.turn = {flight: position for position, flight in enumerate(flights)}
        gaps = False
        for position, flight in enumerate(flights):
            self._place(flight, 0)
            while self.displaced:
                gaps = True
                earlier, soonest = heappop(self.displaced)
                self._place_again(flights[earlier], soonest, position)
        self.claims.close()
        while gaps:
            flights = [flight for flight in flights if self.timing[self.landing[flight]]]
            gaps = sum(map(self._move_up, flights)) > 0

    def _ready(self, flight: int) -> int:
        """The least ground delay that a flight's window and aircraft allow, which is `cancelled` if they allow none."""
        cancelled, inbound = self.network.cancelled, self.previous[flight]
        least: int = self.least[self.takeoff[flight]] if self.may_fly[flight] else cancelled
        if inbound < 0:
            return least
        lands: int = self.timing[self.landing[inbound]]
        return cancelled if lands == cancelled else min(max(least, lands - int(self.slack[flight])), cancelled)

    def _place(self, flight: int, soonest: int) -> None:
        first, end = self.takeoff[flight], self.landing[flight] + 1
        if flight in self.taken:
            self._release(flight)
        ready = max(self._ready(flight), soonest)
        if self.floor[flight] <= ready <= self.ceiling[flight]:  # most flights fit at once, so that is tried directly
            cells = self.claims.cells(flight, ready)
            if self._fits(cells):
                self._fly(flight, [ready] * (end - first), cells)
                return
        for delays, anyhow in self._trajectories(flight, ready) if ready < self.network.cancelled else ():
            cells = self._cells(flight, delays)
            if anyhow or self._fits(cells) or (delays[0] == delays[-1] and self._displace(flight, cells)):
                self._fly(flight, delays, cells)
                return
        self.timing[first:end] = [self.network.cancelled] * (end - first)

    def _place_again(self, flight: int, soonest: int, served: int) -> None:
        """Place a displaced flight, and then those of its aircraft's later legs that can no longer leave as placed."""
        self._place(flight, soonest)
        while (leg := self.onward.get(flight)) is not None and self.turn.get(leg, served + 1) <= served:
            if self.timing[self.takeoff[leg]] >= self._ready(leg):
                return
            self._place(flight := leg, 0)

    def _displace(self, flight: int, cells: list[int]) -> bool:
        """Make room in every full cell by displacing the last flight there, if that one is due later in each."""
        last, room = [], self.room
        for cell, rank in zip(cells, self.claims.ranks(flight), strict=True):
            if room[cell] <= 0:
                other_rank, other = self.claims.last(cell)
                if other_rank < rank or room[cell] < 0 or self._brings(other, flight):
                    return False
                last.append((cell, other))
        for cell, other in last:
            if self.room[cell] <= 0:
                heappush(self.displaced, (self.turn[other], self.timing[self.takeoff[other]] + 1))
                self._release(other)
        return self._fits(cells)

    def _brings(self, other: int, flight: int) -> bool:
        """Whether `other` is an earlier leg of the same aircraft."""
        while flight >= 0 and flight != other:
            flight = self.previous[flight]
        return flight >= 0

    def _move_up(self, flight: int) -> bool:
        """Give a flight the least ground delay that fits as things stand, if that is less than it has."""
        own = self.taken.get(flight, [])
        latest = min(self.timing[self.takeoff[flight]] - 1, self.ceiling[flight])
        for ground in self._unblocked(flight, range(self._ready(flight), latest + 1), own):
            delays = self._waiting(flight, ground)
            cells = self._cells(flight, delays)
            self._release(flight)
            if self._fits(cells):
                self._fly(flight, delays, cells)
                return True
            self._take(flight, own)
        return False

    def _unblocked(self, flight: int, grounds: range, own: list[int]) -> Iterator[int]:
        """The ground delays with which a flight would meet no full cell but its `own`."""
        room, scheduled = self.room, self.claims.cells(flight, 0)
        for ground in grounds:
            if ground >= self.floor[flight]:
                cells, shift = scheduled, ground
            else:
                cells, shift = self._cells(flight, self._waiting(flight, ground)), 0
            for cell in cells:
                if room[cell + shift] <= 0 and cell + shift not in own:
                    break
            else:
                yield ground

    def _waiting(self, flight: int, ground: int) -> list[int]:
        """The earliest trajectory with so much ground delay."""
        first, end = self.takeoff[flight], self.landing[flight] + 1
        return [ground] * (end - first) if ground >= self.floor[flight] else _held(self.least[first:end], 0, ground)

    def _trajectories(self, flight: int, ready: int) -> Iterator[tuple[list[int], bool]]:
        """The ways to fly in order of preference, and whether one is the last resort."""
        span = slice(self.takeoff[flight], self.landing[flight] + 1)
        for ground in range(ready, self.ceiling[flight] + 1):
            yield self._waiting(flight, ground), False
        if not self.may_cancel[flight]:
            floor, ceiling = self.least[span], self.most[span]
            earliest = _held(floor, 0, min(ready, ceiling[0]))
            for delay in range(earliest[0] + 1, ceiling[-1] + 1):
                for mark in range(len(floor) - 1, 0, -1):
                    if earliest[mark] < delay <= min(ceiling[mark:]):
                        yield _held(earliest, mark, delay), False
            yield earliest, True

    def _cells(self, flight: int, delays: list[int]) -> list[int]:
        if delays[0] == delays[-1]:
            return self.claims.cells(flight, delays[0])
        network = self.network
        return [
            network.resource_index[resource] * network.periods + period - network.first_period
            for resource, period in network.scenario.cells(network.scenario.flights[flight], delays)
        ]

    def _fits(self, cells: list[int]) -> bool:
        room = self.room
        for cell in cells:
            if room[cell] <= 0:
                return False
        twice = self.may_repeat and len(set(cells)) < len(cells)
        return not twice or all(room[cell] >= cells.count(cell) for cell in cells)

    def _fly(self, flight: int, delays: list[int], cells: list[int]) -> None:
        self.timing[self.takeoff[flight] : self.landing[flight] + 1] = delays
        self._take(flight, cells)
        if self.yields[flight] and delays[0] == delays[-1]:
            self.claims.hold(flight, delays[0])

    def _take(self, flight: int, cells: list[int]) -> None:
        room, self.taken[flight] = self.room, cells
        for cell in cells:
            room[cell] -= 1

    def _release(self, flight: int) -> None:
        """Give a flight's capacity back. Its timing stays for now, so that its later legs wait for it to be placed."""
        cells = self.taken.pop(flight, [])
        self.claims.release(flight, cells)
        for cell in cells:
            self.room[cell] += 1


def _held(floor: list[int], mark: int, delay: int) -> list[int]:
    """The earliest trajectory above `floor` that has at least `delay` from `mark` on."""
    return [*floor[:mark], *accumulate([max(delay, floor[mark]), *floor[mark + 1 :]], max)]


def _ranks(network: Network, times: Floats) -> Ints:
    """Each mark's place when all are sorted by `times`, then by their flights' scheduled arrivals and names."""
    by_name = np.argsort([network.index[name] for name in sorted(network.index)])
    order = np.lexsort((by_name[network.flight], network.minutes[network.landing][network.flight], times))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    return rank


def _turns(window: Window, exempt: Flags | None, rank: Ints) -> Iterator[tuple[int, int]]:
    """Each flight in its turn, with the group whose turn it is."""
    network = window.network
    pinned = ~window.may_cancel & np.logical_and.reduceat(window.least == window.most, network.takeoff)
    early = ~window.may_cancel if exempt is None else exempt | ~window.may_cancel
    groups = np.where(pinned, _PINNED, np.where(early, _EXEMPT, _OTHERS))
    group, previous, placed = groups.tolist(), network.previous.tolist(), {-1}
    for due in np.lexsort((rank, groups)).tolist():
        waiting, flight = [], due
        while flight not in placed:
            placed.add(flight)
            waiting.append((flight, group[due]))
            flight = previous[flight]
        yield from reversed(waiting)
