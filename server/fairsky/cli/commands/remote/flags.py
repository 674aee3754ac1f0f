"""Arguments and options that several remote commands share."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial, wraps
from typing import TYPE_CHECKING, Any

import click

import fairsky
from fairsky.cli import clocks, options
from fairsky.cli.options import PATH, Command
from fairsky.domain.errors import InputError, suggestion
from fairsky.options.option import Option

if TYPE_CHECKING:
    from fairsky_client import Client


def span(minutes: float) -> timedelta:
    """The value of an option in minutes."""
    try:
        return timedelta(minutes=minutes)
    except (ValueError, OverflowError):
        raise click.BadParameter(f"cannot take {minutes} as a number of minutes") from None


def sends(*chosen: Option) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Give a command the flags of some options, and those that the user gave as the fields of a request.

    The command has a client, and its first argument is `program`.
    """

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @options.takes(*chosen)
        @wraps(command)
        def run(client: "Client", program: str, **given: Any) -> Any:
            fields = clocks.in_utc(given, partial(airports, client, program, given.get("flight")))
            for option, value in [(option, fields.pop(option.name)) for option in chosen]:
                if options.is_given(option):
                    group, _, field = (option.field or option.name).rpartition(".")
                    (fields.setdefault(group, {}) if group else fields)[field] = _sent(option, value)
            return command(client, program, **fields)

        return run

    return decorate


def airports(client: "Client", program: str, flight: str | None) -> list[str]:
    """Whose local time is meant: the destination of a flight, or else the airports that the program limits."""
    if flight:
        destinations = {each.name: each.destination for each in client.flights(program)}
        if flight not in destinations:
            raise InputError(f"unknown flight {flight}{suggestion(flight, destinations)}")
        return [destinations[flight]]
    return [row.resource for row in client.capacities(program, as_rates=True) if row.kind in ("arrival", "departure")]


def _sent(option: Option, value: Any) -> Any:
    if option.when_set is not None:
        return value == option.when_set
    if option.kind == "weather":
        weather = fairsky.load_weather(value)
        return {"set": weather.set, **weather.options}
    if option.kind == "advisories":
        from fairsky.cli.commands.remote.inputs import read_advisory

        return list(map(read_advisory, value))
    return span(value) if option.kind.endswith("minutes") else value


program = click.argument("program")
round_number = click.option("--round", type=int, default=0, metavar="N", help="The default is the latest.")
out_file = click.option("--out", type=PATH, metavar="FILE.csv", help="Write here, and not to standard output.")
dry_run = click.option("--dry-run", "validate_only", is_flag=True, help="Say what would happen, and change nothing.")
request_id = click.option("--request-id", default="", metavar="TEXT", help="A repeat with the same text acts once.")
base_revision = click.option(
    "--base-revision", type=int, default=0, metavar="N", help="Refuse if what it touches has changed since then."
)
result = click.option("--result", type=int, default=0, metavar="N", help="Which of the operation's results, from 0.")


def safeguards(command: Command) -> Command:
    """The options of a change that takes effect at once."""
    return dry_run(base_revision(request_id(command)))


def which_plan(command: Command) -> Command:
    """The program, and the options that choose another plan than the one in force."""
    revision = click.option("--revision", type=int, default=0, metavar="N", help="Read a past revision.")
    operation = click.option("--operation", default="", metavar="ID", help="Read a solve's result (authority).")
    return program(revision(operation(result(command))))
