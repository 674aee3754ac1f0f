"""The second step of every stage that plans: the plans that a situation leaves open, and a first one of them."""

import copy
import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import compress
from typing import NamedTuple

import numpy as np

from fairsky.domain.day.capacity import Cell
from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Delays
from fairsky.domain.errors import InputWarning, a_few
from fairsky.domain.plan.plan import held_slots
from fairsky.domain.plan.situation import Situation
from fairsky.model.arrays import Flags, Ints
from fairsky.model.network import UNLIMITED, Network, under
from fairsky.model.precedence import NO_PRECEDENCES, Precedences
from fairsky.model.window import Window, tightened
from fairsky.practice.rbs import ration_by_schedule
from fairsky.practice.reserve import kept_slots, pop_ups
from fairsky.solve.clock import Clock
from fairsky.steps.pledges import Pledges
from fairsky.steps.start import Queueing, first_timing
from fairsky.steps.timeline import Timeline

_NO_ROOM = "the capacities and connections leave no way to keep it"
_NOT_READY = "the new schedule, or an earliest time in it, moves the flight"


class Frame(NamedTuple):
    """The plans of `window` that keep the `precedences`, and the one of them that ration-by-schedule gives.

    The window's network has room for that `start` in every cell, and none for the slots that are held or `kept` for
    pop-ups. The start is `strained` if it passes a capacity, and `proven` says that no plan gives up less. `standing`
    is where the flights stood, and `excuses` say why the promises of some flights cannot be kept.
    """

    window: Window
    start: Ints
    standing: Ints
    precedences: Precedences = NO_PRECEDENCES
    kept: Mapping[Cell, int] = Counter()
    excuses: Mapping[str, str] = {}
    strained: bool = False
    proven: bool = True
    queueing: Queueing | None = None

    def soonest(self) -> Ints:
        """Every queue moved up as far as it can in its own order. That may break a precedence."""
        if self.queueing is None:
            return self.start
        return self.queueing._replace(withheld=np.zeros_like(self.queueing.withheld)).ration(self.window)


def frame(situation: Situation, clock: Clock, notice_minutes: float | None = None) -> Frame:
    """What a situation leaves open.

    Exempt flights and those outside the program get no later than ration-by-schedule puts them. It gives them first
    call on capacity, so only one another or a late aircraft can delay them. With a notice, this is a revision: queues
    keep the order in which they stand, flights about to leave move only if they must, and those in the air may hold.
    Without one, queues go by the schedule, and flights in the air are exempt.
    """
    plan, program, revising = situation.plan, situation.plan.settings.program, notice_minutes is not None
    network, length = Network(plan.scenario), plan.scenario.period_minutes
    if program == Program() and not (plan.delays or plan.cancelled_by):
        start = ration_by_schedule(Window.whole(network))
        return Frame(Window.whole(network), start, np.zeros_like(start))
    kept = kept_slots(situation, revising)
    popped = pop_ups(situation, kept) if revising else {}
    standing = {**plan.delays, **popped} or (_history(network, program.now) if program.now else {})
    now = Timeline(network, situation, standing, notice_minutes or 0)
    known = _make_room_for_the_past(situation, now)
    loose, unfrozen = _loose(now, network.flags(program.frozen), network.flags(popped))
    promised = Pledges.of(network, plan.promises)
    queueing = Queueing(
        exempt=network.flags(program.spared(plan.scenario)) | (now.left & (not revising)),
        outside=~network.flags(program.controlled(plan.scenario, standing)) & ~now.left,
        times=network.minutes + now.timing * length if revising else promised.swaps.sorted(network.minutes),
        withheld=_table(network, kept) + (_held(situation, network) if revising else 0),
    )
    in_force = _in_force(situation, network, now) if promised.bargained.any() else now.timing
    start, pledges, proven = first_timing(loose, now, queueing, promised, known, in_force, clock)

    _warn_of_strays(network, start, queueing.outside & (start > now.timing)[network.landing])
    window, load = _sparing(pledges.limiting(loose), now, queueing, start), network.load(start)
    strained = bool((load > network.capacity).any())
    network.capacity = np.maximum(network.capacity - queueing.withheld, load)
    excuses = dict.fromkeys(network.names(promised.unkept(start) | (promised.bargained & ~pledges.bargained)), _NO_ROOM)
    excuses |= dict.fromkeys(network.names(unfrozen), _NOT_READY)
    return Frame(window, start, now.timing, pledges.swaps, kept, excuses, strained, proven, queueing)


