"""Kernels that lift one aircraft out of a plan and put back its cheapest day. Marks are numbered as in `Routes`."""

from typing import Any, NamedTuple

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.solve.kernel import kernel, unsigned
from fairsky.solve.paths import Routes, charge_further, follow, look_ahead

_IN: Any = np.int64(1)  # not literals, for each of which Numba would compile a kernel anew
_STAY: Any = np.int64(0)
_OUT: Any = np.int64(-1)


class Traffic(NamedTuple):
    """A plan that may overload cells: its `timing`, each cell's `room`, and the `toll` for one more flight there.

    A cell's toll is its `price`, plus its `stiffness` for each flight past the capacity, and never negative.
    """

    timing: Ints
    room: Ints
    price: Floats
    stiffness: Floats
    toll: Floats


class Order(NamedTuple):
    """The queues in which order counts.

    A mark stands in the places from `first[mark]` up to `first[mark + 1]`. Each is in some `cohort`, which is the
    marks of one queue that are due in one period, and pays `per_reversal` and `per_period` for disorder.
    `disorder[cohort, delay]` is what one of the cohort's marks would pay at that delay, as the others stand.
    """

    first: Ints
    cohort: Ints
    per_reversal: Floats
    per_period: Floats
    disorder: Floats


@kernel
def enter(routes: Routes, traffic: Traffic, order: Order) -> None:
    """Add every aircraft to empty cells and queues."""
    for aircraft in range(len(routes.aircraft) - 1):
        _occupy(routes, traffic, aircraft, order.disorder.shape[1], _IN)
    for mark in range(len(traffic.timing)):
        _stand(order, mark, traffic.timing[mark], _IN)


@kernel
def sweep(
    routes: Routes,
    traffic: Traffic,
    order: Order,
    turns: Ints,
    restless: Flags,
    table: Floats,
    noise: Floats,
    own: Floats,
    days: Ints,
) -> None:
    """Give each aircraft in turn its cheapest day, if it is `restless` or in an overloaded cell.

    `noise[leg, delay]` adds to the cost of each landing.
    """
    cancelled, timing = table.shape[1] - 1, traffic.timing
    for aircraft in turns:
        if not restless[aircraft] and _occupy(routes, traffic, aircraft, cancelled, _STAY) >= 0:
            continue
        _occupy(routes, traffic, aircraft, cancelled, _OUT)
        _charge(routes, traffic, order, aircraft, table, noise, own)
        look_ahead(routes, aircraft, own)
        follow(routes, aircraft, own, days)
        for mark in range(routes.takeoff[routes.aircraft[aircraft]], routes.takeoff[routes.aircraft[aircraft + 1]]):
            if days[mark] != timing[mark]:
                _stand(order, mark, timing[mark], _OUT)
                _stand(order, mark, days[mark], _IN)
                timing[mark] = days[mark]
        _occupy(routes, traffic, aircraft, cancelled, _IN)


@kernel
def _occupy(routes: Routes, traffic: Traffic, aircraft: int, cancelled: int, count: int) -> int:
    """Add an aircraft's day to its cells `count` times, and return the least room that this leaves, up to 0."""
    timing, least = traffic.timing, 0
    room, price, stiffness, toll = traffic.room, traffic.price, traffic.stiffness, traffic.toll

    def take(cell: int) -> int:  # Numba inlines a closure, where a kernel would cost a call for each cell
        if count:
            room[cell] -= count
            owed = price[cell] + stiffness[cell] * (0.5 - room[cell])
            toll[cell] = owed if owed > 0 else 0.0
        left: int = room[cell]
        return left

    for leg in range(routes.aircraft[aircraft], routes.aircraft[aircraft + 1]):
        takeoff, landing = routes.takeoff[leg], routes.takeoff[leg + 1] - 1
        if timing[takeoff] == cancelled:
            break
        for mark in range(takeoff - 1, landing + 1):
            if takeoff <= mark < landing:
                cell, end = routes.enters[mark] + timing[mark], routes.leaves[mark + 1] + timing[mark + 1]
            else:
                cell = routes.uses[max(mark, takeoff)] + timing[max(mark, takeoff)]
                end = cell + 1
            while cell < end:
                least = min(least, take(unsigned(cell)))
                cell += 1
        if len(routes.further):
            for mark in range(takeoff, landing + 1):
                for use in range(routes.first_further[mark], routes.first_further[mark + 1]):
                    least = min(least, take(unsigned(routes.further[use] + timing[mark])))
    return least


@kernel
def _stand(order: Order, mark: int, delay: int, count: int) -> None:
    longest = order.disorder.shape[1] - 1
    for place in range(order.first[mark], order.first[mark + 1] if delay <= longest else 0):
        cohort, fixed, rate = order.cohort[place], count * order.per_reversal[place], count * order.per_period[place]
        for ahead in range(1, longest - delay):
            for other in range(ahead + delay + 1, longest + 1):
                order.disorder[cohort - ahead, other] += fixed + rate * (other - ahead - delay)
        for behind in range(1, delay):
            for other in range(delay - behind):
                order.disorder[cohort + behind, other] += fixed + rate * (delay - behind - other)


@kernel
def _charge(
    routes: Routes, traffic: Traffic, order: Order, aircraft: int, table: Floats, noise: Floats, own: Floats
) -> None:
    """Each mark pays for what it uses, and for the sector that it leaves from that sector's scheduled entry on."""
    cancelled, toll, first = table.shape[1] - 1, traffic.toll, routes.takeoff[routes.aircraft[aircraft]]
    for leg in range(routes.aircraft[aircraft], routes.aircraft[aircraft + 1]):
        for mark in range(routes.takeoff[leg], routes.takeoff[leg + 1]):
            enters, leaves, uses = routes.enters[mark], routes.leaves[mark], routes.uses[mark]
            plain, cost, total = table[mark], own[mark - first], 0.0
            for cell in range(routes.enters[mark - 1] if mark > routes.takeoff[leg] else leaves, leaves):
                total += toll[cell]
            for step in range(cancelled):
                delay = unsigned(step)
                cost[delay] = plain[delay] + total + toll[uses + delay]
                total += toll[leaves + delay] - toll[enters + delay]
            cost[cancelled] = plain[cancelled]
            for place in range(order.first[mark], order.first[mark + 1]):
                for step in range(cancelled):
                    cost[step] += order.disorder[order.cohort[place], step]
        for step in range(cancelled):
            own[routes.takeoff[leg + 1] - 1 - first, step] += noise[leg, step]
    if len(routes.further):
        charge_further(routes, first, routes.takeoff[routes.aircraft[aircraft + 1]], toll, own)
