"""Arguments and options that several commands share, and the flags of the options that stages declare."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import click

from fairsky.cli.values import PATH as PATH
from fairsky.cli.values import TIME as TIME
from fairsky.cli.values import reading
from fairsky.options import declared
from fairsky.options.option import Option, arguments

Command = TypeVar("Command", bound=Callable[..., Any])


def parameter(option: Option) -> str:
    """The name under which click holds an option's value."""
    return option.name.replace(".", "_")


def flags(*chosen: Option) -> Callable[[Command], Command]:
    """Give a command the flags of some options."""

    def decorate(command: Command) -> Command:
        for option in reversed(chosen):
            details = {"help": option.help, "required": option.required, **reading(option)}
            if option.metavar:
                details["metavar"] = option.metavar
            if option.default is not None:
                details |= {"default": option.default, "show_default": option.default != ()}
            flag = option.flag or "--" + option.name.replace("_", "-")
            command = click.option(flag, parameter(option), **details)(command)
        return command

    return decorate


def takes(*chosen: Option) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the flags of some options, and their values as the arguments of the stage."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @flags(*chosen)
        @wraps(command)
        def run(**given: Any) -> None:
            values = {option.name: given.pop(parameter(option)) for option in chosen}
            command(**given, **arguments(values))

        return run

    return decorate


scenario = click.argument("scenario", type=PATH)
plan_file = click.argument("plan_file", metavar="PLAN.csv", type=PATH)
out = click.option("--out", required=True, type=PATH, metavar="DIR", help="The folder to write.")
airline = click.option("--airline", metavar="CODE", help="Act as this airline, and refuse to touch any other's.")
time_limit = flags(Option("time_limit", "number", "For the whole command.", 60.0, "SECONDS"))
gap = flags(declared.GAP)
seed = flags(declared.SEED)
now = flags(declared.NOW)
