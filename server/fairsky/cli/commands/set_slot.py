"""`fairsky set-slot`."""

from datetime import datetime
from pathlib import Path

import click

import fairsky
from fairsky.cli import options, practice


@click.command()
@practice.arguments
@click.argument("flight")
@click.argument("time", type=options.TIME)
@options.now
def command(scenario: Path, plan_file: Path, flight: str, time: datetime, now: datetime | None, out: Path) -> None:
    """Land a flight at a time chosen by hand, and freeze it there."""

    practice.deliver(fairsky.set_slot(practice.plan_in_force(scenario, plan_file, out), flight, time, now=now), out)
