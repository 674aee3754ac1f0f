"""Kernels for one aircraft's day, which is a shortest path over (mark, delay) with cancellation as the last delay.

Here flights are *legs*, and legs and marks are numbered aircraft by aircraft, so that a day lies together in memory.
A table that is called `ahead` or `own` begins at the aircraft's first mark.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairsky.model.arrays import Floats, Ints, spans
from fairsky.model.network import Network
from fairsky.solve.kernel import kernel, unsigned


class Routes(NamedTuple):
    """A network as the kernels see it. `marks` has the network's number for each mark.

    `aircraft` holds each aircraft's first leg and `takeoff` each leg's first mark, both with one more at the end.
    A mark `enters` and `leaves` a sector and `uses` an airport. Those three hold the cell of the undelayed mark, which
    lies in an extra row of cells if there is no such resource. Its cells of flows and entries are in `further`, from
    `first_further[mark]` up to that of the next mark.
    """

    marks: Ints
    aircraft: Ints
    takeoff: Ints
    slack: Ints
    enters: NDArray[np.uint32]
    leaves: NDArray[np.uint32]
    uses: NDArray[np.uint32]
    first_further: NDArray[np.uint32]
    further: NDArray[np.uint32]

    @classmethod
    def of(cls, network: Network) -> "Routes":
        """The routes of a network."""
        leg, marks = spans(network.takeoff[network.legs], network.landing[network.legs] + 1)
        airport = np.full(len(marks), -1)
        airport[network.takeoff], airport[network.landing] = network.origin, network.destination
        cells = (
            resource % (len(network.resources) + 1) * network.periods + network.due - network.first_period
            for resource in (network.sector, np.roll(network.sector, 1), airport)
        )
        takeoff = np.searchsorted(leg, np.arange(len(network.legs) + 1))
        slack = np.append(network.slack[network.legs], 0)
        enters, leaves, uses = (each[marks].astype(np.uint32) for each in cells)
        counts = np.bincount(network.use_mark, minlength=len(marks))
        _, use = spans((np.cumsum(counts) - counts)[marks], np.cumsum(counts)[marks])
        first_further = np.append(0, np.cumsum(counts[marks])).astype(np.uint32)
        further = (
            network.use_resource[use] * network.periods + network.due[network.use_mark[use]] - network.first_period
        )
        return cls(
            marks, network.aircraft, takeoff, slack, enters, leaves, uses, first_further, further.astype(np.uint32)
        )

    def scratch(self, width: int) -> Floats:
        """A table with room for any one aircraft."""
        return np.zeros((int(np.diff(self.takeoff[self.aircraft]).max()) + 1, width))


@kernel
def look_ahead(routes: Routes, aircraft: int, ahead: Floats) -> None:
    """Add to the cost of each delay at each mark the least cost of the rest of the aircraft's day."""
    cancelled, first = ahead.shape[1] - 1, routes.takeoff[routes.aircraft[aircraft]]
    for leg in range(routes.aircraft[aircraft + 1] - 1, routes.aircraft[aircraft] - 1, -1):
        landing = routes.takeoff[leg + 1] - 1 - first
        if leg + 1 < routes.aircraft[aircraft + 1]:
            cost, after, ready = ahead[landing], ahead[landing + 1], cancelled
            least = after[cancelled]
            cost[cancelled] += least
            for delay in range(cancelled - 1, -1, -1):
                while ready > max(0, delay - routes.slack[leg + 1]):
                    ready -= 1
                    least = after[unsigned(ready)] if after[unsigned(ready)] < least else least
                cost[unsigned(delay)] += least
        for mark in range(landing - 1, routes.takeoff[leg] - 1 - first, -1):
            cost, after, least = ahead[mark], ahead[mark + 1], np.inf
            cost[cancelled] += after[cancelled]
            for step in range(cancelled):
                at = unsigned(cancelled - 1 - step)
                least = after[at] if after[at] < least else least
                cost[at] += least


