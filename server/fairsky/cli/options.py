"""Arguments and options that several commands share, and the flags of the options that stages declare."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import click

from fairsky.cli import clocks
from fairsky.cli.values import PATH as PATH
from fairsky.cli.values import TIME as TIME
from fairsky.cli.values import reading
from fairsky.options import declared
from fairsky.options.option import Option

Command = TypeVar("Command", bound=Callable[..., Any])


def flags(*chosen: Option) -> Callable[[Command], Command]:
    """Give a command the flags of some options."""

    def decorate(command: Command) -> Command:
        for option in reversed(chosen):
            details = {"help": option.help, "required": option.required, **reading(option)}
            if option.metavar:
                details["metavar"] = option.metavar
            if option.default is not None:
                details |= {"default": option.default, "show_default": option.default != ()}
            command = click.option(option.spelling, _parameter(option), **details)(command)
        return command

    return decorate


def takes(*chosen: Option) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Give a command the flags of some options, and their values under their declared names.

    Times come as they were typed, with the `--zone` that `clocks.in_utc` reads them by.
    """
    lacks_zone = any(option.kind == "time" for option in chosen) and declared.ZONE not in chosen

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @flags(*chosen)
        @wraps(command)
        def run(*first: Any, **given: Any) -> Any:
            values = {option.name: given.pop(_parameter(option)) for option in chosen}
            return command(*first, **given, **values)

        return zone(run) if lacks_zone else run

    return decorate


def is_given(option: Option) -> bool:
    """Whether the user typed an option."""
    source = click.get_current_context().get_parameter_source(_parameter(option))
    return source is click.core.ParameterSource.COMMANDLINE


def _parameter(option: Option) -> str:
    return option.name.replace(".", "_")


scenario = click.argument("scenario", type=PATH)
plan_file = click.argument("plan_file", metavar="PLAN.csv", type=PATH)
out = click.option("--out", required=True, type=PATH, metavar="DIR", help="The folder to write.")
airline = click.option("--airline", metavar="CODE", help="Act as this airline, and refuse to touch any other's.")
time_limit = flags(Option("time_limit", "number", "For the whole command.", 60.0, "SECONDS"))
gap = flags(declared.GAP)
seed = flags(declared.SEED)
now = takes(declared.NOW)


def zone(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command `--zone`, which it reads through `clocks`."""

    @flags(declared.ZONE)
    @wraps(command)
    def run(*first: Any, zone: str, **given: Any) -> Any:
        clocks.check_zone()
        return command(*first, **given)

    return run
