"""The part of the space of policies that is searched: those near the robust plan."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Flags, Ints
from fairsky.model.window import Window


@dataclass(frozen=True)
class RestrictionParameters:
    """How much of the space of policies is searched, and how closely."""

    small: int = 4000
    """A policy with at most this many variables is searched in full."""
    large: int = 500_000
    """A search with more variables than this would not fit in memory."""
    shared_size: float = 0.05
    """What a variable that all copies share counts for in each, as it takes some memory while they are built."""
    enough_without_margin: float = 0.05
    enough_with_margin: float = 0.01
    """The gap to the relaxation at which the search of a restriction ends."""


PARAMETERS = RestrictionParameters()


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
        if self.margin is None:
            return 0.0
        return PARAMETERS.enough_with_margin if self.margin else PARAMETERS.enough_without_margin


def restrictions(whole: Window, robust: Ints, uncertain: Flags, copies: int, margin: int) -> list[Restriction]:
    """Ever wider restrictions of the plans in `whole`, each of which holds the robust plan and the last one.

    `uncertain` flags cells as the network's `capacity` holds them. An adaptive variable counts `copies` times.
    """
    everything = Restriction(whole, np.ones_like(whole.may_fly), None)
    steps = [_near(whole, robust, uncertain, periods) for periods in sorted({0, min(margin, 1), margin})]
    if _size(everything, copies) <= PARAMETERS.small:
        return [everything]
    if margin >= whole.network.cancelled - 1:
        steps[-1] = everything
    return [step for step in steps if _size(step, copies) <= PARAMETERS.large]


def _size(restriction: Restriction, copies: int) -> float:
    """The variables of a search."""
    window = restriction.window
    counts = np.where(restriction.adaptive[window.network.flight], copies, max(1, PARAMETERS.shared_size * copies))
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
