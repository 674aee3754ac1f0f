"""`fairsky rbs`."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import options, practice


@click.command()
@options.scenario
@options.out
@options.restrictions
@options.program
@options.now
def command(scenario: Path, out: Path, now: datetime | None, **choices: Any) -> None:
    """Ration capacity by schedule, the stand-in for today's practice."""

    choices["program"] = options.as_of(choices["program"], now)
    practice.deliver(fairsky.rbs(fairsky.load(scenario), **choices), out)
