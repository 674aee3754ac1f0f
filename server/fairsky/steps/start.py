"""A first plan that keeps the promises, by ration-by-schedule where that can."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.window import Window, earliest, tightened
from fairsky.practice.rbs import ration_by_schedule
from fairsky.solve.clock import Clock
from fairsky.steps.pledges import Pledges
from fairsky.steps.strain import Strain
from fairsky.steps.timeline import Timeline

_RELIEF_SHARE = 0.8
"""Of the time that is left. To keep a promise matters more than to save delay afterwards."""
_ROUNDS = 8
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
    pledges = pledges._replace(bargained=pledges.bargained & ~pledges.missed(earliest(loose)))
    tried = list(_rationed(loose, now, queueing, Strain(known, pledges), in_force))
    live = pledges._replace(swaps=pledges.swaps.among(pledges.swaps.flown(network, tried[0])))
    strain = Strain(known, live)
    timing = min(tried, key=strain.shortfalls) if len(tried) > 1 else tried[0]
    if not any(strain.shortfalls(timing)):
        return Start(timing, pledges.kept_by(timing))
    from fairsky.steps.relief import relieve  # only now, since the solver is slow to load

    firm = _pinned(loose, now, now.leaving)
    window, needed = _in_time_or_absent(loose, firm, live)
    too_late = (timing > window.most)[network.landing]
    timing = np.where(too_late[network.flight], network.cancelled, timing)
    searching = clock.part(_RELIEF_SHARE * clock.remaining)
    timing, proven = relieve(window, needed, timing, _moves(now, needed), strain, searching)

    flown, rest = timing[network.landing] < network.cancelled, _no_earlier(firm, now)
    settled = _with_aircraft(firm, pledges.kept_by(timing).flights & flown)
    no_room = (live.swapped() & ~flown) | (pledges.swapped() & (tried[0][network.landing] == network.cancelled))
    rest = replace(rest, may_fly=rest.may_fly & ~no_room)  # or such a flight might come back out of order
    timing = queueing.ration(Window.at(network, timing).where(settled, rest))
    return Start(timing, pledges.kept_by(timing), proven)


def _rationed(loose: Window, now: Timeline, queueing: Queueing, strain: Strain, in_force: Ints) -> Iterator[Ints]:
    """Ever more timings in which flights keep their turn, until one keeps everything or no more can be done.

    A flight that is about to leave into an overloaded cell may wait after all. One that would miss its bargain goes
    ahead, unless it overloads a cell by that. One that would pass its swap waits.
    """
    network, pledges, pinned = loose.network, strain.pledges, now.leaving
    window = _no_earlier(_pinned(loose, now, pinned), now)
    ahead, given_up = np.zeros((2, len(pinned)), dtype=bool)
    behind = np.zeros_like(network.slack)
    yield (timing := queueing.ration(window))
    for _ in range(_ROUNDS):
        crowded, crossed = strain.crowded(timing), pledges.swaps.among(pledges.crossed(timing))
        if (pinned & crowded).any():
            pinned = pinned & ~crowded
            window = _no_earlier(_pinned(loose, now, pinned), now)
        else:
            missed = pledges.missed(timing) & ~given_up
            if not ((ahead & crowded).any() or missed.any() or crossed.size):
                return
            given_up = given_up | (ahead & crowded) | (missed & pledges.missed(earliest(window)))
            ahead = (ahead | missed) & ~given_up
        wait = network.due[crossed.first] + timing[crossed.first] - network.due[crossed.second]
        np.maximum.at(behind, network.flight[crossed.second], wait)
        floor = np.where(ahead[network.flight], np.minimum(in_force, pledges.deadline[network.flight]), 0)
        limited = pledges._replace(bargained=ahead).limiting(window)
        yield (timing := queueing.ration(_waiting(limited, np.maximum(floor, behind[network.flight]))))


def _pinned(loose: Window, now: Timeline, flights: Flags) -> Window:
    """The plans of a window in which some flights stay as they stand, and all that are about to leave fly."""
    flying = replace(loose, may_cancel=loose.may_cancel & ~now.leaving)
    return tightened(Window.at(loose.network, now.timing).where(flights, flying))


def _in_time_or_absent(loose: Window, firm: Window, pledges: Pledges) -> tuple[Window, Flags]:
    """The window of the search for relief, and its flights: those that must fly or have pledges, with their aircraft.

    A flight that is there only for its own bargain either keeps it or is left out, which leaves far fewer choices.
    """
    network, needed = loose.network, _with_aircraft(firm, pledges.flights)
    brings = np.isin(np.arange(len(needed)), network.previous[needed])
    alone = pledges.bargained & firm.may_cancel & ~pledges.swapped() & ~brings
    most = np.minimum(loose.most, np.where(alone, pledges.deadline, network.cancelled)[network.flight])
    return replace(loose, most=most), needed


def _moves(now: Timeline, needed: Flags) -> Floats:
    """The price of landing elsewhere than a flight stands, in periods. Moving one that is leaving outweighs all."""
    network = now.network
    away = np.abs(np.arange(network.cancelled + 1) - now.timing[network.landing, None]).astype(float)
    away[now.flown, -1] = network.cancelled
    prices = np.zeros_like(network.cost)
    prices[network.landing] = away + (now.leaving[:, None] & (away > 0)) * network.cancelled * needed.sum()
    return prices


def _waiting(window: Window, floor: Ints) -> Window:
    """The plans of a window in which each mark has at least the delay of `floor`, as far as the window goes."""
    return replace(window, least=np.clip(floor, window.least, window.most))


def _no_earlier(window: Window, now: Timeline) -> Window:
    """The plans of a window in which no flight lands earlier than it stands."""
    return replace(_waiting(window, now.timing), may_fly=window.may_fly & (now.flown | ~window.may_cancel))


def _with_aircraft(window: Window, flights: Flags) -> Flags:
    """Some flights and those that must fly in a window, with the earlier legs of their aircraft."""
    return ~tightened(replace(window, may_cancel=window.may_cancel & ~flights)).may_cancel
