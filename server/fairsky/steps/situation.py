"""The first step of every stage: read the day as now known, the time, and the plan in force with its promises."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime

from fairsky.domain.audit.fit import known_to_fit, require_fit
from fairsky.domain.day.cut import with_cuts
from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.day.weather import Weather
from fairsky.domain.errors import InputError, InputWarning
from fairsky.domain.plan.plan import Plan, soonest_delay
from fairsky.domain.plan.promises import Broken
from fairsky.domain.plan.settings import Settings
from fairsky.domain.plan.situation import Situation, as_amended
from fairsky.steps.weather import hedged


def as_it_stands(plan: Plan, now: datetime | None = None) -> Situation:
    """The situation of a plan on its own day. The plan must fit that day."""
    before = require_fit(_with_slots(plan))
    program = before.settings.program
    if (now := _no_earlier(replace(program, now=now).now, program.now)) == program.now:
        return Situation(before, before)
    settings = replace(before.settings, program=replace(program, now=now))
    return Situation(known_to_fit(before.moved({}, settings=settings)), before)


def on_new_day(
    plan: Plan,
    scenario: Scenario,
    program: Program | None = None,
    now: datetime | None = None,
    *,
    weather: Weather | None = None,
    keep_weather: bool = True,
) -> Situation:
    """The situation of a plan once the authority knows `scenario`, which gets the airlines' amendments.

    A new `program` takes the place of the old, but frozen flights stay frozen and time does not run back. New `weather`
    takes the place of the plan's own, which is otherwise kept if so asked.
    """
    if (scenario.start, scenario.period_minutes) != (plan.scenario.start, plan.scenario.period_minutes):
        raise InputError("the plan in force was made for a scenario with another start or period length")
    before, scenario = _with_slots(plan), as_amended(scenario, plan)
    program, names = _next_program(plan.settings.program, program, scenario, now), scenario.by_name
    old = plan.promises.hedge
    scenario, hedge = hedged(scenario, program.now, weather, old if keep_weather else None)
    carried = replace(
        before,
        scenario=scenario,
        delays=standing(plan, scenario, program.now),
        settings=replace(plan.settings, program=program),
        cancelled_by={name: who for name, who in plan.cancelled_by.items() if name in names},
        promises=replace(plan.promises.among(names), hedge=hedge),
    )
    if not old or (hedge and hedge.weather == old.weather):
        return Situation(carried, before)
    cause = "the authority gave other weather" if hedge else "the authority dropped it"
    return Situation(carried, before, (Broken("weather", "", (), old.words(), cause),))


def afresh(
    scenario: Scenario,
    *,
    fairness: Mapping[str, float] | None = None,
    fair_airports: int | Iterable[str] | None = None,
    fair_sectors: Iterable[str] = (),
    cuts: Iterable[str] = (),
    connections: bool = True,
    program: Program | None = None,
    in_force: Plan | None = None,
    weather: Weather | None = None,
    keep_weather: bool = True,
) -> Situation:
    """The situation of a new allocation, from the arguments of `fairsky.plan`.

    Of a plan `in_force`, the flights that are controlled and can still move lose their places.
    """
    settings = Settings.choose(scenario, fairness, fair_airports, fair_sectors, connections, program)
    scenario = restricted(scenario, cuts, connections)
    if in_force is None:
        scenario, hedge = hedged(scenario, settings.program.now, weather, None)
        plan = Plan(scenario, {}, settings)
        return Situation(replace(plan, promises=replace(plan.promises, hedge=hedge)))
    old = in_force.settings
    if fairness is None and any(old.fairness.values()):
        scope = old.scope if settings.scope == Settings().scope else settings.scope
        settings = replace(settings, fairness=old.fairness, scope=scope)
    linked = (
        in_force
        if old.connections == connections
        else replace(in_force, settings=replace(old, connections=connections))
    )
    situation = on_new_day(linked, scenario, program, weather=weather, keep_weather=keep_weather)
    plan, program = situation.plan, situation.plan.settings.program
    loose = program.controlled(plan.scenario, plan.delays).difference(program.frozen).intersection(plan.delays)
    soonest = {name: _soonest(plan.scenario, name, program.now) for name in loose if not plan.has_left(name)}
    plan = replace(plan, delays={**plan.delays, **soonest}, settings=replace(settings, program=program))
    dropped = situation.dropped
    if any(old.fairness.values()) and old.fairness != settings.fairness:
        weights = ", ".join(f"{name}={weight:g}" for name, weight in old.fairness.items())
        dropped += (Broken("fairness", "", (), f"plans weigh {weights}", "the authority chose other weights"),)
    return Situation(plan, situation.before, dropped) if in_force.delays else Situation(plan)


def restricted(scenario: Scenario, cuts: Iterable[str], connections: bool = True) -> Scenario:
    """The scenario under some cuts, and without its aircraft connections if so asked."""
    scenario = with_cuts(scenario, cuts)
    return scenario if connections else scenario.without_connections()


def standing(plan: Plan, scenario: Scenario, now: datetime | None) -> dict[str, Delays | None]:
    """The plan's trajectories as delays in a new scenario. A rescheduled flight keeps its take-off time if it can."""
    before, after = plan.scenario.marks, scenario.marks
    stands: dict[str, Delays | None] = {}
    faults = []
    for name, delays in plan.delays.items():
        if name not in after:
            continue
        if delays and before[name] != after[name]:
            ground = max(0, before[name][0] + delays[0] - after[name][0])
            landed = (actual := plan.promises.actuals.get(name)) and actual.landed
            arrival = max(ground, scenario.period(landed) - after[name][-1]) if landed else ground
            delays = (ground,) * (len(after[name]) - 1) + (arrival,)
        if delays and delays[-1] > scenario.max_delay:
            if plan.has_left(name, now):
                faults.append(f"{name} has already left, with more than the new longest delay")
        else:
            stands[name] = delays
    if faults:
        raise InputError(*faults)
    return stands


def _with_slots(plan: Plan) -> Plan:
    """The plan with its slots dealt, if it was made without. A plan with no delays yet has none to deal."""
    limited = any(
        kind == "departure" and name in plan.scenario.airports for name, kind in plan.scenario.capacities.rates
    )
    undealt = not plan.ledger.slots or (limited and not plan.departures.slots)
    return plan.with_slots() if plan.delays and undealt else plan


def _next_program(old: Program, new: Program | None, scenario: Scenario, now: datetime | None) -> Program:
    if new:
        new.check(scenario)
    new, names = new.on_day(scenario) if new else old, scenario.by_name
    return replace(
        new,
        exempt=tuple(name for name in new.exempt if name in names),
        frozen=tuple(name for name in old.frozen + new.frozen if name in names),
        now=_no_earlier(replace(new, now=now or new.now).now, old.now),
    )


def _no_earlier(now: datetime | None, then: datetime | None) -> datetime | None:
    """The time now, which is never before that of the plan in force."""
    if now and then and now < then:
        cause = f"the plan in force has already reached {then:%Y-%m-%d %H:%M %Z}, so that counts as the time now"
        warnings.warn(cause, InputWarning, stacklevel=2)
        return then
    return now or then


def _soonest(scenario: Scenario, name: str, now: datetime | None) -> Delays | None:
    """The trajectory of a flight that is still on the ground and leaves as soon as it can, if it can at all."""
    delay = soonest_delay(scenario, scenario.by_name[name], now)
    return (delay,) * len(scenario.marks[name]) if delay <= scenario.max_delay else None
