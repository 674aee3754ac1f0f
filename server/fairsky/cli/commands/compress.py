"""`fairsky compress`."""

from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import clocks, options, practice, restrictions
from fairsky.options import declared


@click.command()
@practice.arguments
@click.argument("changes", type=options.PATH, required=False)
@options.takes(*declared.COMPRESS)
def command(scenario: Path, plan_file: Path, changes: Path | None, out: Path, **choices: Any) -> None:
    """Apply the airlines' changes, and fill the open slots, owner first."""
    from fairsky.cli import oversights

    plan = practice.plan_in_force(scenario, plan_file, out)
    choices = restrictions.timed(plan, choices)
    reports = fairsky.load_changes(changes, plan.scenario, zone=clocks.zone()) if changes else ()
    result = fairsky.compress(plan, reports, **choices)
    oversights.tell_clock(plan, result.plan, choices["now"])
    practice.deliver(result, out)
