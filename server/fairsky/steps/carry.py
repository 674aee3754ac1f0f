"""What a new plan takes over from the plan in force."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.errors import InputError
from fairsky.domain.plan.plan import Plan
from fairsky.model.arrays import Ints
from fairsky.model.network import UNLIMITED, Network


def carried(plan: Plan, scenario: Scenario, program: Program | None = None, now: datetime | None = None) -> Plan:
    """The plan in force on a new scenario, which gets the airlines' amendments. Its delays are still the old ones.

    A new `program` takes the place of the old, but frozen flights stay frozen and time does not run back to the start.
    """
    if (scenario.start, scenario.period_minutes) != (plan.scenario.start, plan.scenario.period_minutes):
        raise InputError("the plan in force was made for a scenario with another start or period length")
    scenario = scenario.amended_like(plan.scenario, plan.cancelled_by, connections=plan.settings.connections)
    old, names = plan.settings.program, scenario.by_name
    if program:
        program.check(scenario)
    new = program or old
    new = replace(
        new,
        exempt=tuple(name for name in new.exempt if name in names),
        frozen=tuple(name for name in old.frozen + new.frozen if name in names),
        now=now or new.now or old.now,
    )
    cancelled_by = {name: who for name, who in plan.cancelled_by.items() if name in names}
    return replace(plan, scenario=scenario, settings=replace(plan.settings, program=new), cancelled_by=cancelled_by)


def standing(plan: Plan, scenario: Scenario, now: datetime | None) -> dict[str, Delays | None]:
    """The plan's trajectories as delays in a new scenario. A rescheduled flight keeps its take-off time if it can."""
    before, after = plan.scenario.marks, scenario.marks
    stands: dict[str, Delays | None] = {}
    faults = []
    for name, delays in plan.delays.items():
        if name not in after:
            continue
        if delays and before[name] != after[name]:
            delays = (max(0, before[name][0] + delays[0] - after[name][0]),) * len(after[name])
        if delays and delays[-1] > scenario.max_delay:
            if plan.has_left(name, now):
                faults.append(f"{name} has already left, with more than the new longest delay")
        else:
            stands[name] = delays
    if faults:
        raise InputError(*faults)
    return stands


def soonest(scenario: Scenario, name: str, now: datetime | None) -> Delays | None:
    """The trajectory of a flight that is still on the ground and leaves as soon as it can, if it can at all."""
    late = now - scenario.by_name[name].departure if now else timedelta()
    delay = max(0, math.ceil(late / timedelta(minutes=scenario.period_minutes)))
    return (delay,) * len(scenario.marks[name]) if delay <= scenario.max_delay else None


def held_capacity(plan: Plan, network: Network) -> Ints:
    """The capacity of the slots that airlines hold back, shaped like the network's. A cut takes these first."""
    held = np.zeros_like(network.capacity)
    for cell, slots in plan.ledger.held.items():
        resource, period = network.resource_index.get(cell[0]), cell[1] - network.first_period
        if resource is not None and 0 <= period < network.periods and network.capacity[resource, period] < UNLIMITED:
            held[resource, period] = min(slots, max(0, network.capacity[resource, period] - plan.load[cell]))
    return held
