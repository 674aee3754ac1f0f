"""Arguments and options that several commands share."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from fairsky.domain.day.program import Program

Command = TypeVar("Command", bound=Callable[..., Any])
PATH = click.Path(path_type=Path)


def _time(value: str) -> datetime:
    try:
        time = datetime.fromisoformat(value)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise click.BadParameter(f"cannot read {value!r}; write it like 2025-07-18T18:00Z") from None


TIME = click.types.FuncParamType(_time)
TIME.name = "time"


def _weights(context: click.Context, __: click.Parameter, values: tuple[str, ...]) -> dict[str, float]:
    """With an extra cost, only the ratio of the weights matters, so a name may come without one."""
    weights = {}
    for value in values:
        name, separator, weight = value.partition("=")
        if not separator and isinstance(context.params.get("extra_cost"), float):
            weight = "1"
        if name in weights:
            raise click.BadParameter(f"{name} is given twice")
        try:
            weights[name] = float(weight)
        except ValueError:
            raise click.BadParameter(f"cannot read {value!r}; write it like reversal=10") from None
    return weights


def _share(_: click.Context, __: click.Parameter, value: str | None) -> float | None:
    if value is None:
        return None
    try:
        share = float(value[:-1]) / 100 if value.endswith("%") else float(value)
    except ValueError:
        raise click.BadParameter(f"cannot read {value!r}; write it like 10%") from None
    if share > 1 and not value.endswith("%"):
        raise click.BadParameter(f"write {value}% for a percentage, or a share such as 0.1")
    return share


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
method = click.option(
    "--method",
    type=click.Choice(["auto", "monolithic"]),
    default="auto",
    show_default=True,
    help="The fast path, or the thesis's model written out whole.",
)
extra_cost = click.option(
    "--extra-cost",
    callback=_share,
    is_eager=True,
    metavar="PERCENT",
    help="Find the fairest plan within this much of the least cost, such as 10%. Metrics then need no weights.",
)
stability_cost = click.option(
    "--stability-cost",
    type=click.FloatRange(min=0),
    default=1.0,
    show_default=True,
    metavar="COST",
    help="The price of moving a flight later. One period of ground delay costs 1.",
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


now = click.option("--now", type=TIME, help="The time now, UTC by default. Flights that have left stay as they are.")
airline = click.option("--airline", metavar="CODE", help="Act as this airline, and refuse to touch any other's.")
seed = click.option("--seed", type=click.IntRange(0, 2**31 - 1), default=0, help="Of the random search.  [default: 0]")


def notice(default: float) -> Callable[[Command], Command]:
    """The `--notice` option."""
    return click.option(
        "--notice",
        "notice_minutes",
        type=click.FloatRange(min=0),
        default=default,
        show_default=True,
        metavar="MINUTES",
        help="Leave alone the flights that leave this soon, and ask no other to.",
    )


_PROGRAM = {
    "airports": click.option(
        "--control-airports", "airports", metavar="CODES", help="Control only these, such as ORD or ORD:arrival."
    ),
    "sectors": click.option("--control-sectors", "sectors", metavar="CODES", help="Control only these sectors."),
    "start": click.option("--control-from", "start", type=TIME, help="When the program begins."),
    "end": click.option("--control-until", "end", type=TIME, help="When the program ends."),
    "exempt": click.option("--exempt", metavar="FLIGHTS", help="Exempt these flights, separated by commas."),
    "exempt_beyond_minutes": click.option(
        "--exempt-beyond",
        "exempt_beyond_minutes",
        type=click.IntRange(min=0),
        metavar="MINUTES",
        help="Exempt distant flights: those that fly for longer than this.",
    ),
}


def program(command: Callable[..., None]) -> Callable[..., None]:
    """The options of a program. The command gets them as one `program`, which is None if none is given."""

    @wraps(command)
    def gathered(**arguments: Any) -> None:
        from fairsky.domain.day.program import Program

        given = {name: value for name in _PROGRAM if (value := arguments.pop(name)) is not None}
        command(program=Program(**given) if given else None, **arguments)

    decorated: Callable[..., None] = gathered
    for option in reversed(_PROGRAM.values()):
        decorated = option(decorated)
    return decorated


def as_of(chosen: "Program | None", time: datetime | None) -> "Program | None":
    """A program in which the flights that have left by `time` are exempt."""
    from fairsky.domain.day.program import Program

    return replace(chosen or Program(), now=time) if time else chosen
