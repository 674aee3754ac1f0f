"""`fairsky revise`."""

from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import console, options, practice, restrictions
from fairsky.options import declared


@click.command()
@practice.arguments
@click.option(
    "--previous", type=options.PATH, metavar="SCENARIO", help="What the plan was made for, if fairsky did not make it."
)
@options.takes(*declared.REVISE)
@options.time_limit
def command(
    scenario: Path, plan_file: Path, previous: Path | None, out: Path, time_limit: float, **choices: Any
) -> None:
    """Revise the plan in force for the new situation in SCENARIO."""
    from fairsky.cli import oversights
    from fairsky.files.folder import check_output

    check_output(out)
    given, cuts = fairsky.load(scenario), choices["cuts"]
    plan = fairsky.load_plan(plan_file, fairsky.load(previous) if previous else None, check=False)
    day, choices = restrictions.restricted(given, choices, plan)
    if choices["weather"]:
        choices["weather"] = fairsky.load_weather(choices["weather"], day)
    with console.solving(time_limit, len(day.flights)) as control:
        result = fairsky.revise(plan, day, **choices, **control)
    oversights.tell_lifted(plan, result.plan, given, cuts, choices["now"])
    oversights.tell_rushes(result.plan)
    practice.deliver(result, out)
