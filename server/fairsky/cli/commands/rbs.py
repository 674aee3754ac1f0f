"""`fairsky rbs`."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from fairsky.cli import options, practice


@click.command()
@options.scenario
@options.out
@options.restrictions
@options.program
@options.now
def command(scenario: Path, out: Path, now: datetime | None, **choices: Any) -> None:
    """Ration capacity by schedule, the stand-in for today's practice."""
    from fairsky.files.day.scenario import load
    from fairsky.stages.allocate import rbs

    choices["program"] = options.as_of(choices["program"], now)
    practice.deliver(rbs(load(scenario), **choices), out)
