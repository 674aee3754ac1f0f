"""`fairsky plan`."""

from pathlib import Path
from typing import Any

import click

from fairsky.cli import console, options


@click.command()
@options.scenario
@options.out
@options.time_limit
@options.gap
@click.option(
    "--method",
    type=click.Choice(["auto", "monolithic"]),
    default="auto",
    show_default=True,
    help="The fast path, or the thesis's model written out whole.",
)
@options.fairness
@options.restrictions
def command(scenario: Path, out: Path, time_limit: float, **choices: Any) -> None:
    """Plan a day at the least cost, or fairly, with a proven bound."""
    from fairsky.files.folder import check_output
    from fairsky.files.scenario import load
    from fairsky.stages.allocate import plan

    check_output(out)
    day = load(scenario)
    with console.solving(time_limit, len(day.flights)) as control:
        result = plan(day, **choices, **control)
    console.deliver(result, out)
