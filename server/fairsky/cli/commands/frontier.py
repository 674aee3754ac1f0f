"""`fairsky frontier`."""

from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import console, options, restrictions
from fairsky.cli.scheduler import scheduler, workers
from fairsky.options import declared


@click.command(context_settings={"default_map": {"time_limit": 120.0}})
@options.scenario
@options.out
@options.time_limit
@options.takes(*declared.FRONTIER)
@scheduler
@workers
def command(
    scenario: Path, out: Path, time_limit: float, scheduler: str | None, workers: int | None, **choices: Any
) -> None:
    """Show what fairness costs: the plans from the cheapest to the fairest."""
    from fairsky.files.folder import check_output

    check_output(out, ["frontier.csv", "summary.json"])
    day, choices = restrictions.restricted(fairsky.load(scenario), choices)
    plans = len(choices["weights"]) + 1 if choices["weights"] else choices["points"]
    with (
        fairsky.Executor(scheduler, workers) as executor,
        console.solving(time_limit, plans * len(day.flights)) as control,
    ):
        curve = fairsky.frontier(day, executor=executor, **choices, **control)
    fairsky.save_frontier(curve, out)
    click.echo(f"{'point':>5} {'weight':>9} {'cost':>12} {'extra':>8} {curve.metric:>17} {'gap':>8}")
    sheet = curve.sheet()
    for row in (dict(zip(sheet.columns, values, strict=True)) for values in sheet.rows):
        click.echo(
            f"{row['point']:5} {row['weight']:9g} {console.number(row['cost']):>12} "
            f"{console.percent(row['extra_cost']):>8} {row['figure']:17,g} {console.percent(row['gap']):>8}"
        )
    click.echo(f"Wrote {out / 'frontier.csv'}, and each plan under {out / 'points'}, in {console.elapsed():.1f} s")
