"""The best of several searches."""

from dataclasses import replace
from typing import Any

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import InputError
from fairsky.domain.results.result import Result, checked_bound, relative_gap
from fairsky.jobs import Executor, executor_or_local
from fairsky.research.batch import plan_each, time_each
from fairsky.solve.clock import Clock, OnProgress, Progress, ShouldStop


def best_of(
    scenario: Scenario,
    restarts: int,
    *,
    seed: int = 0,
    gap: float = 0.001,
    time_limit: float = 60.0,
    executor: Executor | None = None,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
    **choices: Any,
) -> Result:
    """The best plan and the best bound of `restarts` runs of `plan`, with the seeds from `seed` on.

    The other arguments are those of `plan`. Runs that must wait for a worker share the time limit.
    """
    if restarts < 1:
        raise InputError(f"the number of restarts must be 1 or more, not {restarts}")
    clock = Clock(time_limit, progress, stop)
    objectives: list[float] = []
    bounds: list[float] = []

    def hear(news: Progress) -> None:
        for known, value in (objectives, news.best), (bounds, news.bound):
            known.extend([] if value is None else [value])
        clock.report(min(objectives, default=None), max(bounds, default=None))

    def closed() -> bool:
        reached = relative_gap(min(objectives, default=None), max(bounds, default=None))
        return reached is not None and reached <= gap

    with executor_or_local(executor) as pool:
        share = time_each(scenario, restarts, pool, clock)
        variants = [{**choices, "seed": seed + run, "gap": gap, "time_limit": share} for run in range(restarts)]
        results = plan_each(scenario, variants, pool, clock, progress=hear, enough=closed)
    return _merged({seed + run: result for run, result in enumerate(results) if result}, gap, clock)


def _merged(runs: dict[int, Result], gap: float, clock: Clock) -> Result:
    """Every run bounds the same problem, so the highest bound holds for the best plan."""
    best = min(runs.values(), key=lambda run: run.objective)
    highest = max((run.bound for run in runs.values() if run.bound is not None), default=None)
    bound = checked_bound(highest, best.objective)
    reached = relative_gap(best.objective, bound)
    optimal = any(run.status == "optimal" for run in runs.values()) or (reached is not None and reached <= gap)
    listed = [{"seed": seed, "objective": run.objective, "bound": run.bound} for seed, run in runs.items()]
    return replace(
        best,
        status="optimal" if optimal else clock.status,
        bound=bound,
        seconds=clock.elapsed,
        details={**best.details, "restarts": listed},
    )
