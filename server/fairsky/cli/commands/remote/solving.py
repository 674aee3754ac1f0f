"""The remote commands by which the authority solves and publishes."""

from collections.abc import Callable
from datetime import datetime
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fairsky.cli import options
from fairsky.cli.commands.remote import flags, output
from fairsky.cli.commands.remote.following import follow, solve
from fairsky.cli.commands.remote.session import connected

if TYPE_CHECKING:
    from fairsky.domain.day.program import Program
    from fairsky_client import Client
    from fairsky_client.records import Capacity, Operation

_operation = click.argument("operation", metavar="ID")
_now = click.option("--now", required=True, type=options.TIME, help="The time now. What has happened stays.")
_restore = click.option("--restore", is_flag=True, help="Begin from the uploaded capacities, lifting all later cuts.")
_capacities = click.option("--capacities", type=options.PATH, metavar="FILE.csv", help="Rows to lay over them.")


def _rows(client: "Client", name: str, path: Path | None) -> list["Capacity"]:
    from fairsky.cli.commands.remote.inputs import read_capacities

    return read_capacities(path, client.program(name).settings.start) if path else []


def _allocation(start: Callable[..., "Operation"]) -> Callable[..., None]:
    """A solve that takes the options of `fairsky rbs`, in the client's form."""

    @wraps(start)
    def run(
        client: "Client", name: str, program: "Program | None", now: datetime | None, **choices: Any
    ) -> "Operation":
        from fairsky.cli.commands.remote.inputs import control_scope
        from fairsky.domain.day.program import listed

        if isinstance(choices["fair_airports"], str):
            choices["fair_airports"] = listed(choices["fair_airports"])
        choices["fair_sectors"] = listed(choices["fair_sectors"])
        choices["drop_connections"] = not choices.pop("connections")
        choices["capacities"] = _rows(client, name, choices["capacities"])
        return start(client, name, scope=control_scope(options.as_of(program, now)), **choices)

    return _restore(_capacities(options.restrictions(options.now(options.program(solve(run))))))


def _forecast(path: Path) -> dict[str, Any]:
    from fairsky.files.day.weather import load_weather

    weather = load_weather(path)
    return {"set": weather.set, **weather.options}


@click.command()
@_allocation
def rbs(client: "Client", name: str, **choices: Any) -> "Operation":
    """Ration capacity by schedule."""
    return client.rbs(name, **choices)


@click.command()
@options.gap
@options.method
@options.fairness
@options.extra_cost
@click.option("--weather", type=options.PATH, metavar="FRONTS", help="Fit every outcome of these fronts.")
@_allocation
def plan(client: "Client", name: str, weather: Path | None, extra_cost: float | None, **choices: Any) -> "Operation":
    """Plan the day at the least cost, fairly, or for any weather."""
    if weather is None:
        return client.optimize(name, extra_cost=extra_cost, **choices)
    if extra_cost is not None:
        raise click.UsageError("choose only one of --weather and --extra-cost")
    return client.plan_robust(name, _forecast(weather), **choices)


@click.command()
@click.option("--metric", default="reversal", show_default=True, help="The fairness metric to trade against cost.")
@click.option("--points", type=click.IntRange(min=2), default=6, show_default=True, help="The most plans to solve.")
@click.option("--weight", "weights", type=float, multiple=True, help="Solve at this weight; may be repeated.")
@options.gap
@_allocation
def frontier(client: "Client", name: str, **choices: Any) -> "Operation":
    """Find the plans from the cheapest to the fairest, to publish one."""
    return client.frontier(name, **choices)


@click.command()
@flags.round_number
@solve
def clear(client: "Client", name: str, **choices: Any) -> "Operation":
    """Close a trading round now, and clear it."""
    return client.clear_round(name, **choices)


@click.command()
@options.now
@options.notice(0)
@solve
def compress(client: "Client", name: str, notice_minutes: float, **choices: Any) -> "Operation":
    """Fill the open slots, owner first."""
    return client.compress(name, notice=flags.span(notice_minutes), **choices)


@click.command()
@_now
@_restore
@_capacities
@options.cuts
@click.option("--flights", type=options.PATH, metavar="FILE.csv", help="Flights to add, or to replace namesakes.")
@click.option("--remove", "removed_flights", multiple=True, metavar="FLIGHT", help="May be repeated.")
@options.notice(30)
@options.stability_cost
@click.option("--force", is_flag=True, help="Look for a better plan even if nothing is new.")
@options.gap
@solve
def revise(client: "Client", name: str, flights: Path | None, notice_minutes: float, **choices: Any) -> "Operation":
    """Revise the plan for new capacities or flights."""
    from fairsky.cli.commands.remote.inputs import read_flights

    choices["capacities"] = _rows(client, name, choices["capacities"])
    added = read_flights(flights, client.program(name).settings.start) if flights else []
    return client.revise(name, flights=added, notice=flags.span(notice_minutes), **choices)


@click.command()
@click.option("--weather", required=True, type=options.PATH, metavar="FRONTS", help="What the weather may do.")
@click.option("--policy", type=click.Choice(["tree", "affine"]), default="tree", show_default=True)
@flags.minutes("--stage-minutes", "stage", "How often the plan may change.  [default: 60]")
@click.option("--expected-cost", is_flag=True, help="Minimise the expected cost, and not the worst.")
@options.cuts
@options.gap
@solve
def adapt(client: "Client", name: str, weather: Path, **choices: Any) -> "Operation":
    """Find a policy that adapts as the weather shows itself."""
    return client.plan_adaptive(name, _forecast(weather), **choices)


@click.command()
@click.option("--policy", required=True, metavar="ID", help="The operation of `adapt`.")
@_now
@click.option("--seen", type=options.PATH, metavar="FILE.csv", help="The capacities so far that were not as planned.")
@solve
def observe(client: "Client", name: str, seen: Path | None, **choices: Any) -> "Operation":
    """Work out the plan to follow now, from a policy and the weather so far."""
    return client.observe(name, seen=_rows(client, name, seen), **choices)


@click.command()
@flags.program
@flags.out_file
@connected
def operations(client: "Client", program: str, out: Path | None) -> None:
    """List a program's solves, newest first."""
    columns = ["id", "action", "state", "asked=create_time", "base_revision", "published_revision"]
    output.table(client.operations(program), columns, out)


@click.command()
@_operation
@connected
def wait(client: "Client", operation: str) -> None:
    """Follow a solve, and show its result."""
    follow(client, operation)


@click.command()
@_operation
@connected
def stop(client: "Client", operation: str) -> None:
    """Stop a solve. It keeps the best plan so far."""
    follow(client, client.stop(operation).id)


@click.command()
@_operation
@flags.result
@flags.dry_run
@flags.request_id
@connected
def publish(client: "Client", operation: str, **choices: Any) -> None:
    """Put a solve's result in force, unless the program has changed since."""
    output.outcome(client.publish(operation, **choices), choices["validate_only"])


COMMANDS = [rbs, plan, frontier, clear, compress, revise, adapt, observe, operations, wait, stop, publish]
