"""Arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])
PATH = click.Path(path_type=Path)


def _weights(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> dict[str, float]:
    weights = {}
    for value in values:
        name, _separator, weight = value.partition("=")
        if name in weights:
            raise click.BadParameter(f"{name} is given twice")
        try:
            weights[name] = float(weight)
        except ValueError:
            raise click.BadParameter(f"cannot read {value!r}; write it like reversal=10") from None
    return weights


def _airports(_: click.Context, __: click.Parameter, value: str | None) -> int | str | None:
    if value is None or value == "all":
        return None
    return int(value) if value.removeprefix("-").isdecimal() else value


scenario = click.argument("scenario", type=PATH)
plan_file = click.argument("plan_file", metavar="PLAN.csv", type=PATH)
out = click.option("--out", required=True, type=PATH, metavar="DIR", help="The folder to write.")
time_limit = click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    default=60.0,
    show_default=True,
    metavar="SECONDS",
    help="For the whole command.",
)
gap = click.option(
    "--gap",
    type=click.FloatRange(min=0),
    default=0.001,
    show_default=True,
    metavar="SHARE",
    help="Stop once the plan is proven this close to the best.",
)
fairness = click.option(
    "--fairness", multiple=True, callback=_weights, metavar="NAME=WEIGHT", help="Weigh a metric; may be repeated."
)
fair_airports = click.option(
    "--fair-airports",
    callback=_airports,
    metavar="N|CODES",
    help="Count order at the N busiest airports, or at these, separated by commas.  [default: all]",
)
fair_sectors = click.option(
    "--fair-sectors", default="", metavar="CODES|all", help="Count order in these sectors, separated by commas."
)
cuts = click.option(
    "--cut",
    "cuts",
    multiple=True,
    metavar="NAME:KIND=AMOUNT[@START/END]",
    help="Try a restriction, such as ORD:arrival=60%@18:00/4h (UTC); may be repeated.",
)
connections = click.option(
    "--connections/--no-connections", default=True, help="Whether a flight waits for its inbound aircraft."
)


def restrictions(command: Command) -> Command:
    """The options that say where order counts and what to change in the scenario."""
    return fair_airports(fair_sectors(cuts(connections(command))))
