"""`fairsky substitute`."""

from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import options, practice, restrictions, values


@click.command()
@practice.arguments
@click.argument("slots", nargs=-1, callback=values.slots, metavar="[FLIGHT=SLOT]...")
@click.option("--swap", "pair", nargs=2, metavar="FLIGHT FLIGHT", help="Exchange the slots of two flights instead.")
@options.airline
@options.now
def command(
    scenario: Path, plan_file: Path, slots: dict[str, str], pair: tuple[str, str] | None, out: Path, **choices: Any
) -> None:
    """Move an airline's flights among its own slots, all or none."""

    if bool(slots) == bool(pair):
        raise click.UsageError("give either FLIGHT=SLOT or --swap")
    plan = practice.plan_in_force(scenario, plan_file, out)
    choices = restrictions.timed(plan, choices)
    practice.deliver(fairsky.swap(plan, *pair, **choices) if pair else fairsky.substitute(plan, slots, **choices), out)
