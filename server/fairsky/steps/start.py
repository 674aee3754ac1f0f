"""A first plan that keeps the promises, by ration-by-schedule where that can."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.window import Window, earliest, tightened
from fairsky.practice.rbs import ration_by_schedule
from fairsky.solve.clock import Clock
from fairsky.steps.pledges import Pledges
from fairsky.steps.timeline import Timeline

_ROUNDS = 4
"""So many times the queues are rationed again, each time with the pledges that broke held more tightly."""


class Queueing(NamedTuple):
    """Who goes first: the arguments of `ration_by_schedule`."""

    exempt: Flags
    outside: Flags
    times: Floats
    withheld: Ints

    def ration(self, window: Window) -> Ints:
        """The timing that these rules give in a window."""
        return ration_by_schedule(window, self.exempt, self.outside, times=self.times, withheld=self.withheld)


class Start(NamedTuple):
    """A timing, the pledges that can be kept, and whether it is proven that no timing gives up less."""

    timing: Ints
    pledges: Pledges
    proven: bool = True


def first_timing(
    loose: Window, now: Timeline, queueing: Queueing, pledges: Pledges, known: Ints, in_force: Ints, clock: Clock
) -> Start:
    """A timing in `loose` in which no flight is earlier than it stands, and none about to leave moves, unless it must.

    If that breaks a pledge or overloads a cell, a solver finds the least that must give way. `known` is the capacity
    without the weather's margin, and `in_force` the timing of the plan that made the pledges.
    """
    network = loose.network
    firm = tightened(Window.at(network, now.timing).where(now.leaving, loose))
    pledges = pledges._replace(bargained=pledges.bargained & ~pledges.missed(earliest(loose)))
    timing = _rationed(_no_earlier(firm, now), queueing, pledges, in_force)
    if not (pledges.unkept(timing).any() or (network.load(timing) > network.capacity).any()):
        return Start(timing, pledges)
    from fairsky.steps.relief import Strain, relieve  # only now, since the solver is slow to load

    live = pledges._replace(swaps=pledges.swaps.among(pledges.swaps.flown(network, timing)))
    needed, grounded = (
        _with_aircraft(firm, live.flights),
        pledges.swapped() & (timing[network.landing] == network.cancelled),
    )
    timing, proven = relieve(loose, needed, timing, now.leaving, Strain(known, live), clock.part(clock.remaining / 2))
    flown = timing[network.landing] < network.cancelled
    settled = _with_aircraft(firm, pledges.kept_by(timing).flights & flown)
    rest = _no_earlier(firm, now)
    rest = replace(rest, may_fly=rest.may_fly & ~grounded & (flown | ~live.swapped()))
    timing = queueing.ration(Window.at(network, timing).where(settled, rest))
    return Start(timing, pledges.kept_by(timing), proven)


def _rationed(window: Window, queueing: Queueing, pledges: Pledges, in_force: Ints) -> Ints:
    """Flights keep their turn. One that would miss its bargain goes ahead, and one that would pass its swap waits."""
    network, timing = window.network, queueing.ration(window)
    for _ in range(_ROUNDS):
        if not pledges.unkept(timing).any():
            break
        missed = pledges.missed(timing) & ~pledges.missed(earliest(window))
        floor = np.where(missed[network.flight], np.minimum(in_force, pledges.deadline[network.flight]), 0)
        crossed = pledges.swaps.among(pledges.crossed(timing))
        behind = np.zeros_like(network.slack)
        wait = network.due[crossed.first] + timing[crossed.first] - network.due[crossed.second]
        np.maximum.at(behind, network.flight[crossed.second], wait)
        window = pledges._replace(bargained=missed).limiting(window)
        window = _waiting(window, np.maximum(floor, behind[network.flight]))
        timing = queueing.ration(window)
    return timing


def _waiting(window: Window, floor: Ints) -> Window:
    """The plans of a window in which each mark has at least the delay of `floor`, as far as the window goes."""
    return replace(window, least=np.clip(floor, window.least, window.most))


def _no_earlier(window: Window, now: Timeline) -> Window:
    """The plans of a window in which no flight lands earlier than it stands."""
    return replace(_waiting(window, now.timing), may_fly=window.may_fly & (now.flown | ~window.may_cancel))


def _with_aircraft(window: Window, flights: Flags) -> Flags:
    """Some flights and those that must fly in a window, with the earlier legs of their aircraft."""
    return ~tightened(replace(window, may_cancel=window.may_cancel & ~flights)).may_cancel
