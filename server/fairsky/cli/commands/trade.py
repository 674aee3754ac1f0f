"""`fairsky trade`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fairsky
from fairsky.cli import console, options

if TYPE_CHECKING:
    from fairsky.domain.results.result import Result


@click.command()
@options.scenario
@options.plan_file
@click.argument("offers", type=options.PATH)
@options.out
@click.option(
    "--model",
    default="monotone",
    show_default=True,
    metavar="NAME",
    help="monotone, vossen-ball, or any other installed trading model.",
)
@click.option(
    "--objective",
    type=click.Choice(["most", "equal", "balanced", "value"]),
    default="most",
    show_default=True,
    help="The most trades, the most with equal counts, the most less a weighted deviation, or the highest value.",
)
@click.option(
    "--deviation-weight",
    type=click.FloatRange(min=0),
    default=0.5,
    show_default=True,
    metavar="WEIGHT",
    help="Under balanced, the trades given up for each unit of deviation among airlines.",
)
@click.option(
    "--max-new-reversals", type=click.IntRange(min=0), metavar="N", help="Let trading reverse at most N more pairs."
)
@click.option(
    "--pin",
    type=click.Choice(["trajectory", "landing"]),
    default="trajectory",
    show_default=True,
    help="What a flight in no executed offer keeps.",
)
@options.time_limit
@options.gap
@options.seed
def command(scenario: Path, plan_file: Path, offers: Path, out: Path, time_limit: float, **choices: Any) -> None:
    """Execute the best set of the airlines' offers."""
    from fairsky.files.folder import check_output

    check_output(out, ("plan.csv", "summary.json", "trades.csv", "untraded.csv", "accounts.csv"))
    plan = fairsky.load_plan(plan_file, fairsky.load(scenario))
    made = fairsky.load_offers(offers, plan)
    with console.solving(time_limit, len(plan.delays)) as control:
        result = fairsky.trade(plan, made, **choices, **control)
    console.deliver(result, out)
    _show_trades(result)


def _show_trades(result: "Result") -> None:
    trading, count = result.details["trading"], result.details["trades"]
    score, bound = trading["score"], trading["score_bound"]
    worth = f", for a score of {score:,g}" if result.details["trades_bound"] is None else ""
    proof = "proven best" if score == bound else f"at most {bound:,g} is possible"
    click.echo(f"Executed {count:,} of {trading['offers']:,} offers{worth}; {proof}")
    for airline, offers, trades, *figures in result.sheets["accounts"].rows:
        if offers:
            change = "{:,} to {:,} minutes of delay, {:,} to {:,} flights on time".format(*figures)
            click.echo(f"  {airline}: {trades:,} of {offers:,} offers; from {change}")
