"""`fairsky remote`."""

from collections.abc import Callable
from typing import Any

import click

from fairsky.cli import options
from fairsky.cli.commands.remote import airline, authority, reading, solving

_SECTIONS = {
    "For everyone": reading.COMMANDS,
    "For an airline": airline.COMMANDS,
    "For the authority": authority.COMMANDS + solving.COMMANDS,
}


class _ByRole(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(str(each.name), each.get_short_help_str(90)) for each in commands])


def _setting(flag: str, **details: Any) -> Callable[[options.Command], options.Command]:
    variable = "FAIRSKY" + flag.upper().replace("--", "_").replace("-", "_")
    return click.option(flag, envvar=variable, show_envvar=True, **details)


@click.group(cls=_ByRole, commands=[each for commands in _SECTIONS.values() for each in commands])
@_setting("--server", default="127.0.0.1:50051", show_default=True, metavar="HOST:PORT")
@_setting("--token-file", type=options.PATH, help="Holds your token. Without it, FAIRSKY_TOKEN does.")
@_setting("--ca", type=options.PATH, help="Use TLS, and trust this PEM certificate.")
@_setting("--certificate", type=options.PATH, help="Your PEM certificate, for mutual TLS.")
@_setting("--key", type=options.PATH, help="Its PEM key.")
@click.option("--tls/--plaintext", default=None, help="The default is plain text on loopback, and TLS elsewhere.")
@_setting("--timeout", type=click.FloatRange(0, 86400), default=60.0, metavar="SECONDS", help="For each call.")
def command(**_: Any) -> None:
    """Do an airline's or the authority's jobs on a server."""
