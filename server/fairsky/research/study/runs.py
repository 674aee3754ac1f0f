"""Many days against many settings."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, wait
from itertools import islice
from typing import Any, NamedTuple

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.settings import Settings
from fairsky.domain.results.result import Result, Sheet
from fairsky.jobs import Executor, Job, executor_or_local
from fairsky.plugins.terms import fairness_terms
from fairsky.research.frontier.search import fairest_within
from fairsky.research.study.settings import Setting, expand, measures, tidy
from fairsky.solve.clock import ShouldStop
from fairsky.stages.plan import plan
from fairsky.stages.rbs import rbs
from fairsky.steps.situation import restricted

_POLL_SECONDS = 0.1


class Case(NamedTuple):
    """One day under one setting."""

    day: str
    scenario: Scenario
    setting: Setting


def study(
    days: Mapping[str, Scenario],
    settings: Mapping[str, Mapping[str, Any]],
    *,
    executor: Executor | None = None,
    stop: ShouldStop | None = None,
    **shared: Any,
) -> Sheet:
    """A table with a row for each named day under each named setting.

    A setting holds arguments of `plan`, or `stage="rbs"`, or an `extra_cost`, and a list of numbers in it gives a row
    for each. `shared` holds what all settings have in common. A run that fails has the status `failed`.
    """
    listed = expand(settings, shared)
    cases = [Case(day, scenario, setting) for day, scenario in days.items() for setting in listed]
    check(cases)
    with executor_or_local(executor) as pool:
        done = {id(case): measured for case, measured, _ in run(cases, pool, stop)}
    return tidy((case.day, case.setting, done[id(case)]) for case in cases if id(case) in done)


def check(cases: Iterable[Case]) -> None:
    """Refuse all cases that name an unknown metric, airport, sector or cut, before any time is spent on solving."""
    faults: dict[Fault, None] = {}
    for day, scenario, setting in cases:
        choices = setting.choices()
        try:
            scope = choices.get("fair_airports"), choices.get("fair_sectors", ())
            fairness_terms(Settings.choose(scenario, choices.get("fairness"), *scope))
            restricted(scenario, choices.get("cuts", ()))
        except InputError as error:
            faults |= {Fault(str(fault), day, field=f"setting {setting.name}"): None for fault in error.faults}
    if faults:
        raise InputError(*faults)


def run(
    cases: Iterable[Case], executor: Executor, stop: ShouldStop | None = None
) -> Iterator[tuple[Case, dict[str, Any], Result | None]]:
    """Each case with its measures and its result, as they finish. Only those about to run are taken from `cases`.

    Once `stop()` is true the runs under way are dropped, since one that was cut short compares with no other.
    """
    waiting, room = iter(cases), executor.workers + 1
    running: dict[Job[Result], Case] = {}
    try:
        while not (stop and stop()):
            running |= {_submit(case, executor): case for case in islice(waiting, room - len(running))}
            if not running:
                return
            wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            for job in [job for job in running if job.done()]:
                if error := job.exception():
                    yield running.pop(job), {"status": "failed", "error": str(error) or repr(error)}, None
                else:
                    yield running.pop(job), measures(job.result()), job.result()
    finally:
        for job in running:
            job.kill()


def _submit(case: Case, executor: Executor) -> Job[Result]:
    choices = case.setting.choices()
    if case.setting.stage == "rbs":
        return executor.submit(rbs, case.scenario, **choices)
    if "extra_cost" in choices:
        return executor.submit(fairest_within, case.scenario, **choices, stop=None)
    return executor.submit(plan, case.scenario, **choices, stop=None)
