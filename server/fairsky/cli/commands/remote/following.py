"""How a remote command follows the solve that it has started."""

import math
import time
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from fairsky.cli.commands.remote import flags, output
from fairsky.cli.commands.remote.session import connected
from fairsky.cli.console import number, percent
from fairsky.domain.errors import FairskyError

if TYPE_CHECKING:
    from fairsky_client import Client
    from fairsky_client.records import Operation, Progress


def solve(start: Callable[..., "Operation"]) -> Callable[..., None]:
    """Make a function that starts a solve on a program into a command that sees it through."""

    @flags.program
    @click.option("--publish", is_flag=True, help="Put the result in force. Otherwise it waits for you to inspect it.")
    @click.option("--detach", is_flag=True, help="Print the operation's id, and do not wait.")
    @click.option("--time-limit", type=click.FloatRange(min=0), metavar="SECONDS", help="The default is 60.")
    @flags.base_revision
    @flags.request_id
    @connected
    @wraps(start)
    def run(client: "Client", program: str, detach: bool, **fields: Any) -> None:
        from fairsky.cli.commands.remote.inputs import TABLES

        for field in TABLES.keys() & fields.keys():
            path = fields[field]
            fields[field] = TABLES[field](path, client.program(program).settings.start) if path else []
        started = start(client, program, **fields)
        for line in started.understood:
            click.echo(line, err=detach)
        if detach:
            click.echo(started.id)
        else:
            follow(client, started.id)

    return run


def follow(client: "Client", operation: str) -> None:
    """Show a solve's progress and result. The first Ctrl-C asks it to stop with what it has."""
    from fairsky_client import errors

    shown = -math.inf

    def show(progress: "Progress") -> None:
        nonlocal shown
        if progress.best is not None and time.monotonic() - shown >= 1:
            shown = time.monotonic()
            figures = f"best {number(progress.best)}  bound {number(progress.bound)}  gap {percent(progress.gap)}"
            click.echo(f"{progress.elapsed.total_seconds():6.1f} s  {figures}", err=True)

    try:
        done = client.wait(operation, progress=show)
    except KeyboardInterrupt:
        done = client.wait(client.stop(operation))
    except (errors.AbortedError, errors.FailedPreconditionError):  # it may have a result that was not published
        done = client.operation(operation)
    output.operation(done)
    if done.state == "failed":
        raise FairskyError(str(done.error))
    if done.results and done.results[0].status == "overloaded":
        raise FairskyError("flights in the air cannot fit the capacities; download the result to see which")
