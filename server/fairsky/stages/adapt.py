"""Policies that respond to the weather as it shows itself."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, get_args

from fairsky.domain.audit.rules import audit
from fairsky.domain.day.capacity import Capacities
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import FOREVER, Outcome, Weather, forks
from fairsky.domain.errors import InputError, InputWarning, NoPlanError
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope
from fairsky.domain.results.figures import disruption
from fairsky.domain.results.policy import Branch, Goal, Policy, PolicyKind, audit_tree
from fairsky.domain.results.result import Sheet, Status, checked_bound, relative_gap
from fairsky.model.arrays import Ints
from fairsky.model.window import Window
from fairsky.plugins.forecast import Forecast
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.solve.engine import solve
from fairsky.solve.problem import Problem
from fairsky.solve.weather.restriction import Restriction
from fairsky.solve.weather.tree import TreeSearch
from fairsky.steps.conclude import adopted, conclude, framed_step
from fairsky.steps.frame import frame
from fairsky.steps.situation import afresh

MOST_BRANCHES = 256
_FRACTIONAL = "Affine recourse flies fractions of flights, so the objective is not the cost of a plan."


class _Task(NamedTuple):
    """What both kinds of policy start from. `base` and `whole` have the lowest capacities, and `robust` fits them."""

    forecast: Forecast
    base: Plan
    whole: Window
    robust: Ints
    margin: int
    gap: float
    clock: Clock

    def plan(self, timing: Ints, capacities: Capacities | None = None) -> Plan:
        base = self.base if capacities is None else replace(self.base, scenario=self.under(capacities))
        return base.replanned(self.whole.network.delays(timing))

    def under(self, capacities: Capacities) -> Scenario:
        return self.base.scenario.with_capacities(capacities)

    def status(self, finished: bool | None, objective: float, bound: float | None) -> Status:
        if not finished:
            return self.clock.status
        gap = relative_gap(objective, bound)
        return "optimal" if gap is not None and gap <= self.gap + 1e-6 else "feasible"

    def details(self, solved: Restriction | None) -> dict[str, Any]:
        searched = solved and {"margin": solved.margin, "adaptive_flights": int(solved.adaptive.sum())}
        return {"weather": self.forecast.weather.set, "robust_cost": self.plan(self.robust).cost, "searched": searched}


def adapt(
    scenario: Scenario,
    weather: Weather,
    *,
    policy: PolicyKind = "tree",
    goal: Goal = "worst",
    stage_minutes: int | None = None,
    two_stage: bool = False,
    margin: int = 1,
    in_force: Plan | None = None,
    gap: float = 0.001,
    time_limit: float = 60.0,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
) -> Policy:
    """A policy that is safe in every outcome of `weather`, and by its `goal` never worse than the robust plan.

    A "tree" has a plan for each outcome. It minimises the "worst" cost and then the mean, or the "expected" cost.
    An "affine" policy minimises the worst case of fractional rules, and lists no outcomes. Either takes in what it has
    seen every `stage_minutes`: by default each period for a tree, and each hour for rules. With `two_stage`, the rules
    see the whole outcome as soon as it begins. Unless the day is tiny, the search lets no flight land more than
    `margin` periods later than in the robust plan, and cancels only what that plan cancels. From a plan `in_force`
    come the same things as in `plan`. A policy weighs cost alone, and no fairness metric.
    """
    clock = Clock(time_limit, progress, stop)
    _check(scenario, policy, goal, stage_minutes, two_stage, margin)
    forecast = Forecast(weather, scenario)
    otherwise = "use the affine policy or the robust plan, which list none, or narrow the ranges"
    outcomes = forecast.outcomes(MOST_BRANCHES, otherwise) if policy == "tree" else []
    connections = in_force.settings.connections if in_force else True
    scope = in_force.settings.scope if in_force else Scope()
    situation = afresh(
        forecast.lowest,
        fair_airports=scope.airports,
        fair_sectors=scope.sectors,
        connections=connections,
        in_force=in_force,
        keep_weather=False,
    )
    framed = frame(situation, clock)
    if framed.strained:
        raise NoPlanError("the flights that cannot be cancelled do not fit the lowest capacities of the weather")
    problem = Problem(framed.window, precedences=framed.precedences)
    robust = solve(problem, clock.part(0.4 * clock.remaining), gap=gap, starts=[framed.start])
    clock.report(robust.objective, None)
    safe = conclude(adopted(situation, framed, robust.timing), clock, step=framed_step(situation, framed))
    window = framed.precedences.around(framed.window, robust.timing)
    task = _Task(forecast, safe.plan, window, robust.timing, margin, gap, clock)
    step = max(1, (stage_minutes or (1 if policy == "tree" else 60)) // scenario.period_minutes)
    made = _tree(task, outcomes, goal, step) if policy == "tree" else _affine(task, step, two_stage)
    if made.status == "feasible" and not made.details["searched"]:
        warnings.warn("the day is too large to search, so the policy is the robust plan", InputWarning, stacklevel=2)
    if framed.precedences.size:  # only a part of the policies that keep them was searched
        made = replace(made, bound=None, status="feasible" if made.status == "optimal" else made.status)
    details = {**made.details, "broken_promises": safe.details["broken_promises"]}
    return replace(made, bound=checked_bound(made.bound, made.objective), seconds=clock.elapsed, details=details)


def _check(scenario: Scenario, policy: str, goal: str, minutes: int | None, two_stage: bool, margin: int) -> None:
    length = scenario.period_minutes
    if policy not in get_args(PolicyKind):
        raise InputError(f"unknown policy {policy!r}; choose tree or affine")
    if goal not in get_args(Goal):
        raise InputError(f"unknown goal {goal!r}; choose worst or expected")
    if policy == "affine" and goal != "worst":
        raise InputError("an affine policy minimises the worst case; for the expected cost use the tree policy")
    if policy == "tree" and two_stage:
        raise InputError("only an affine policy can have two stages: a tree never sees the future")
    if minutes is not None and (minutes <= 0 or minutes % length):
        raise InputError(f"a stage must last one or more whole periods of {length} minutes, not {minutes} minutes")
    if margin < 0:
        raise InputError(f"the margin must be 0 or more periods, not {margin}")


def _stages(periods: Sequence[int], step: int) -> tuple[int, ...]:
    """On a grid from the first of some periods, the stages that are the first to see one of them."""
    first = min(periods, default=0)
    return tuple(sorted({first + step * ((period - first) // step + 1) for period in periods}))


def _tree(task: _Task, outcomes: list[Outcome], goal: Goal, step: int) -> Policy:
    forecast, timer = task.forecast, Clock()
    audit(task.plan(task.robust))  # shows how much time to keep for doing the same to every branch
    clock = task.clock.part(max(0.0, task.clock.remaining - 2 * len(outcomes) * timer.elapsed), quiet=False)
    stages = _stages([fork.period for fork in forks([outcome.capacities for outcome in outcomes])], step)
    search = TreeSearch(task.whole, task.robust, outcomes, goal, clock)
    finished = clock.run(lambda: search.run(stages, task.margin, task.gap))
    branches = tuple(
        Branch(name, chance, task.plan(timing, capacities))
        for (name, capacities, chance), timing in zip(outcomes, search.timings, strict=True)
    )
    audit_tree(branches, stages)
    opening = max((branch.plan for branch in branches), key=lambda plan: plan.cost)
    mean = sum(branch.probability * branch.plan.cost for branch in branches)
    objective = opening.cost if goal == "worst" else mean
    details = {"goal": goal, "outcomes": len(branches), "worst_cost": opening.cost, "mean_cost": mean}
    rows = [(number, name, chance, *disruption(plan)) for number, (name, chance, plan) in enumerate(branches, 1)]
    return Policy(
        *("tree", task.under(forecast.scenario.capacities), forecast.weather, opening, stages),
        *(task.status(finished, objective, search.bound), objective, search.bound),
        branches=branches,
        details=details | task.details(search.solved),
        sheets={"outcomes": Sheet(["outcome", "name", "probability", "cost", "cancelled", "airborne_minutes"], rows)},
    )


def _affine(task: _Task, step: int, two_stage: bool) -> Policy:
    from fairsky.solve.weather.affine import AffineSearch, Stage, two_stages

    forecast, polyhedron = task.forecast, task.forecast.polyhedron()
    reviews = _stages([period for _, period in polyhedron.cells], step)
    stages = two_stages(polyhedron) if two_stage else [Stage(period, period) for period in reviews]
    clock = task.clock.part(0.9 * task.clock.remaining, quiet=False)
    search = AffineSearch(task.whole, task.robust, polyhedron, clock)
    finished = clock.run(lambda: search.run(stages, task.margin, task.gap))
    rules, bound = search.rules, search.bound
    first_stage = rules.support(before=stages[0].start if stages else FOREVER)
    try:
        opening = solve(Problem(first_stage), task.clock.part(), gap=task.gap, starts=[task.robust]).timing
    except NoPlanError:
        opening = task.robust
    details = {"note": _FRACTIONAL, "two_stage": two_stage, "parameters": len(polyhedron.names)}
    details |= {"first_stage_flown": first_stage.holds(opening), **task.details(search.solved)}
    return Policy(
        *("affine", task.under(forecast.scenario.capacities), forecast.weather, audit(task.plan(opening)), reviews),
        *(task.status(finished, rules.value, bound), rules.value, bound),
        details=details,
        sheets={"first_stage": _settled(first_stage), "rules": rules.sheet(polyhedron.names)},
    )


def _settled(window: Window) -> Sheet:
    """What a window settles for each flight. The rest is left empty."""
    network, rows = window.network, []
    for number, flight in enumerate(network.scenario.flights):
        flies, ends = window.may_fly[number], (network.takeoff[number], network.landing[number])
        minutes = [int(window.least[mark]) * network.scenario.period_minutes for mark in ends]
        known = [flies and window.least[mark] == window.most[mark] for mark in ends]
        status = "cancelled" if not flies else "" if window.may_cancel[number] else "flown"
        rows.append(
            (flight.name, status, *(delay if fixed else None for delay, fixed in zip(minutes, known, strict=True)))
        )
    return Sheet(["flight", "status", "ground_delay_minutes", "arrival_delay_minutes"], rows)
