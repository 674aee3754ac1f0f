"""Flying a policy: from the capacities seen so far to the plan to follow now (thesis section 4.6)."""

import warnings
from bisect import bisect_left
from dataclasses import replace
from datetime import datetime

from fairsky.domain.day.capacity import Capacities
from fairsky.domain.day.weather import FOREVER, differences, parting, spliced
from fairsky.domain.errors import InputError, InputWarning
from fairsky.domain.plan.plan import Plan, held_slots
from fairsky.domain.results.policy import Policy, history, next_stage
from fairsky.domain.results.result import Result
from fairsky.plugins.forecast import Forecast
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.stages.revise import revise
from fairsky.steps.conclude import conclude
from fairsky.steps.moves import comparison, moved_flights


def observe(
    policy: Policy,
    seen: Capacities,
    now: datetime,
    *,
    plan: Plan | None = None,
    gap: float = 0.001,
    time_limit: float = 60.0,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
) -> Result:
    """The audited plan to follow at `now`, which holds until `details["holds_until"]`, or to the end if that is None.

    `seen` is laid over the capacities of the policy's scenario. What it says of the present period and later ones
    counts only if that is less than the weather still allows. `plan` is the plan in force; without it, the policy is
    taken to have been followed. Capacities outside the set give an `InputWarning` and a revised plan, whose status is
    `overloaded` if the flights that have left do not fit.
    """
    if now.tzinfo is None:
        raise InputError("the time now needs a time zone")
    view = _View(policy, seen, now, gap, Clock(time_limit, progress, stop))
    if view.left_set is not None:
        when = f"{policy.scenario.time(view.left_set):%Y-%m-%d %H:%M}Z"
        cause = f"the capacities at {when} are outside the weather that the policy was made for"
        warnings.warn(f"{cause}, so the plan is revised and has no guarantee", InputWarning, stacklevel=2)
    result, until = view.fly_tree(plan) if policy.kind == "tree" else view.fly_rolling(plan)
    before = plan or policy.opening
    changes = comparison(before, result.plan, moved_flights(before, result.plan))
    details = {**result.details, **changes.details}
    details |= {"policy": policy.kind, "now": now.isoformat(), "within_set": not view.surprise}
    details["holds_until"] = policy.scenario.time(until).isoformat() if until < FOREVER else None
    sheets = {**result.sheets, **changes.sheets}
    return replace(result, seconds=view.clock.elapsed, details=details, sheets=sheets)


class _View:
    """What is known at one time. The past kept to the set before the period `kept`, and `ahead` may still happen."""

    def __init__(self, policy: Policy, seen: Capacities, now: datetime, gap: float, clock: Clock) -> None:
        self.policy, self.seen, self.now, self.gap, self.clock = policy, seen, now, gap, clock
        self.forecast, self.period = Forecast(policy.weather, policy.scenario), policy.scenario.period(now)
        self.actual = policy.scenario.capacities.overridden(seen.rows())
        first = min(marks[0] for marks in policy.scenario.marks.values())
        periods = range(min(first, self.period), self.period + 1)
        left = bisect_left(periods, True, key=lambda period: self._lowest(period) is None)
        self.kept = periods[0] + left - 1
        lowest = self._lowest(self.kept) or self.forecast.lowest.capacities
        self.ahead = spliced(self.actual, self.period, lowest.lowest(seen))
        self.left_set = self._surprise(lowest)
        self.surprise = self.left_set is not None

    def fly_tree(self, plan: Plan | None) -> tuple[Result, int]:
        """The plan of the costliest outcome that is still possible. All of those agree until the next stage."""
        plans = [branch.plan for branch in self.policy.branches]
        alike = [one for one in plans if parting(one.scenario.capacities, self.actual) >= self.kept] or plans
        fitting = [one for one in alike if one.scenario.capacities.lowest(self.seen) == one.scenario.capacities]
        chosen = max(fitting or alike, key=lambda one: one.cost)
        started = self.period + (self.now > self.policy.scenario.time(self.period))
        on_course = plan is None or (
            any(plan.delays == one.delays for one in plans)
            and history(plan, started) == history(chosen, started)
            and plan.scenario.flights == chosen.scenario.flights
            and (plan.cancelled_by, plan.settings.program.frozen)
            == (chosen.cancelled_by, chosen.settings.program.frozen)
            and plan.promises == chosen.promises
            and not held_slots(plan)
        )
        if self.surprise or not on_course:
            return self._revised(plan or chosen, self.ahead, self.now), self.period + 1
        fork = min(parting(chosen.scenario.capacities, one.scenario.capacities) for one in alike)
        followed = replace(plan, scenario=chosen.scenario).replanned(chosen.delays) if plan else chosen
        return conclude(followed, self.clock), next_stage(self.policy.stages, fork)

    def fly_rolling(self, plan: Plan | None) -> tuple[Result, int]:
        """Revise at each stage for the lowest capacities that are still possible, which can only rise."""
        late = False
        if plan is None:
            plan, stages = self.policy.opening, [stage for stage in self.policy.stages if stage <= self.kept]
            for left, stage in zip(range(len(stages) + 1, 1, -1), stages, strict=True):
                lowest = self._lowest(stage) or self.ahead
                if any(change.end > stage for change in differences(plan.scenario.capacities, lowest)):
                    step = self._revised(plan, spliced(self.actual, stage, lowest), plan.scenario.time(stage), 2 / left)
                    plan, late = step.plan, late or step.status in ("time-limit", "interrupted")
            if not self.surprise:
                result = conclude(self._with_past(plan), self.clock, self.clock.status if late else "feasible")
                return result, next_stage(self.policy.stages, self.period)
        until = self.period + 1 if self.surprise else next_stage(self.policy.stages, self.period)
        return self._revised(plan, self.ahead, self.now), until

    def _lowest(self, period: int) -> Capacities | None:
        return self.forecast.lowest_given(self.actual, period)

    def _surprise(self, lowest: Capacities) -> int | None:
        """The first period in which the capacities leave the set, if they do."""
        if self.kept < self.period:
            return self.kept
        cuts = [
            max(change.start, self.period) for change in differences(lowest, self.ahead) if change.end > self.period
        ]
        return min(cuts, default=None)

    def _with_past(self, plan: Plan) -> Plan:
        capacities = spliced(self.actual, self.period, plan.scenario.capacities)
        return replace(plan, scenario=plan.scenario.with_capacities(capacities))

    def _revised(self, plan: Plan, capacities: Capacities, now: datetime, share: float = 1.0) -> Result:
        return revise(
            *(plan, plan.scenario.with_capacities(capacities), now),
            notice_minutes=0,
            stability_cost=0,
            keep_weather=False,
            gap=self.gap,
            time_limit=min(share, 1.0) * self.clock.remaining,
            progress=lambda progress: self.clock.report(progress.best, progress.bound),
            stop=lambda: self.clock.interrupted,
        )
