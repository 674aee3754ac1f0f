"""The cells of a plan that pass their capacities, with their flights."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from fairsky.domain.audit.rules import past_overloads
from fairsky.domain.day.capacity import Cell
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Sheet
from fairsky.steps.moves import Account

_COLUMNS = ("resource", "kind", "time", "capacity", "overload", "flights")


def overload_account(plan: Plan, over: Mapping[Cell, int], proven: bool) -> Account:
    """The overloads that make a plan infeasible, and whether they are `proven` to be the least."""
    sheet, flights = _listed(plan, over)
    facts = {"total": sum(over.values()), "cells": len(over), "proven_least": proven, "flights": flights}
    return Account({"overload": facts}, {"overloads": sheet})


def past_account(plan: Plan, changed: Collection[str] | None) -> Account:
    """The overloads that have already happened, and are no fault of the plan, in the cells of the `changed` flights."""
    if not (over := past_overloads(plan, changed)):
        return Account({}, {})
    sheet, flights = _listed(plan, over)
    facts = {"total": sum(over.values()), "cells": len(over), "flights": flights}
    return Account({"past_overload": facts}, {"past_overloads": sheet})


def _listed(plan: Plan, over: Mapping[Cell, int]) -> tuple[Sheet, list[str]]:
    scenario, users = plan.scenario, defaultdict(list)
    for flight in scenario.flights:
        for cell in scenario.cells(flight, delays) if (delays := plan.delays[flight.name]) else ():
            if cell in over:
                users[cell].append(flight.name)
    rows = [
        (*cell[0], scenario.time(cell[1]), scenario.capacities.at(*cell), over[cell], " ".join(users[cell]))
        for cell in sorted(over)
    ]
    return Sheet(_COLUMNS, rows), sorted({name for names in users.values() for name in names})
