"""The result of a stage whose flights may not all fit."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from fairsky.domain.audit.fit import known_to_fit
from fairsky.domain.audit.rules import overloads
from fairsky.domain.day.capacity import Rate
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result, Sheet, Status
from fairsky.solve.clock import Clock
from fairsky.steps.conclude import conclude
from fairsky.steps.frame import Frame

_COLUMNS = ("resource", "kind", "time", "capacity", "overload", "flights")


def conclude_frame(plan: Plan, frame: Frame, clock: Clock, status: Status = "feasible", **more: Any) -> Result:
    """Like `conclude`. Where the frame is overloaded, so is the result, and it lists the cells and their flights."""
    if not (frame.overloaded and (over := overloads(plan))):
        result = conclude(plan, clock, status, **more)
        known_to_fit(plan)
        return result
    scenario = plan.scenario
    room = [(resource, Rate(period, period + 1, plan.load[resource, period])) for resource, period in over]
    eased = plan.moved({}, scenario=scenario.with_capacities(scenario.capacities.overridden(room)))
    result = conclude(eased, clock, "overloaded", **{**more, "bound": None})
    users = defaultdict(list)
    for flight in scenario.flights:
        for cell in scenario.cells(flight, delays) if (delays := plan.delays[flight.name]) else ():
            if cell in over:
                users[cell].append(flight.name)
    rows = [
        (*cell[0], scenario.time(cell[1]), scenario.capacities.at(*cell), over[cell], " ".join(users[cell]))
        for cell in sorted(over)
    ]
    flights = sorted({name for names in users.values() for name in names})
    facts = {"total": sum(over.values()), "cells": len(over), "proven_least": frame.proven, "flights": flights}
    sheets = {**result.sheets, "overloads": Sheet(_COLUMNS, rows)}
    return replace(result, plan=plan, details={**result.details, "overload": facts}, sheets=sheets)
