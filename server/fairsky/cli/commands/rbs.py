"""`fairsky rbs`."""

from pathlib import Path
from typing import Any

import click

from fairsky.cli import console, options


@click.command()
@options.scenario
@options.out
@options.restrictions
def command(scenario: Path, out: Path, **choices: Any) -> None:
    """Ration capacity by schedule, the stand-in for today's practice."""
    from fairsky.files.scenario import load
    from fairsky.stages.allocate import rbs

    console.deliver(rbs(load(scenario), **choices), out)
