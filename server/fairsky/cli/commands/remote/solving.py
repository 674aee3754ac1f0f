"""The remote commands by which the authority solves and publishes."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fairsky.cli import options
from fairsky.cli.commands.remote import flags, output
from fairsky.cli.commands.remote.following import follow, solve
from fairsky.cli.commands.remote.session import connected
from fairsky.options import declared

if TYPE_CHECKING:
    from fairsky_client import Client
    from fairsky_client.records import Operation

_operation = click.argument("operation", metavar="ID")


def _stored_capacities(command: options.Command) -> options.Command:
    """The options that change the capacities which the server holds."""
    restore = click.option(
        "--restore", is_flag=True, help="Begin from the uploaded capacities, lifting all later cuts."
    )
    rows = click.option("--capacities", type=options.PATH, metavar="FILE.csv", help="Rows to lay over them.")
    flows = click.option("--flows", type=options.PATH, metavar="FILE.csv", help="Flows for rows and cuts to name.")
    return restore(rows(flows(command)))


@click.command()
@_stored_capacities
@solve
@flags.sends(*declared.RBS)
def rbs(client: "Client", program: str, **fields: Any) -> "Operation":
    """Ration capacity by schedule."""
    return client.rbs(program, **fields)


@click.command()
@_stored_capacities
@solve
@flags.sends(declared.EXTRA_COST, declared.WEATHER, *declared.PLAN)
def plan(client: "Client", program: str, **fields: Any) -> "Operation":
    """Plan the day at the least cost, fairly, or for any weather."""
    if "forecast" not in fields:
        return client.optimize(program, **fields)
    if "extra_cost" in fields:
        raise click.UsageError("choose only one of --weather and --extra-cost")
    return client.plan_robust(program, **fields)


@click.command()
@_stored_capacities
@click.option("--weight", type=float, multiple=True, help="One of --weights; may be repeated.")
@solve
@flags.sends(*declared.FRONTIER)
def frontier(client: "Client", program: str, weight: tuple[float, ...], **fields: Any) -> "Operation":
    """Find the plans from the cheapest to the fairest, to publish one."""
    return client.frontier(program, weights=[*fields.pop("weights", ()), *weight], **fields)


@click.command()
@flags.round_number
@solve
@flags.sends(*declared.CLEARING)
def clear(client: "Client", program: str, **fields: Any) -> "Operation":
    """Close a trading round now, and clear it."""
    return client.clear_round(program, **fields)


@click.command()
@solve
@flags.sends(*declared.COMPRESS)
def compress(client: "Client", program: str, **fields: Any) -> "Operation":
    """Fill the open slots, owner first."""
    return client.compress(program, **fields)


@click.command()
@_stored_capacities
@click.option("--flights", type=options.PATH, metavar="FILE.csv", help="Flights to add, or to replace namesakes.")
@click.option("--remove", "removed_flights", multiple=True, metavar="FLIGHT", help="May be repeated.")
@solve
@flags.sends(*declared.REVISE)
def revise(client: "Client", program: str, **fields: Any) -> "Operation":
    """Revise the plan for new capacities or flights."""
    return client.revise(program, **fields)


@click.command()
@_stored_capacities
@click.option("--expected-cost", is_flag=True, help="The same as --goal expected.")
@solve
@flags.sends(*declared.ADAPT)
def adapt(client: "Client", program: str, **fields: Any) -> "Operation":
    """Find a policy that adapts as the weather shows itself."""
    return client.plan_adaptive(program, **fields)


@click.command()
@click.option("--policy", required=True, metavar="ID", help="The operation of `adapt`.")
@click.option("--seen", type=options.PATH, metavar="FILE.csv", help="The capacities so far that were not as planned.")
@solve
@flags.sends(*declared.OBSERVE)
def observe(client: "Client", program: str, **fields: Any) -> "Operation":
    """Work out the plan to follow now, from a policy and the weather so far."""
    return client.observe(program, **fields)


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
