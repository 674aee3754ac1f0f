"""`fairsky offers`."""

from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import options


@click.command()
@options.scenario
@options.plan_file
@click.option("--out", required=True, type=options.PATH, metavar="FILE.csv", help="The offers file to write.")
@click.option("--count", type=click.IntRange(min=0), metavar="N", help="How many.  [default: one per late flight]")
@click.option(
    "--local-share",
    type=click.FloatRange(0, 1),
    metavar="SHARE",
    help="The share in which both flights land at one airport.  [default: left to chance]",
)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@options.seed
def command(scenario: Path, plan_file: Path, out: Path, force: bool, **choices: Any) -> None:
    """Make up offers that would put late flights back on time."""
    from fairsky.domain.errors import Fault, InputError

    if out.is_dir():
        raise InputError(Fault("is a folder, where the output needs a file", str(out)))
    if out.exists() and not force:
        raise InputError(Fault("exists; choose another file, or pass --force to replace it", str(out)))
    plan = fairsky.load_plan(plan_file, fairsky.load(scenario))
    offers, flights = fairsky.on_time_offers(plan, **choices), plan.scenario.by_name
    fairsky.save_offers(offers, out)
    local = sum(flights[offer.down_flight].destination == flights[offer.up_flight].destination for offer in offers)
    click.echo(f"Wrote {len(offers):,} offers to {out}; in {local:,} both flights land at one airport")
