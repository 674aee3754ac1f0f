"""Several Stage I solves side by side, under one clock."""

import math
import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import replace
from typing import Any

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import InputWarning
from fairsky.domain.results.result import Result
from fairsky.jobs import Executor, Job, JobKilledError, WorkerError
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.stages.plan import plan

_GRACE_SECONDS = 1.0
_RETURN_SECONDS_PER_FLIGHT = 1e-4


def time_each(scenario: Scenario, solves: int, executor: Executor, clock: Clock) -> float:
    """The limit for each of so many solves, such that the last is audited and back before the clock expires."""
    share = clock.remaining / math.ceil(solves / executor.workers)
    return max(share / 2, share - _GRACE_SECONDS / 2 - _RETURN_SECONDS_PER_FLIGHT * len(scenario.flights))


def plan_each(
    scenario: Scenario,
    variants: Sequence[Mapping[str, Any]],
    executor: Executor,
    clock: Clock,
    *,
    progress: OnProgress | None = None,
    enough: ShouldStop = lambda: False,
    needed: bool = True,
) -> list[Result | None]:
    """The result of `plan` with each of `variants` as its arguments, or None where the solve was lost or too late.

    All solves stop when the clock expires or `enough()` is true. If a result is `needed`, the first is waited for.
    """
    jobs = [
        executor.submit(plan, scenario, **variant, progress=progress, stop=lambda: clock.expired or enough())
        for variant in variants
    ]
    try:
        clock.run(lambda: _await(jobs, enough))
        if needed:
            _await(jobs, lambda: True)
        for job in jobs:
            job.cancel()
            job.stop(kill_after=_GRACE_SECONDS)
        results = [_result(job, clock) for job in jobs]
    finally:
        for job in jobs:
            job.kill()
    if needed and not any(results):
        jobs[0].result()
    return results


def _await(jobs: list[Job[Result]], enough: ShouldStop) -> None:
    """Wait for all jobs, or until one has a result and that is `enough`. Raise any error but a worker's death."""
    pending, found = set(jobs), False
    while pending and not (found and enough()):
        done = wait(pending, return_when=FIRST_COMPLETED).done
        pending = {job for job in pending if job not in done}
        for job in done:
            if not job.cancelled() and not isinstance(job.exception(), WorkerError):
                found = bool(job.result())


def _result(job: Job[Result], clock: Clock) -> Result | None:
    if job.cancelled() or isinstance(job.exception(), JobKilledError):
        return None
    if isinstance(job.exception(), WorkerError):
        warnings.warn(f"one solve was lost: {job.exception()}", InputWarning, stacklevel=2)
        return None
    result = job.result()
    return replace(result, status=clock.status) if result.status == "interrupted" else result
