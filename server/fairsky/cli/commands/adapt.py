"""`fairsky adapt`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import console, options


@click.command()
@options.scenario
@options.out
@click.option("--weather", required=True, type=options.PATH, metavar="FRONTS", help="What the weather may do.")
@click.option(
    "--policy",
    type=click.Choice(["tree", "affine"]),
    default="tree",
    show_default=True,
    help="A plan for every outcome, or the thesis's fractional rules.",
)
@click.option(
    "--goal",
    type=click.Choice(["worst", "expected"]),
    default="worst",
    show_default=True,
    help="For a tree: the worst cost and then the mean, or the mean alone.",
)
@click.option(
    "--stage-minutes",
    type=click.IntRange(min=1),
    metavar="MINUTES",
    help="How often the policy takes in what it has seen.  [default: each period for a tree, 60 for rules]",
)
@click.option("--two-stage", is_flag=True, help="Let the rules see the whole outcome once it begins, as in the thesis.")
@click.option(
    "--margin",
    type=click.IntRange(min=0),
    default=1,
    show_default=True,
    metavar="PERIODS",
    help="Search the policies that land no flight more than this much later than the robust plan.",
)
@options.time_limit
@options.gap
def command(scenario: Path, out: Path, weather: Path, time_limit: float, **choices: Any) -> None:
    """Make a policy that responds to the weather as it shows itself."""
    from fairsky.files.folder import check_output
    from fairsky.plugins.forecast import Forecast
    from fairsky.stages.adapt import MOST_BRANCHES

    check_output(out, ["policy.json", "summary.json"])
    day = fairsky.load(scenario)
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
