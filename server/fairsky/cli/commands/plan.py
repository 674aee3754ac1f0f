"""`fairsky plan`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fairsky
from fairsky.cli import console, options, practice, restrictions, scheduler
from fairsky.options import declared

if TYPE_CHECKING:
    from fairsky.domain.day.scenario import Scenario
    from fairsky.domain.results.result import Result


@click.command()
@options.scenario
@options.out
@options.time_limit
@options.takes(declared.EXTRA_COST, declared.WEATHER, *declared.PLAN)
@click.option("--restarts", type=click.IntRange(min=1), metavar="N", help="Keep the best of N seeds.")
@scheduler.scheduler
@scheduler.workers
def command(scenario: Path, out: Path, time_limit: float, **choices: Any) -> None:
    """Plan a day at the least cost, or fairly, with a proven bound."""
    from fairsky.cli import oversights
    from fairsky.files.folder import check_output

    kind = {name: choices.pop(name) for name in ("weather", "extra_cost", "restarts", "scheduler", "workers")}
    if kind["restarts"] is None and (kind["scheduler"], kind["workers"]) != (None, None):
        raise click.UsageError("--scheduler and --workers need --restarts")
    if sum(kind[name] is not None for name in ("weather", "extra_cost", "restarts")) > 1:
        raise click.UsageError("choose only one of --weather, --extra-cost and --restarts")
    check_output(out)
    day, choices = restrictions.restricted(fairsky.load(scenario), choices)
    with _stage(day, **kind) as stage, console.solving(time_limit, len(day.flights)) as control:
        result = stage(**choices, **control)
    oversights.tell_rushes(result.plan)
    practice.deliver(result, out)


@contextmanager
def _stage(
    day: "Scenario",
    weather: Path | None,
    extra_cost: float | None,
    restarts: int | None,
    scheduler: str | None,
    workers: int | None,
) -> Iterator[Callable[..., "Result"]]:
    """The stage that the options ask for. Only that one is imported."""
    if weather is not None:
        yield partial(fairsky.robust, day, fairsky.load_weather(weather, day))
    elif extra_cost is not None:
        yield partial(fairsky.fairest_within, day, extra_cost)
    elif restarts is not None:
        with fairsky.Executor(scheduler, workers) as executor:
            yield partial(fairsky.best_of, day, restarts, executor=executor)
    else:
        yield partial(fairsky.plan, day)
