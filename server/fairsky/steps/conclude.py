"""The last step of every stage: audit the plan against the situation, and say what changed and why."""

from collections.abc import Collection, Mapping
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from fairsky.domain.audit.fit import known_to_fit
from fairsky.domain.audit.rules import flight_violations, overloads, violations, withhold
from fairsky.domain.audit.step import step_violations
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.situation import Situation
from fairsky.domain.results.result import Result, Sheet, Status, checked_bound
from fairsky.model.arrays import Ints
from fairsky.plugins.terms import fairness_terms
from fairsky.practice.board import Board
from fairsky.practice.reserve import with_reserve
from fairsky.solve.clock import Clock
from fairsky.steps.broken import broken_account, give_way
from fairsky.steps.longest import longest_delay_account
from fairsky.steps.moves import Account, comparison, moved_flights
from fairsky.steps.overloaded import overload_account, past_account

if TYPE_CHECKING:
    from fairsky.steps.frame import Frame

_SAME_DAY = attrgetter("max_delay", "airborne_cost", "epsilon", "cancellation_cost", "by_name", "by_flow", "resources")


class Step(NamedTuple):
    """How a plan came from a `situation`.

    `excuses` say why the promises of some flights may give way. A `strained` plan may pass a capacity, and `proven`
    says that none passes less. Where the capacities are still those of a plan that fitted them, `flights` and `slots`
    may name all that can differ, and only those are looked at.
    """

    situation: Situation
    excuses: Mapping[str, str] = {}
    strained: bool = False
    proven: bool = False
    flights: Collection[str] | None = None
    slots: Collection[str] | None = None


def conclude(
    plan: Plan,
    clock: Clock,
    status: Status = "feasible",
    step: Step | None = None,
    *,
    bound: float | None = None,
    details: Mapping[str, Any] | None = None,
    sheets: Mapping[str, Sheet] | None = None,
) -> Result:
    """The audited result of a plan. Its objective is measured on the plan itself, and never taken from a solver.

    A strained plan that does pass a capacity has the status `overloaded`, and lists the cells and their flights.
    """
    clock.lap("solving")
    situation, excuses, strained, proven, flights, slots = step or Step(Situation(plan))
    before = situation.before
    moved = moved_flights(before, plan) if before and flights is None else flights or ()
    plan, broken = give_way(situation, plan, moved, excuses, strained)
    over = overloads(plan, flights) if strained else {}
    withhold(
        (flight_violations if over else violations)(plan, flights) + step_violations(situation, plan, moved, broken)
    )
    if not over:
        known_to_fit(plan)
    accounts = [broken_account(broken), past_account(plan, flights)]
    accounts += [comparison(before, plan, moved, slots)] if before else []
    accounts += [overload_account(plan, over, proven)] if over else []
    accounts += [longest_delay_account(plan, moved if before else plan.delays)] if step else []
    accounts += [Account(details or {}, sheets or {})]

    terms = fairness_terms(plan.settings)
    fairness = {term.metric.name: {"weight": term.weight, "figure": term.measure(plan)} for term in terms}
    objective = plan.cost + sum(term["weight"] * term["figure"] for term in fairness.values())
    clock.lap("auditing")
    details = {"fairness": fairness, "phases": dict(clock.phases)}
    details |= {key: value for account in accounts for key, value in account.details.items()}
    sheets = {name: sheet for account in accounts for name, sheet in account.sheets.items()}
    bound = None if over else checked_bound(bound, objective)
    return Result(plan, "overloaded" if over else status, objective, bound, clock.elapsed, details, sheets)


def conclude_board(board: Board, clock: Clock) -> Result:
    """The audited result of what was done on a board."""
    step = Step(board.situation, board.excuses, board.strained, flights=board.touched, slots=board.slots.written)
    return conclude(board.plan(), clock, step=step)


def framed_step(situation: Situation, framed: "Frame") -> Step:
    """The step to any plan of a frame."""
    return Step(situation, framed.excuses, framed.strained, framed.proven)


def adopted(situation: Situation, framed: "Frame", timing: Ints) -> Plan:
    """A timing of a frame as a plan. Where only capacities are new, only the flights that move are looked at."""
    delays, base, before = framed.window.network.delays(timing), situation.plan, situation.before
    if before and before.delays and same_day(before, base):
        kept = {name: getattr(base, name) for name in ("scenario", "settings", "promises", "cancelled_by")}
        return with_reserve(before.moved(delays, **kept).with_slots(), framed.kept)
    return with_reserve(base.replanned(delays), framed.kept)


def same_day(first: Plan, second: Plan) -> bool:
    """Whether the scenarios of two plans have the same costs and flights, in whatever order."""
    return bool(_SAME_DAY(first.scenario) == _SAME_DAY(second.scenario))
