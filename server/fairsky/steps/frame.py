"""The plans that a program allows, and a first one of them."""

import copy
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import compress
from typing import NamedTuple

import numpy as np

from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Delays
from fairsky.domain.errors import InputWarning
from fairsky.domain.plan.settings import Settings
from fairsky.model.arrays import Flags, Ints
from fairsky.model.network import UNLIMITED, Network
from fairsky.model.window import Window, tightened
from fairsky.practice.rbs import ration_by_schedule
from fairsky.solve.clock import Clock
from fairsky.steps.standing import Situation


class Frame(NamedTuple):
    """A window and the plan in it that ration-by-schedule gives.

    That plan is `overloaded` only if the flights that cannot be cancelled do not fit. `proven` says that no plan has
    less overload.
    """

    window: Window
    start: Ints
    overloaded: bool = False
    proven: bool = True

    def roomy(self, held: Ints | int = 0) -> Window:
        """The window with `held` capacity taken out, and with room in every cell for what the start puts there."""
        if not (self.overloaded or np.any(held)):
            return self.window
        network = copy.copy(self.window.network)
        network.capacity = np.maximum(network.capacity - held, network.load(self.start))
        return replace(self.window, network=network)


def program_window(network: Network, settings: Settings) -> Window:
    """Every first plan of the day that the program of `settings` allows."""
    if settings.program == Program():
        return Window.whole(network)
    return frame(network, settings.program, {}, (), Clock()).window


def frame(
    network: Network,
    program: Program,
    standing: Mapping[str, Delays | None],
    withdrawn: Iterable[str],
    clock: Clock,
    notice_minutes: float | None = None,
) -> Frame:
    """What a program leaves open, given the flights whose trajectories are `standing` or that are `withdrawn`.

    Exempt flights and those outside the program get no later than ration-by-schedule puts them. It gives them first
    call on capacity, so only one another or a late aircraft can delay them. With a notice, this is a revision: flights
    about to leave move only to avoid an overload, and those in the air may hold. Without one, these are exempt.
    """
    if program == Program() and not (standing or withdrawn):
        return Frame(window := Window.whole(network), ration_by_schedule(window))
    scenario = network.scenario
    if program.now and not standing:
        standing = _history(network, program.now)
    now = Situation(network, standing, withdrawn, program.now, notice_minutes or 0)
    stands = Window.at(network, now.timing)
    loose = tightened(stands.where(now.flags(program.frozen) & ~now.left, now.window))
    exempt = now.flags(program.spared(scenario)) | (now.left & (notice_minutes is None))
    outside = ~now.flags(program.controlled(scenario, standing)) & ~now.left
    firm = tightened(stands.where(now.leaving, loose))
    start = ration_by_schedule(_no_earlier(firm, now), exempt, outside)
    proven = True
    if overloaded := _overloads(network, start):
        from fairsky.steps.relief import relieve

        timing, proven = relieve(loose, ~firm.may_cancel, start, now.leaving, clock.part(clock.remaining / 2))
        settled = Window.at(network, timing).where(~firm.may_cancel, _no_earlier(firm, now))
        start = ration_by_schedule(settled, exempt, outside)
        overloaded = _overloads(network, start)
    stays = np.logical_and.reduceat(start == now.timing, network.takeoff)
    _warn_of_strays(network, start, outside & ~stays)
    spared = (exempt | (outside & stays)) & (start[network.landing] < network.cancelled)
    capped = replace(loose, most=np.minimum(loose.most, start), may_cancel=np.zeros_like(spared))
    window = stands.where(now.leaving & stays, capped.where(spared, loose))
    return Frame(tightened(window), start, overloaded, proven)


def _history(network: Network, now: datetime) -> dict[str, Delays | None]:
    """With no plan to go by, flights due out before `now` flew as soon as the capacities until then allowed."""
    scenario, past = network.scenario, copy.copy(network)
    begun = scenario.period(now - timedelta.resolution) - network.first_period
    past.capacity = np.where(np.arange(network.periods) <= begun, network.capacity, UNLIMITED)
    whole, due = Window.whole(past), np.array([flight.departure < now for flight in scenario.flights])
    delays = network.delays(ration_by_schedule(whole, exempt=due))
    return {flight.name: delays[flight.name] for flight in compress(scenario.flights, due)}


def _no_earlier(window: Window, now: Situation) -> Window:
    """The plans of a window in which no flight lands earlier than it stands."""
    floor = np.clip(now.timing, window.least, window.most)
    return replace(window, least=floor, may_fly=window.may_fly & (now.flown | ~window.may_cancel))


def _overloads(network: Network, timing: Ints) -> bool:
    return bool((network.load(timing) > network.capacity).any())


def _warn_of_strays(network: Network, timing: Ints, moved: Flags) -> None:
    inbound = timing[network.landing[network.previous]]
    late_aircraft = (network.previous >= 0) & ((inbound == network.cancelled) | (inbound > network.slack))
    if names := [network.scenario.flights[number].name for number in np.flatnonzero(moved & ~late_aircraft)]:
        listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
        cause = "these flights outside the program do not fit where they stand, so they may be delayed too"
        warnings.warn(f"{cause}: {listed}", InputWarning, stacklevel=2)
