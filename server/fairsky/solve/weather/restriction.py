"""The part of the space of policies that is searched: those near the robust plan."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Flags, Ints
from fairsky.model.window import Window

_SMALL = 4000
"""A policy with at most this many variables is searched in full."""
_LARGE = 500_000
"""A search with more variables than this would not fit in memory."""


class Restriction(NamedTuple):
    """Plans within `window`, in which only the `adaptive` flights respond to the weather.

    `margin` is by how many periods a flight may land later than in the robust plan, or None if nothing is ruled out.
    """

    window: Window
    adaptive: Flags
    margin: int | None

    @property
    def enough(self) -> float:
        """The gap to the relaxation within which a proof is not worth its time, as it would only cover this part."""
        return {None: 0.0, 0: 0.05}.get(self.margin, 0.01)


def restrictions(whole: Window, robust: Ints, uncertain: Flags, copies: int, margin: int) -> list[Restriction]:
    """Ever wider restrictions of the plans in `whole`, each of which holds the robust plan and the last one.

    `uncertain` flags cells as the network's `capacity` holds them. An adaptive variable counts `copies` times.
    """
    everything = Restriction(whole, np.ones_like(whole.may_fly), None)
    steps = [_near(whole, robust, uncertain, periods) for periods in sorted({0, min(margin, 1), margin})]
    if _size(everything, copies) <= _SMALL:
        return [everything]
    if margin >= whole.network.cancelled - 1:
        steps[-1] = everything
    return [step for step in steps if _size(step, copies) <= _LARGE]


def _size(restriction: Restriction, copies: int) -> float:
    """The variables of a search. One that is shared still takes some memory for each copy while it is built."""
    window = restriction.window
    counts = np.where(restriction.adaptive[window.network.flight], copies, max(1, copies / 20))
    return float((window.most - window.least) @ counts)


def _near(whole: Window, robust: Ints, uncertain: Flags, margin: int) -> Restriction:
    network, late = whole.network, robust[whole.network.landing]
    most = np.minimum(whole.most, late[network.flight] + margin)
    window = replace(whole, most=most, may_cancel=late == network.cancelled)
    return Restriction(window, within_reach(window, late > 0, uncertain), margin)


def within_reach(window: Window, delayed: Flags, uncertain: Flags) -> Flags:
    """Flights that can meet the weather or are delayed once it has begun, and the later legs that they can delay."""
    network = window.network
    resources, enter, leave, lag = network.stays()
    earliest, latest = network.due - network.first_period, network.due + window.most - network.first_period
    before = np.pad(np.cumsum(uncertain, axis=1), ((0, 0), (1, 0)))
    meets = before[resources, latest[leave] + lag] > before[resources, earliest[enter]]
    reached: Flags = delayed & (before.sum(axis=0)[latest[network.landing] + 1] > 0)
    reached[network.flight[enter[meets]]] = True
    for leg in network.legs[network.previous[network.legs] >= 0]:
        inbound = network.previous[leg]
        holds_up = window.may_cancel[inbound] or window.most[network.landing[inbound]] > network.slack[leg]
        reached[leg] |= reached[inbound] and holds_up
    return reached
