"""`fairsky simulate`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import console, options, scheduler

_HEADS = ("", "cost: worst", "mean", "cancelled: worst", "mean", "holding min: worst", "mean", "overloaded")


@click.command(context_settings={"default_map": {"time_limit": 600.0}})
@options.scenario
@click.option("--weather", required=True, type=options.PATH, metavar="FRONTS", help="What the weather may do.")
@click.option("--out", type=options.PATH, metavar="DIR", help="A folder to write the tables to.")
@click.option("--samples", type=click.IntRange(min=1), metavar="N", help="Play N drawn outcomes.  [default: every one]")
@options.seed
@click.option(
    "--strategies",
    metavar="NAMES",
    help="Some of deterministic, robust, affine, tree and perfect-information, separated by commas.  [default: all]",
)
@options.time_limit
@options.gap
@scheduler.scheduler
@scheduler.workers
def command(scenario: Path, weather: Path, out: Path | None, time_limit: float, **choices: Any) -> None:
    """Play the outcomes of the weather against each way of planning for it."""
    from fairsky.files.folder import check_output
    from fairsky.research.simulation.folder import save_simulation

    if out:
        check_output(out, ["strategies.csv", "trials.csv", "summary.json"])
    if (names := choices.pop("strategies")) is not None:
        choices["strategies"] = [name.strip() for name in names.split(",")]
    day = fairsky.load(scenario)
    fronts = fairsky.load_weather(weather, day)
    with (
        fairsky.Executor(choices.pop("scheduler"), choices.pop("workers")) as executor,
        console.solving(time_limit, len(day.flights)) as control,
    ):
        result = fairsky.simulate(
            day, fronts, **choices, executor=executor, time_limit=control["time_limit"], stop=control["stop"]
        )
    click.echo(f"{result.status}: {result.details['outcomes']:,} outcomes, in {console.elapsed():.1f} s")
    rows = [[console.number(cell) if isinstance(cell, float) else str(cell) for cell in row] for row in result.scores]
    widths = [max(map(len, column)) for column in zip(_HEADS, *rows, strict=True)]
    for name, *cells in _HEADS, *rows:
        click.echo("  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]))
    if out:
        save_simulation(replace(result, seconds=console.elapsed()), out)
        click.echo(f"Wrote {out / 'strategies.csv'}")
