"""`fairsky check`."""

from pathlib import Path

import click

import fairsky
from fairsky.cli import options


@click.command()
@options.scenario
@click.argument("plan_file", metavar="[PLAN.csv]", type=options.PATH, required=False)
@click.option(
    "--top", type=click.IntRange(min=1), default=10, show_default=True, metavar="N", help="How many resources to list."
)
def command(scenario: Path, plan_file: Path | None, top: int) -> None:
    """Validate a scenario, and a plan against it, and show where demand passes capacity."""
    from fairsky.cli.overview import describe, hotspot_table
    from fairsky.domain.day.traffic import hotspots
    from fairsky.domain.results.figures import figures

    day = fairsky.load(scenario)
    click.echo(f"{scenario} is a valid scenario.\n{describe(day)}")
    if rushed := [flight.name for flight in day.flights if day.slack(flight) < 0]:
        click.echo(f"Flights that wait for their aircraft even if it is on time: {len(rushed):,}, such as {rushed[0]}.")
    if spots := hotspots(day):
        click.echo(f"Scheduled demand passes capacity at {len(spots):,} of {len(day.resources):,} resources:")
        click.echo(hotspot_table(day, spots[:top]) + ("\n  ... (--top lists more)" if len(spots) > top else ""))
    else:
        click.echo("Scheduled demand is within capacity everywhere.")
    if plan_file:
        found = figures(fairsky.load_plan(plan_file, day))
        click.echo(
            f"{plan_file} is a valid plan: cost {found['cost']:,.1f}, "
            f"{found['delay_periods'] * day.period_minutes:,} minutes of delay, "
            f"{found['cancelled']:,} cancelled, {found['reversals']:,} reversals."
        )
