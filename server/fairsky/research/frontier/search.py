"""The price of fairness, for those who do not think in weights."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import InputError
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Settings
from fairsky.domain.results.result import Result, Status, checked_bound
from fairsky.jobs import Executor, executor_or_local
from fairsky.plugins.terms import fairness_terms
from fairsky.research.batch import plan_each, time_each
from fairsky.research.frontier.curve import Frontier, Point, non_dominated
from fairsky.research.frontier.weights import best_at, next_scale, next_weights
from fairsky.solve.clock import Clock, OnProgress, Progress, ShouldStop
from fairsky.stages.plan import plan

_PLANNED_STEPS, _MOST_STEPS = 5, 14


def frontier(
    scenario: Scenario,
    metric: str = "reversal",
    *,
    points: int = 6,
    weights: Iterable[float] | None = None,
    time_limit: float = 120.0,
    executor: Executor | None = None,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
    **choices: Any,
) -> Frontier:
    """The plans that trade cost against `metric`, from at most `points` solves that share the time limit.

    The first solve is for the least cost. Each later one starts from the best plan so far for its weight, and aims at
    the widest gap in the curve, unless `weights` are given. The other arguments are those of `plan`.
    """
    clock = Clock(time_limit, progress, stop)
    given = None if weights is None else sorted(set(weights) - {0})
    for weight in given or [1]:
        fairness_terms(Settings({metric: weight}))
    if points < 2:
        raise InputError(f"a frontier needs 2 points or more, not {points}")
    left = points - 1 if given is None else len(given)
    found: list[Point] = []
    with executor_or_local(executor) as pool:

        def solve_at(wave: Sequence[float], seconds: float) -> None:
            variants = [
                {**choices, "fairness": {metric: weight}, "start": _start(found, weight), "time_limit": seconds}
                for weight in wave
            ]
            results = plan_each(scenario, variants, pool, clock, progress=_relay(clock), needed=not found)
            found.extend(_point(w, result, {metric: 1}) for w, result in zip(wave, results, strict=True) if result)

        solve_at([0.0], clock.remaining / 3)
        tried: list[float] = []
        while left and not clock.expired:
            count = min(left, pool.workers)
            if not (wave := next_weights(found, tried, count) if given is None else given[len(tried) :][:count]):
                break
            solve_at(wave, time_each(scenario, left, pool, clock))
            tried, left = tried + wave, left - len(wave)
    return Frontier(metric, tuple(non_dominated(found)), _status(found, clock), clock.elapsed)


def fairest_within(
    scenario: Scenario,
    extra_cost: float,
    *,
    fairness: Mapping[str, float] | None = None,
    gap: float = 0.001,
    time_limit: float = 60.0,
    start: Plan | None = None,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
    **choices: Any,
) -> Result:
    """The fairest plan found that costs at most the share `extra_cost` more than the least cost.

    `fairness` names the metrics and the ratio of their weights; the default is `reversal`. The other arguments are
    those of `plan`. The budget is counted from the proven bound on the least cost. Where no plan found is within that,
    the budget is the cost of the cheapest, and the summary's `extra_cost.proven` is false. The result's objective and
    bound are those of the weights that gave the plan.
    """
    if not 0 <= extra_cost < math.inf:
        raise InputError(f"the extra cost must be a share, 0 or more, not {extra_cost}")
    clock, ratio = Clock(time_limit, progress, stop), fairness or {"reversal": 1.0}
    if not fairness_terms(Settings(ratio)):
        raise InputError("an extra cost needs a fairness metric with a weight above 0")

    def solve_at(scale: float, seconds: float, begin: Plan | None, close_to: float = gap) -> Point:
        control: dict[str, Any] = {"time_limit": seconds, "progress": _relay(clock), "stop": lambda: clock.interrupted}
        scaled = {name: scale * weight for name, weight in ratio.items() if scale}
        return _point(scale, plan(scenario, fairness=scaled, gap=close_to, start=begin, **control, **choices), ratio)

    found = [solve_at(0.0, clock.remaining / 2, start, min(gap, extra_cost / 2))]
    budget = max(found[0].cost, (1 + extra_cost) * (found[0].result.bound or 0)) + 1e-9
    for step in range(_MOST_STEPS):
        stopped = clock.expired or found[-1].result.status == "interrupted"
        if stopped or (scale := next_scale(found, budget)) is None:
            break
        found.append(solve_at(scale, clock.remaining / max(1, _PLANNED_STEPS - step), _start(found, scale)))
    return _fairest(found, extra_cost, budget, gap, clock)


def _relay(clock: Clock) -> OnProgress:
    def report(news: Progress) -> None:
        clock.report(news.best, news.bound)

    return report


def _point(weight: float, result: Result, ratio: Mapping[str, float]) -> Point:
    terms = fairness_terms(replace(result.plan.settings, fairness=ratio))
    return Point(weight, result.plan.cost, sum(term.weight * term.measure(result.plan) for term in terms), result)


def _start(found: Sequence[Point], weight: float) -> Plan | None:
    return best_at(found, weight).result.plan if found else None


def _status(found: Sequence[Point], clock: Clock) -> Status:
    statuses = {point.result.status for point in found}
    if clock.interrupted or "interrupted" in statuses:
        return "interrupted"
    return "optimal" if statuses == {"optimal"} and not clock.expired else "time-limit"


def _room(bound: float, objective: float) -> float:
    """How far a bound lies below an objective that some plan reaches."""
    return objective - checked_bound(bound, objective)


def _fairest(found: Sequence[Point], extra_cost: float, budget: float, gap: float, clock: Clock) -> Result:
    """The fairest result within the budget, with what the solves prove.

    A bound B at weight w holds for every plan, so one within the budget has a figure of at least (B - budget) / w.
    """
    best = non_dominated(point for point in reversed(found) if point.cost <= budget)[-1]
    floors = [
        best.figure - _room(point.result.bound, budget + point.weight * best.figure) / point.weight
        for point in found
        if point.weight and point.result.bound is not None
    ]
    floor, least_bound = max(floors, default=None), found[0].result.bound
    status = _status(found, clock)
    if status == "optimal" and best.figure and (floor is None or best.figure - floor > gap * abs(best.figure)):
        status = "feasible"
    facts = {
        "allowed": extra_cost,
        "budget": round(budget, 6),
        "least_cost": min(point.cost for point in found),
        "least_cost_bound": least_bound,
        "proven": least_bound is not None and best.cost <= (1 + extra_cost) * least_bound + 1e-6,
        "figure": best.figure,
        "figure_at_least_cost": found[0].figure,
        "figure_bound": floor,
        "solves": len(found),
    }
    return replace(
        best.result, status=status, seconds=clock.elapsed, details={**best.result.details, "extra_cost": facts}
    )
