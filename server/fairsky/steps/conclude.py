"""The last step of every stage: audit the plan, and say what it is worth."""

from collections.abc import Collection, Mapping
from typing import Any

from fairsky.domain.audit.rules import audit
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result, Sheet, Status
from fairsky.plugins.terms import fairness_terms
from fairsky.solve.clock import Clock


def conclude(
    plan: Plan,
    clock: Clock,
    status: Status = "feasible",
    *,
    bound: float | None = None,
    changed: Collection[str] | None = None,
    details: Mapping[str, Any] | None = None,
    sheets: Mapping[str, Sheet] | None = None,
) -> Result:
    """The audited result of a plan. Its objective is measured on the plan itself, and never taken from a solver."""
    clock.lap("solving")
    audit(plan, changed)
    terms = fairness_terms(plan.settings)
    fairness = {term.metric.name: {"weight": term.weight, "figure": term.measure(plan)} for term in terms}
    objective = plan.cost + sum(term["weight"] * term["figure"] for term in fairness.values())
    clock.lap("auditing")
    details = {"fairness": fairness, "phases": dict(clock.phases), **(details or {})}
    bound = None if bound is None else min(bound, objective)
    return Result(plan, status, objective, bound, clock.elapsed, details, sheets or {})
