"""`fairsky freeze`."""

from pathlib import Path

import click

import fairsky
from fairsky.cli import practice


@click.command()
@practice.arguments
@click.argument("flights", nargs=-1, required=True, metavar="FLIGHT...")
@click.option("--release", is_flag=True, help="Let them move again.")
def command(scenario: Path, plan_file: Path, flights: list[str], release: bool, out: Path) -> None:
    """Keep flights where they are in all later stages."""

    practice.deliver(fairsky.freeze(practice.plan_in_force(scenario, plan_file, out), flights, frozen=not release), out)
