"""A plan that ignored the weather, pushed later as each cut in capacity begins (thesis section 4.6)."""

from dataclasses import replace

import numpy as np

from fairsky.domain.audit.rules import overloads
from fairsky.domain.day.capacity import Capacities, Rate
from fairsky.domain.day.program import Program
from fairsky.domain.day.weather import differences
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Settings
from fairsky.domain.plan.situation import Situation
from fairsky.solve.clock import Clock
from fairsky.solve.engine import solve
from fairsky.solve.problem import Problem
from fairsky.steps.frame import frame


def protract(plan: Plan, actual: Capacities, clock: Clock, gap: float) -> Plan:
    """What becomes of a plan if each cut is learnt, with its end, only as it begins. It may end up overloaded."""
    scenario = plan.scenario
    cuts = list(differences(scenario.capacities, scenario.capacities.lowest(actual)))
    starts = sorted({cut.start for cut in cuts})
    for done, period in enumerate(starts):
        rows = [(cut.resource, Rate(cut.start, cut.end, cut.second or 0)) for cut in cuts if cut.start <= period]
        plan = Plan(scenario.with_capacities(scenario.capacities.overridden(rows)), plan.delays)
        if any(overloaded >= period for _, overloaded in overloads(plan)):
            plan = _pushed(plan, period, clock.part(clock.remaining / (len(starts) - done)), gap)
    return Plan(scenario.with_capacities(actual), plan.delays)


def _pushed(plan: Plan, period: int, clock: Clock, gap: float) -> Plan:
    """The cheapest plan that fits from `period` on, as far as one can, with no flight earlier than before."""
    cancelled = {name: "the plan" for name, delays in plan.delays.items() if delays is None}
    settings = Settings(program=Program(now=plan.scenario.time(period)))
    framed = frame(Situation(Plan(plan.scenario, plan.delays, settings, cancelled_by=cancelled)), clock, 0)
    window, network = framed.window, framed.window.network
    floor = np.minimum(network.timing(plan.delays), framed.start)
    window = replace(window, least=np.clip(floor, window.least, window.most))
    return Plan(plan.scenario, network.delays(solve(Problem(window), clock, gap=gap, starts=[framed.start]).timing))
