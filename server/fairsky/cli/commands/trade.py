"""`fairsky trade`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fairsky
from fairsky.cli import console, options
from fairsky.options import declared

if TYPE_CHECKING:
    from fairsky.domain.results.result import Result


@click.command()
@options.scenario
@options.plan_file
@click.argument("offers", type=options.PATH)
@options.out
@options.takes(*declared.TRADING_RULES, *declared.CLEARING)
@options.time_limit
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
