"""`fairsky rbs`."""

from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import options, practice, restrictions
from fairsky.options import declared


@click.command()
@options.scenario
@options.out
@options.takes(*declared.RBS)
def command(scenario: Path, out: Path, **choices: Any) -> None:
    """Ration capacity by schedule, the stand-in for today's practice."""
    from fairsky.cli import oversights

    day, choices = restrictions.restricted(fairsky.load(scenario), choices)
    result = fairsky.rbs(day, **choices)
    oversights.tell_rushes(result.plan)
    practice.deliver(result, out)