def _make_room_for_the_past(situation: Situation, now: Timeline) -> Ints:
    """Raise the network's capacity to what has happened, and return it without any margin that may give way.

    That is the weather's, in a later stage. A first plan that cannot keep it is overloaded.
    """
    network = now.network
    known = under(network, situation.plan.known_scenario.capacities).capacity if situation.before else 0
    network.capacity = np.maximum(network.capacity, now.past_load())
    return np.maximum(known, network.capacity)


def _loose(now: Timeline, frozen: Flags, popped: Flags) -> tuple[Window, Flags]:
    """The plans that the past, the freezes and the pop-ups' turns allow, and the frozen flights that cannot stay."""
    network = now.network
    pinned = frozen & (now.timing >= now.window.least)[network.landing]
    floor = np.where((popped & now.flown)[network.flight], now.timing, 0)
    others = replace(now.window, least=np.maximum(now.window.least, floor))
    return tightened(Window.at(network, now.timing).where(pinned, others)), frozen & ~(pinned & now.unmoved)


def _sparing(window: Window, now: Timeline, queueing: Queueing, start: Ints) -> Window:
    """The plans of a window that keep what the start gives to flights that are exempt, outside or about to leave."""
    network = now.network
    stays = np.logical_and.reduceat(start == now.timing, network.takeoff)
    spared = (queueing.exempt | (queueing.outside & stays)) & (start[network.landing] < network.cancelled)
    capped = replace(window, most=np.minimum(window.most, start), may_cancel=np.zeros_like(spared))
    return tightened(Window.at(network, now.timing).where(now.leaving & stays, capped.where(spared, window)))


def _history(network: Network, now: datetime) -> dict[str, Delays | None]:
    """With no plan to go by, flights due out before `now` flew as soon as the capacities until then allowed.

    A period in which a closure begins had room for the flights that were due in it before then.
    """
    scenario, past = network.scenario, copy.copy(network)
    begun = scenario.period(now - timedelta.resolution) - network.first_period
    past.capacity = np.where(np.arange(network.periods) <= begun, network.capacity, UNLIMITED)
    stays, length = network.stays(), scenario.period_minutes
    for (resource, period), onset in scenario.capacities.onsets.items():
        here = (stays.resource == network.resource_index.get(resource)) & (
            network.due[stays.leave] + stays.lag > period
        )
        before = int((here & (network.minutes[stays.enter] < period * length + onset)).sum())
        past.capacity = np.maximum(past.capacity, _table(network, {(resource, period): before}))
    whole, due = Window.whole(past), np.array([flight.departure < now for flight in scenario.flights])
    delays = network.delays(ration_by_schedule(whole, exempt=due))
    return {flight.name: delays[flight.name] for flight in compress(scenario.flights, due)}


def _in_force(situation: Situation, network: Network, now: Timeline) -> Ints:
    """The timing of the plan in force, for the flights whose schedule is still the same."""
    before, marks = situation.before or situation.plan, network.scenario.marks
    same = {name: delays for name, delays in before.delays.items() if before.scenario.marks[name] == marks.get(name)}
    return np.where(network.flags(same)[network.flight], network.timing(same), now.timing)


def _held(situation: Situation, network: Network) -> Ints:
    """The capacity of the slots that airlines hold back. A cut takes these first."""
    before = situation.before or situation.plan
    held = held_slots(before)
    used = _table(network, {cell: before.load[cell] for cell in held})
    spare: Ints = np.clip(network.capacity - used, 0, _table(network, held))
    return spare


def _table(network: Network, units: Mapping[Cell, int]) -> Ints:
    """Units of capacity in some limited cells, shaped like the network's."""
    table = np.zeros_like(network.capacity)
    for (resource, period), count in units.items():
        if resource in network.resource_index and 0 <= period - network.first_period < network.periods:
            table[network.resource_index[resource], period - network.first_period] = count
    return np.where(network.capacity < UNLIMITED, table, 0)


def _warn_of_strays(network: Network, timing: Ints, moved: Flags) -> None:
    inbound = timing[network.landing[network.previous]]
    late_aircraft = (network.previous >= 0) & ((inbound == network.cancelled) | (inbound > network.slack))
    if names := network.names(moved & ~late_aircraft):
        cause = "these flights outside the program do not fit where they stand, so they may be delayed too"
        warnings.warn(f"{cause}: {a_few(names)}", InputWarning, stacklevel=2)
