"""`fairsky adapt`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import console, options, restrictions
from fairsky.options import declared


@click.command()
@options.scenario
@options.out
@options.takes(*declared.ADAPT)
@options.time_limit
def command(scenario: Path, out: Path, weather: Path, time_limit: float, **choices: Any) -> None:
    """Make a policy that responds to the weather as it shows itself."""
    from fairsky.files.folder import check_output
    from fairsky.plugins.forecast import Forecast
    from fairsky.stages.adapt import MOST_BRANCHES

    check_output(out, ["policy.json", "summary.json"])
    day, choices = restrictions.restricted(fairsky.load(scenario), choices)
    fronts = fairsky.load_weather(weather)
    plans = 2 + min(Forecast(fronts, day).count, MOST_BRANCHES) * (choices["policy"] == "tree")
    with console.solving(time_limit, len(day.flights) * plans) as control:
        policy = fairsky.adapt(day, fronts, **choices, **control)
    summary = fairsky.save_policy(replace(policy, seconds=console.elapsed()), out)
    number = console.number
    proof = f", bound {number(policy.bound)}" if policy.bound is not None else ""
    click.echo(f"{policy.status}: objective {number(policy.objective)}{proof}, in {console.elapsed():.1f} s")
    if policy.branches:
        costs = f"{number(summary['worst_cost'])} at worst, {number(summary['mean_cost'])} on average"
        click.echo(f"  this policy: {costs}, over {len(policy.branches)} outcomes")
    else:
        click.echo(f"  {summary['note']}")
    click.echo(f"  robust plan: {number(summary['robust_cost'])} whatever happens\nWrote {out}")
