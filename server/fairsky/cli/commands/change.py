"""`fairsky change`."""

from pathlib import Path
from typing import Any

import click

from fairsky.cli import options, practice


@click.command()
@practice.arguments
@click.argument("changes", type=options.PATH)
@options.airline
@options.now
def command(scenario: Path, plan_file: Path, changes: Path, out: Path, **choices: Any) -> None:
    """Apply cancellations and earliest times, and leave the slots open."""
    from fairsky.files.plan.changes import load_changes
    from fairsky.stages.substitute import apply_changes

    plan = practice.plan_in_force(scenario, plan_file, out)
    practice.deliver(apply_changes(plan, load_changes(changes, plan.scenario), **choices), out)
