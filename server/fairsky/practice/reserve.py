"""The slots that a program keeps for pop-ups: flights that are filed after it begins."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from operator import attrgetter

from fairsky.domain.day.capacity import Cell, Resource
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.errors import InputWarning, a_few
from fairsky.domain.plan.ledger import RESERVE, Ledger, Slot, fresh_names
from fairsky.domain.plan.plan import Plan, soonest_delay
from fairsky.domain.plan.situation import Situation
from fairsky.practice.board import Board

_TERMS = attrgetter("airports", "start", "end", "reserve_per_hour")
"""All that a program says about its reserve."""


def kept_slots(situation: Situation, revising: bool) -> Counter[Cell]:
    """The slots to keep from now on. A revision leaves them as they are at an airport whose rates have not changed."""
    scenario, program, before = situation.plan.scenario, situation.plan.settings.program, situation.before
    kept: Counter[Cell] = Counter()
    for airport in _airports(scenario, program):
        rates = scenario.capacities.rates[airport]
        if (
            revising
            and before
            and _TERMS(before.settings.program) == _TERMS(program)
            and before.scenario.capacities.rates.get(airport) == rates
        ):
            kept.update({cell: slots for cell, slots in before.ledger.reserved.items() if cell[0] == airport})
        else:
            kept.update((airport, period) for period in _spread(scenario, program, airport))
    if program.reserve_per_hour and not (before and _TERMS(before.settings.program) == _TERMS(program)):
        _warn_of_misuse(scenario, program, kept)
    first = scenario.period(situation.now) if situation.now else scenario.horizon.start
    return Counter({cell: slots for cell, slots in kept.items() if cell[1] >= first})


def pop_ups(situation: Situation, kept: Counter[Cell]) -> dict[str, Delays]:
    """Give each new flight the first kept slot that leaves it no better off than the flights due at the same time.

    The slots that are taken leave `kept`. A flight for which none is left waits as long as those flights, at the least.
    """
    plan, before, scenario = situation.plan, situation.before, situation.plan.scenario
    airports = {airport.name for airport in _airports(scenario, plan.settings.program)}
    new = [f for f in scenario.flights if f.destination in airports and f.name not in (before or plan).delays]
    spared = plan.settings.program.spared(scenario) if new else set()
    placed = {}
    for flight in sorted((flight for flight in new if flight.name not in spared), key=attrgetter("arrival", "name")):
        due, marks = scenario.marks[flight.name][-1], len(scenario.marks[flight.name])
        least = max(
            _peers_delay(plan, flight), soonest_delay(scenario, flight, situation.now), scenario.least_delay(flight)
        )
        cells = [(Resource(flight.destination, "arrival"), due + wait) for wait in range(least, scenario.max_delay + 1)]
        if cells:
            cell = next((cell for cell in cells if kept[cell]), cells[0])
            kept[cell] = max(0, kept[cell] - 1)
            placed[flight.name] = (cell[1] - due,) * marks
    return placed


def with_reserve(plan: Plan, kept: Mapping[Cell, int]) -> Plan:
    """The plan with the `kept` slots in its ledger, as far as its flights and the held slots leave room for them."""
    if not (kept or plan.ledger.reserved):
        return plan
    slots, vacant = dict(plan.ledger.slots), defaultdict(list)
    for slot in plan.ledger.open.values():
        if not slot.held:
            vacant[slot.cell].append(slot)
    for cell in sorted({*kept, *plan.ledger.reserved}):
        room = max(0, (plan.scenario.capacities.at(*cell) or 0) - plan.load[cell] - plan.ledger.held[cell])
        wanted = min(kept.get(cell, 0), room)
        ours, others = ([slot for slot in vacant[cell] if (slot.owner == RESERVE) == own] for own in (True, False))
        for slot in ours[wanted:] + others[room - wanted :]:
            del slots[slot.name]
        for _, name in zip(range(len(ours), wanted), fresh_names(plan.scenario, cell, slots), strict=False):
            slots[name] = Slot(name, cell[0].name, cell[1], RESERVE)
    return replace(plan, ledger=Ledger(slots))


def warn_of_released(board: Board) -> None:
    """Say how many kept slots were handed out on a board."""
    kept = {name for name, slot in board.before.ledger.open.items() if slot.owner == RESERVE}
    if released := len(kept & board.slots.written.keys()):
        cause = f"compression handed out {released:,} of the slots that were kept for pop-up flights"
        warnings.warn(cause, InputWarning, stacklevel=2)


def _warn_of_misuse(scenario: Scenario, program: Program, kept: Counter[Cell]) -> None:
    """A reserve of which nothing is kept, or one that takes a whole hour's slots."""
    hour = range(max(1, 60 // scenario.period_minutes))

    def assignable(airport: Resource, period: int) -> bool:
        return scenario.capacities.at(airport, period) != kept[airport, period]

    if not kept:
        warnings.warn(
            "the reserve keeps no slot, as no arrivals under the program are limited", InputWarning, stacklevel=2
        )
    elif full := sorted(
        {airport.name for airport, period in kept if not any(assignable(airport, period + k) for k in hour)}
    ):
        cause = f"a reserve of {program.reserve_per_hour} an hour leaves no slot to assign for an hour at {a_few(full)}"
        warnings.warn(cause, InputWarning, stacklevel=2)


def _airports(scenario: Scenario, program: Program) -> list[Resource]:
    """The limited arrivals under the program, if it keeps a reserve."""
    limited = [each for each in scenario.capacities.rates if each.kind == "arrival" and each.name in scenario.airports]
    everywhere = not (program.airports or program.sectors)
    chosen = [each for each in limited if everywhere or {each.name, str(each)}.intersection(program.airports)]
    return chosen if program.reserve_per_hour else []


def _spread(scenario: Scenario, program: Program, airport: Resource) -> Iterator[int]:
    """The period of each kept slot. They lie evenly among the slots of each hour, counted from the program's start."""
    rates, horizon, length = scenario.capacities.rates[airport], scenario.horizon, scenario.period_minutes
    first = scenario.period(program.start) if program.start else rates[0].start
    end = scenario.period(program.end - timedelta.resolution) + 1 if program.end else rates[-1].end
    hours = defaultdict(list)
    for period in range(max(first, horizon.start - 60 // length), min(end, horizon.stop)):
        if (capacity := scenario.capacities.at(airport, period)) is not None:
            hours[(period - first) * length // 60].append((period, min(capacity, len(scenario.flights))))
    for periods in hours.values():
        slots = [period for period, capacity in periods for _ in range(capacity)]
        count = min(len(slots), round(program.reserve_per_hour * len(periods) * length / 60))
        yield from (slots[(2 * number + 1) * len(slots) // (2 * count)] for number in range(count))


def _peers_delay(plan: Plan, flight: Flight) -> int:
    """How long a flight must wait to land no earlier than those due in its period, or in the last one before it."""
    marks, due = plan.scenario.marks, plan.scenario.marks[flight.name][-1]
    ahead = [
        (marks[peer.name][-1], marks[peer.name][-1] + delays[-1])
        for peer in plan.scenario.flights
        if peer.destination == flight.destination and marks[peer.name][-1] <= due
        if (delays := plan.delays.get(peer.name)) and not (peer.earliest or peer.name in plan.promises.actuals)
    ]
    return max(0, max(ahead, default=(due, due))[1] - due)
