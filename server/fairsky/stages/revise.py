"""Revision: the plan in force meets new capacities or flights."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from operator import attrgetter
from typing import Any

import numpy as np

from fairsky.domain.audit.fit import fits, refuse
from fairsky.domain.audit.rules import flight_violations
from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result, relative_gap
from fairsky.model.arrays import Floats, Ints
from fairsky.model.network import Network
from fairsky.plugins.terms import fairness_terms
from fairsky.practice.board import Board
from fairsky.practice.compression import use_own_slots
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.solve.engine import solve
from fairsky.solve.problem import Problem
from fairsky.stages.allocate import restricted
from fairsky.steps.carry import carried, held_capacity, standing
from fairsky.steps.conclude import conclude
from fairsky.steps.frame import frame
from fairsky.steps.moves import comparison
from fairsky.steps.overloaded import conclude_frame

_LONGEST_NOTICE = 1e6
"""In minutes. A longer one means the same, and could pass the last date."""


def revise(
    plan: Plan,
    scenario: Scenario,
    now: datetime,
    *,
    cuts: Iterable[str] = (),
    program: Program | None = None,
    notice_minutes: float = 30,
    stability_cost: float = 1.0,
    force: bool = False,
    gap: float = 0.001,
    time_limit: float = 60.0,
    seed: int = 0,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
) -> Result:
    """The plan in force, revised at the time `now` for `scenario` under `cuts`, and perhaps for a new `program`.

    What has happened stays. A flight that leaves within the notice moves only to avoid an overload, and none is asked
    to leave earlier than planned within it. Each flight that lands later or is cancelled pays `stability_cost`. The
    plan's fairness settings, cancellations, earliest times, frozen flights and held slots are kept. With nothing new
    the plan is returned as it is, unless `force` is set.

    If flights that cannot be cancelled do not fit, the status is `overloaded` and the plan is not feasible.
    """
    clock = Clock(time_limit, progress, stop)
    if faults := list(_faults(notice_minutes=notice_minutes, stability_cost=stability_cost, gap=gap)):
        raise InputError(*faults)
    if not (sound := fits(plan)):
        refuse(flight_violations(plan))
    plan = plan if plan.ledger.slots else plan.with_slots()
    base = carried(plan, restricted(scenario, cuts), program, now)
    if sound and not force and _nothing_new(plan, base):
        return conclude(plan, clock, **comparison(plan, plan, (), ()))

    claimed = _claimed(plan, base, now + timedelta(minutes=min(notice_minutes, _LONGEST_NOTICE))) if sound else plan
    network, stands = Network(base.scenario), standing(claimed, base.scenario, now)
    framed = frame(network, base.settings.program, stands, base.cancelled_by, clock, notice_minutes)
    surcharge = _stability(network, network.timing(stands), stability_cost)
    problem = Problem(framed.roomy(held_capacity(plan, network)), fairness_terms(base.settings), surcharge)
    solution = solve(problem, clock, gap=gap, starts=[framed.start], seed=seed)
    revised, changes = _adopted(plan, base, network.delays(solution.timing))
    changes["details"]["revision"] = {
        "now": now.isoformat(),
        "objective": solution.objective,
        "bound": solution.bound,
        "gap": relative_gap(solution.objective, solution.bound),
    }
    return conclude_frame(revised, framed, clock, solution.status, **changes)


def _faults(**amounts: float) -> Iterator[Fault]:
    for name, amount in amounts.items():
        if not 0 <= amount < math.inf:
            yield Fault(f"must be a number, 0 or more, not {amount}", field=name)


def _nothing_new(plan: Plan, base: Plan) -> bool:
    same_program = replace(base.settings.program, now=None) == replace(plan.settings.program, now=None)
    return same_program and base.scenario.capacities == plan.scenario.capacities and _same_day(plan, base)


def _same_day(plan: Plan, base: Plan) -> bool:
    """Whether the scenarios have the same costs and flights, in whatever order."""
    facts = attrgetter("max_delay", "airborne_cost", "epsilon", "cancellation_cost", "by_name", "by_flow")
    return bool(facts(plan.scenario) == facts(base.scenario))


def _claimed(plan: Plan, base: Plan, soonest: datetime) -> Plan:
    """The plan once each airline has used the slots that its own reports left open, so that it does not lose them."""
    reported = (f for f in plan.scenario.flights if f.earliest or f.name in plan.cancelled_by)
    if not (claims := {(flight.airline, flight.destination) for flight in reported}):
        return plan
    board = Board(plan, soonest)
    board.settings = base.settings
    use_own_slots(board, claims)
    return board.plan()


def _adopted(plan: Plan, base: Plan, delays: Mapping[str, Delays | None]) -> tuple[Plan, dict[str, Any]]:
    """The revised plan and what changed. Where only capacities are new, only the flights that move are looked at."""
    if not _same_day(plan, base):
        revised = base.replanned(delays)
        return revised, comparison(plan, revised)
    moved = {name: new for name, new in delays.items() if new != plan.delays[name]}
    revised = plan.moved(moved, scenario=base.scenario, settings=base.settings).with_slots()
    return revised, comparison(plan, revised, moved)


def _stability(network: Network, timing: Ints, cost: float) -> Floats:
    """The price of landing later than in `timing`, or of not landing at all."""
    surcharge = np.zeros_like(network.cost)
    surcharge[network.landing] = cost * (np.arange(network.cancelled + 1) > timing[network.landing, None])
    return surcharge
