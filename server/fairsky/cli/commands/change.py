"""`fairsky change`."""

from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import options, practice


@click.command()
@practice.arguments
@click.argument("changes", type=options.PATH)
@options.airline
@options.now
def command(scenario: Path, plan_file: Path, changes: Path, out: Path, **choices: Any) -> None:
    """Apply cancellations and earliest times, and leave the slots open."""

    plan = practice.plan_in_force(scenario, plan_file, out)
    practice.deliver(fairsky.apply_changes(plan, fairsky.load_changes(changes, plan.scenario), **choices), out)
