"""Kernels for one aircraft's day, which is a shortest path over (mark, delay) with cancellation as the last delay."""

from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Floats, Ints
from fairsky.model.network import Network
from fairsky.solve.kernel import kernel, unsigned


class Routes(NamedTuple):
    """A network as the kernels see it. Each mark `enters` and `leaves` a sector and `uses` an airport.

    Those three hold the cell of the undelayed mark, which lies in an extra row of cells if there is no such resource.
    """

    aircraft: Ints
    legs: Ints
    takeoff: Ints
    landing: Ints
    slack: Ints
    enters: Ints
    leaves: Ints
    uses: Ints

    @classmethod
    def of(cls, network: Network) -> "Routes":
        """The routes of a network."""
        airport = np.full(len(network.due), -1)
        airport[network.takeoff], airport[network.landing] = network.origin, network.destination
        enters, leaves, uses = (
            resource % (len(network.resources) + 1) * network.periods + network.due - network.first_period
            for resource in (network.sector, np.roll(network.sector, 1), airport)
        )
        signed = network.aircraft, network.legs, network.takeoff, network.landing, network.slack
        return cls(*(a.astype(np.int32) for a in signed), *(a.astype(np.uint32) for a in (enters, leaves, uses)))


@kernel
def look_ahead(routes: Routes, aircraft: int, table: Floats, tolls: Floats, ahead: Floats) -> None:
    """Set each `ahead[mark, delay]` of an aircraft to the least cost of its day from there on, tolls included.

    A sector's toll is the sum of its prices from that period on, which a flight pays on entry and gets back on leaving.
    """
    cancelled, onward = table.shape[1] - 1, -1
    for leg in range(routes.aircraft[aircraft + 1] - 1, routes.aircraft[aircraft] - 1, -1):
        flight = routes.legs[leg]
        landing = routes.landing[flight]
        for mark in range(landing, routes.takeoff[flight] - 1, -1):
            enters, leaves, uses = routes.enters[mark], routes.leaves[mark], routes.uses[mark]
            own, cost, after = table[mark], ahead[mark], ahead[mark + 1 if mark < landing else routes.takeoff[onward]]
            last = mark == landing and onward < 0
            least = 0.0 if last else after[cancelled]
            cost[cancelled] = own[cancelled] + least
            if mark < landing:
                least = np.inf
                for step in range(cancelled):
                    delay = unsigned(cancelled - 1 - step)
                    least = after[delay] if after[delay] < least else least
                    cost[delay] = (
                        least + own[delay] + tolls[enters + delay] - tolls[leaves + delay] + tolls[uses + delay]
                    )
                continue
            ready, slack = 0 if last else cancelled, routes.slack[onward]
            for step in range(cancelled):
                delay = unsigned(cancelled - 1 - step)
                while ready > max(0, cancelled - 1 - step - slack):
                    ready -= 1
                    least = after[ready] if after[ready] < least else least
                cost[delay] = least + own[delay] - tolls[leaves + delay] + tolls[uses + delay]
        onward = flight


@kernel
def follow(routes: Routes, aircraft: int, ahead: Floats, timing: Ints) -> float:
    """Write the cheapest day into `timing`, given the costs of `look_ahead`, and return what it costs."""
    cancelled, delay, total = ahead.shape[1] - 1, -1, 0.0
    for leg in range(routes.aircraft[aircraft], routes.aircraft[aircraft + 1]):
        flight, first = routes.legs[leg], delay < 0
        if delay < cancelled:
            delay = 0 if first else min(max(0, delay - routes.slack[flight]), cancelled)
        for mark in range(routes.takeoff[flight], routes.landing[flight] + 1):
            cost = ahead[mark]
            least = cost[delay] - 1e-9
            for later in range(delay + 1, cancelled + (mark == routes.takeoff[flight])):
                if cost[unsigned(later)] < least:
                    delay, least = later, cost[later] - 1e-9
            timing[mark] = delay
        if first:
            total = ahead[routes.takeoff[flight], timing[routes.takeoff[flight]]]
    return total


@kernel
def cheapest_days(
    routes: Routes, table: Floats, tolls: Floats, ahead: Floats, timing: Ints, totals: Floats, steps: Floats
) -> None:
    """Find every aircraft's cheapest day, and add to `steps` the change in load that it makes at each cell."""
    for aircraft in range(len(totals)):
        look_ahead(routes, aircraft, table, tolls, ahead)
        totals[aircraft] = follow(routes, aircraft, ahead, timing)
    for mark in range(len(timing)):
        if timing[mark] < table.shape[1] - 1:
            steps[routes.enters[mark] + timing[mark]] += 1
            steps[routes.leaves[mark] + timing[mark]] -= 1
            steps[routes.uses[mark] + timing[mark]] += 1


@kernel
def look_back(routes: Routes, table: Floats, tolls: Floats, ahead: Floats, behind: Floats) -> None:
    """Add to `ahead` the least cost of reaching each delay, which gives the cost of the best day that has it."""
    cancelled = table.shape[1] - 1
    for aircraft in range(len(routes.aircraft) - 1):
        for leg in range(routes.aircraft[aircraft], routes.aircraft[aircraft + 1]):
            flight = routes.legs[leg]
            for mark in range(routes.takeoff[flight], routes.landing[flight] + 1):
                boards = mark == routes.takeoff[flight]
                for delay in range(cancelled + 1):
                    behind[mark, delay] = table[mark, delay]
                    if delay < cancelled:
                        behind[mark, delay] += tolls[routes.enters[mark] + delay] + tolls[routes.uses[mark] + delay]
                        behind[mark, delay] -= tolls[routes.leaves[mark] + delay]
                if boards and leg == routes.aircraft[aircraft]:
                    continue
                before = routes.landing[routes.legs[leg - 1]] if boards else mark - 1
                slack, least, seen = routes.slack[flight] if boards else 0, np.inf, 0
                for delay in range(cancelled + 1):
                    last = min(delay + slack, cancelled - 1)
                    if delay == cancelled:
                        last, least = (cancelled, least) if boards else (-1, behind[before, cancelled])
                    while seen <= last:
                        least = min(least, behind[before, seen])
                        seen += 1
                    behind[mark, delay] += least
                    ahead[mark, delay] += least
