"""The earliest plan of a window, with capacities ignored."""

from dataclasses import replace

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.window import Window

_ROUNDING = 1e-9


def without_the_impossible(window: Window) -> Window:
    """The same plans, with each limit passed along its route, and each least delay on to the aircraft's next leg."""
    network = window.network
    step = network.flight * (network.cancelled + 1)
    most = np.minimum.accumulate((window.most + step)[::-1])[::-1] - step
    least, may_fly = window.least.copy(), window.may_fly.copy()
    onward = np.flatnonzero(network.previous >= 0)
    inbound, leaves = network.previous[onward], network.takeoff[onward]
    while True:
        least = np.maximum.accumulate(least + step) - step
        may_fly &= np.logical_and.reduceat(least <= most, network.takeoff)
        ready = least[network.landing[inbound]] - network.slack[onward]
        stranded = may_fly[onward] & (~may_fly[inbound] | (ready > most[leaves]))
        waits = may_fly[onward] & ~stranded & (ready > least[leaves])
        if not (stranded.any() or waits.any()):
            return replace(window, least=np.minimum(least, most), most=most, may_fly=may_fly)
        may_fly[onward[stranded]], least[leaves[waits]] = False, ready[waits]


def earliest(window: Window) -> Ints:
    """The timing that flies all that it can, as early as it can, in a window that is without the impossible."""
    return np.where(window.may_fly[window.network.flight], window.least, window.network.cancelled)


def is_cheapest(window: Window, table: Floats, timing: Ints) -> Flags:
    """Whether each flight has the cheapest take-off and landing that the window allows it, by `table`."""
    network, delays = window.network, np.arange(window.network.cancelled)

    def allowed(marks: Ints) -> Floats:
        inside = (window.least[marks, None] <= delays) & (delays <= window.most[marks, None])
        return np.where(inside, table[marks, :-1], np.inf)

    takeoff, landing = network.takeoff, network.landing
    flying = (np.minimum.accumulate(allowed(takeoff), axis=1) + allowed(landing)).min(axis=1)
    cancelling = table[takeoff, -1] + table[landing, -1]
    least = np.minimum(np.where(window.may_fly, flying, np.inf), np.where(window.may_cancel, cancelling, np.inf))
    own = table[takeoff, timing[takeoff]] + table[landing, timing[landing]]
    cheapest: Flags = (own <= least + _ROUNDING) & np.isfinite(least)
    return cheapest
