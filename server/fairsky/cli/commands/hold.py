"""`fairsky hold`."""

from pathlib import Path

import click

import fairsky
from fairsky.cli import options, practice


@click.command()
@practice.arguments
@click.argument("slots", nargs=-1, required=True, metavar="SLOT...")
@click.option("--release", is_flag=True, help="Let compression have them again.")
@options.airline
def command(scenario: Path, plan_file: Path, slots: list[str], release: bool, airline: str | None, out: Path) -> None:
    """Keep open slots out of compression."""

    plan = practice.plan_in_force(scenario, plan_file, out)
    practice.deliver(fairsky.hold(plan, slots, held=not release, airline=airline), out)