@kernel
def follow(routes: Routes, aircraft: int, ahead: Floats, timing: Ints) -> float:
    """Write the cheapest day into `timing`, given the costs of `look_ahead`, and return what it costs."""
    cancelled, first, delay = ahead.shape[1] - 1, routes.takeoff[routes.aircraft[aircraft]], 0
    for leg in range(routes.aircraft[aircraft], routes.aircraft[aircraft + 1]):
        if delay < cancelled:
            delay = min(max(0, delay - routes.slack[leg]), cancelled)
        end = cancelled + 1
        for mark in range(routes.takeoff[leg], routes.takeoff[leg + 1]):
            cost = ahead[mark - first]
            least = cost[delay] - 1e-9
            for later in range(delay + 1, end):
                if cost[unsigned(later)] < least:
                    delay, least = later, cost[unsigned(later)] - 1e-9
            timing[mark], end = delay, cancelled
    total: float = ahead[0, timing[first]]
    return total


@kernel
def _charge(routes: Routes, first: int, end: int, table: Floats, tolls: Floats, own: Floats) -> None:
    """A sector's toll is the sum of its prices from that period on: it is paid on entry, and got back on leaving."""
    cancelled = table.shape[1] - 1
    for mark in range(first, end):
        enters, leaves, uses = routes.enters[mark], routes.leaves[mark], routes.uses[mark]
        plain, cost, delay = table[mark], own[mark - first], unsigned(0)
        cost[cancelled] = plain[cancelled]
        while delay < cancelled:
            cost[delay] = plain[delay] + tolls[enters + delay] - tolls[leaves + delay] + tolls[uses + delay]
            delay = unsigned(delay + 1)
    if len(routes.further):
        charge_further(routes, first, end, tolls, own)


@kernel
def charge_further(routes: Routes, first: int, end: int, tolls: Floats, own: Floats) -> None:
    """Add the tolls of flows and entries to the costs of the marks from `first` up to `end`."""
    for mark in range(first, end):
        for use in range(routes.first_further[mark], routes.first_further[mark + 1]):
            for delay in range(own.shape[1] - 1):
                own[mark - first, delay] += tolls[routes.further[use] + unsigned(delay)]


@kernel
def cheapest_days(routes: Routes, table: Floats, tolls: Floats, ahead: Floats, timing: Ints, totals: Floats) -> None:
    """Find every aircraft's cheapest day under some tolls, and what it costs."""
    for aircraft in range(len(totals)):
        first, end = routes.takeoff[routes.aircraft[aircraft]], routes.takeoff[routes.aircraft[aircraft + 1]]
        _charge(routes, first, end, table, tolls, ahead)
        look_ahead(routes, aircraft, ahead)
        totals[aircraft] = follow(routes, aircraft, ahead, timing)


@kernel
def cheapest_through(
    routes: Routes, table: Floats, tolls: Floats, own: Floats, through: Floats, holding: Floats
) -> None:
    """Find the cost of an aircraft's cheapest day `through` each delay at each mark, and `holding` before each mark."""
    cancelled = table.shape[1] - 1
    for aircraft in range(len(routes.aircraft) - 1):
        first, end = routes.takeoff[routes.aircraft[aircraft]], routes.takeoff[routes.aircraft[aircraft + 1]]
        ahead, leg = through[first:end], routes.aircraft[aircraft]
        _charge(routes, first, end, table, tolls, own)
        _charge(routes, first, end, table, tolls, ahead)
        look_ahead(routes, aircraft, ahead)
        for mark in range(1, end - first):
            boards = mark + first == routes.takeoff[leg + 1]
            leg += boards
            slack, least, seen = routes.slack[leg] if boards else 0, np.inf, 0
            for delay in range(cancelled + 1):
                last = min(delay + slack, cancelled - 1)
                if delay == cancelled:
                    last, least = (cancelled, least) if boards else (-1, own[mark - 1, cancelled])
                elif not boards:
                    holding[first + mark] = min(holding[first + mark], least + ahead[mark, delay])
                while seen <= last:
                    least = min(least, own[mark - 1, seen])
                    seen += 1
                own[mark, delay] += least
                ahead[mark, delay] += least
