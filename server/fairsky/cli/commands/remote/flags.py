"""Arguments and options that several remote commands share."""

from collections.abc import Callable
from datetime import timedelta

import click

from fairsky.cli.options import PATH, Command


def span(minutes: float | None) -> timedelta | None:
    """The value of an option in minutes."""
    try:
        return None if minutes is None else timedelta(minutes=minutes)
    except (ValueError, OverflowError):
        raise click.BadParameter(f"cannot take {minutes} as a number of minutes") from None


def minutes(flag: str, name: str, help: str) -> Callable[[Command], Command]:
    """An option in minutes, whose value is a `timedelta`."""
    return click.option(
        flag,
        name,
        type=click.FloatRange(min=0),
        callback=lambda _, __, value: span(value),
        metavar="MINUTES",
        help=help,
    )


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
