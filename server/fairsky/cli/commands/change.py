"""`fairsky change`."""

from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import clocks, options, practice, restrictions


@click.command()
@practice.arguments
@click.argument("changes", type=options.PATH)
@options.airline
@options.now
def command(scenario: Path, plan_file: Path, changes: Path, out: Path, **choices: Any) -> None:
    """Apply cancellations, earliest times and actual times, and leave the slots open."""
    from fairsky.cli import oversights

    plan = practice.plan_in_force(scenario, plan_file, out)
    choices = restrictions.timed(plan, choices)
    result = fairsky.apply_changes(plan, fairsky.load_changes(changes, plan.scenario, zone=clocks.zone()), **choices)
    oversights.tell_clock(plan, result.plan, choices["now"])
    practice.deliver(result, out)
