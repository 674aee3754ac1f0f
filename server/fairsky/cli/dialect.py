"""The flags that settle what a file leaves ambiguous."""

from typing import Any

import click

from fairsky.files.table.dialect import reading


def _settle(context: click.Context, parameter: click.Parameter, value: Any) -> None:
    context.find_root().with_resource(reading(**{str(parameter.name): value}))


_SHARED: dict[str, Any] = {"expose_value": False, "callback": _settle}
_FLAGS = (
    click.Option(
        ["--dates"], type=click.Choice(["day-first", "month-first"]), help="How to read 03/04/2008.", **_SHARED
    ),
    click.Option(["--decimal"], type=click.Choice(["point", "comma"]), help="The decimal mark, for 1,234.", **_SHARED),
    click.Option(["--encoding"], metavar="NAME", help="The code page of files that are not Unicode.", **_SHARED),
)


def with_dialect_flags(command: click.Command) -> click.Command:
    """Give `--dates`, `--decimal` and `--encoding` to a command, or to each of a group, that takes an input file."""
    for member in command.commands.values() if isinstance(command, click.Group) else ():
        with_dialect_flags(member)
    if _FLAGS[0] not in command.params and any(map(_is_input, command.params)):
        command.params.extend(_FLAGS)
    return command


def _is_input(parameter: click.Parameter) -> bool:
    names_table = isinstance(parameter, click.Argument) or (parameter.metavar or "").endswith(".csv")
    return names_table and isinstance(parameter.type, click.Path) and parameter.name != "out"
