"""`fairsky generate`."""

from pathlib import Path

import click

import fairsky
from fairsky.cli import options


@click.command()
@click.option("--out", required=True, type=options.PATH, metavar="SCENARIO", help="The scenario folder to write.")
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same day.")
@click.option("--flights", default=600, show_default=True, help="How many flights the day has.")
@click.option("--airlines", default=5, show_default=True, help="How many invented airlines fly them.")
@click.option("--storm/--no-storm", default=True, help="Whether a storm cuts capacity in the afternoon.")
def command(out: Path, seed: int, flights: int, airlines: int, storm: bool) -> None:
    """Write a synthetic hub-and-spoke day with a storm in it."""

    day = fairsky.synthetic_day(seed, flights, airlines=airlines, storm=storm)
    fairsky.save_scenario(day, out)
    click.echo(f"{day.description}\nWrote {len(day.flights):,} flights to {out}")
