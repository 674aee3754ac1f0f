"""Whether a plan may be the base of a later stage."""

from fairsky.domain.audit.rules import violations
from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.plan import Plan

_SHOWN = 10


def require_fit(plan: Plan, file: str = "") -> Plan:
    """Return the plan if it fits its scenario, and refuse it otherwise. A plan is checked only once."""
    if not fits(plan):
        refuse(violations(plan), file)
    return known_to_fit(plan)


def fits(plan: Plan) -> bool:
    """Whether a plan breaks no rule."""
    return "_fits" in vars(plan) or not violations(plan)


def known_to_fit(plan: Plan) -> Plan:
    """Remember that a plan has passed its audit."""
    vars(plan)["_fits"] = True
    return plan


def refuse(found: list[str], file: str = "") -> None:
    """Raise `InputError` with the first of a plan's violations, if it has any."""
    more = [f"and {len(found) - _SHOWN} more violations"] if len(found) > _SHOWN else []
    if found:
        raise InputError(*(Fault(f"the plan does not fit its scenario: {c}", file) for c in found[:_SHOWN] + more))
