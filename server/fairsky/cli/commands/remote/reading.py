"""The remote commands that only read."""

from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import click

from fairsky.cli import options
from fairsky.cli.commands.remote import flags, output
from fairsky.cli.commands.remote.session import connected
from fairsky.domain.errors import FairskyError, InputError, suggestion

if TYPE_CHECKING:
    from fairsky_client import Client

_FLIGHTS = (
    *("flight=name", "status", "ground_delay_minutes=ground_delay", "arrival_delay_minutes=arrival_delay"),
    *("sector_delay_minutes=sector_delays", "airline", "origin", "destination", "scheduled_arrival=arrival"),
    *("controlled_departure", "controlled_arrival", "slot", "reason"),
    *("departure_slot", "actual_departure", "actual_arrival", "promises", "delay_cost"),
)
_OFFERS = "offer=name airline down_flight down_latest up_flight up_latest value state reason"
_airline = click.option("--airline", metavar="CODE|all", help="Whose.  [default: your own, or all for the authority]")
_airport = click.option("--airport", default="", metavar="CODE", help="Only at this airport.")


def _whose(client: "Client", program: str, airline: str | None) -> str:
    if airline is None:
        return client.whoami().airline
    if airline != "all" and airline not in (known := client.program(program).airlines):
        raise InputError(f"{program} has no airline {airline}{suggestion(airline, known)}")
    return "" if airline == "all" else airline


@click.command()
@connected
def whoami(client: "Client") -> None:
    """Check the connection, and say whose token this is."""
    token = client.whoami()
    click.echo(f"{token.role} {token.airline}".strip())


@click.command()
@flags.out_file
@connected
def plugins(client: "Client", out: Path | None) -> None:
    """List the server's fairness metrics, trading models and uncertainty sets."""
    output.table(client.plugins(), ["kind", "name", "package", "description"], out)


@click.command()
@flags.out_file
@connected
def programs(client: "Client", out: Path | None) -> None:
    """List the programs."""
    found = [SimpleNamespace(program=name, revision=revision) for name, revision in client.programs().items()]
    output.table(found, ["program", "revision"], out)


@click.command()
@flags.which_plan
@connected
def show(client: "Client", program: str, **which: Any) -> None:
    """Sum up a program, and each airline's share of its delay."""
    found = client.program(program, **which)
    click.echo(f"{found.name}, revision {found.revision}: {found.flights:,} flights of {len(found.airlines)} airlines")
    if found.settings.description:
        click.echo(found.settings.description)
    click.echo(output.totals(found.totals) if found.totals else "It has no plan yet.")
    for share in found.totals.airlines if found.totals else ():
        click.echo(
            f"  {share.airline}: {share.on_time:,} of {share.flights:,} on time, {share.cancelled:,} cancelled, "
            f"{output.minutes(share.delay)} of delay"
        )


@click.command()
@flags.which_plan
@_airline
@_airport
@options.zone
@flags.out_file
@connected
def flights(client: "Client", program: str, airline: str | None, out: Path | None, **which: Any) -> None:
    """List flights with their planned times, slots, reasons and promises."""
    output.table(client.flights(program, airline=_whose(client, program, airline), **which), _FLIGHTS, out)


@click.command()
@flags.which_plan
@_airline
@_airport
@options.zone
@click.option("--departures", is_flag=True, help="The departure slots, and not the arrival slots.")
@flags.out_file
@connected
def slots(client: "Client", program: str, airline: str | None, out: Path | None, **which: Any) -> None:
    """List slots with their owners and flights."""
    found = client.slots(program, airline=_whose(client, program, airline), **which)
    output.table(found, ["slot=name", "airport", "time", "owner", "flight", "held"], out)


@click.command()
@flags.which_plan
@click.option("--as-rates", is_flag=True, help="Join the periods over which a rate was spread, and add per_minutes.")
@options.zone
@flags.out_file
@connected
def capacities(client: "Client", program: str, out: Path | None, **which: Any) -> None:
    """List the capacities in force."""
    columns = ["resource", "kind", "start", "end", "capacity", *(["per_minutes"] if which["as_rates"] else [])]
    output.table(client.capacities(program, **which), columns, out)


@click.command()
@flags.which_plan
@flags.out_file
@connected
def flows(client: "Client", program: str, out: Path | None, **which: Any) -> None:
    """List the flows that capacities may name."""
    output.table(client.program(program, **which).flows, ["flow=name", "origins", "destinations", "airlines"], out)


@click.command()
@flags.program
@flags.out_file
@connected
def history(client: "Client", program: str, out: Path | None) -> None:
    """List who did what."""
    columns = ["revision", "time", "actor", "action", "kind", "moved", "description", "broken_promises"]
    output.table(client.history(program), columns, out)


@click.command()
@flags.program
@click.option("--after-revision", type=int, metavar="N", help="Begin in the past.")
@click.option("--count", type=click.IntRange(min=1), metavar="N", help="End after so many events, and not on Ctrl-C.")
@options.zone
@connected
def watch(client: "Client", program: str, after_revision: int | None, count: int | None) -> None:
    """Print a program's events as they happen."""
    airline = client.whoami().airline
    with suppress(KeyboardInterrupt), closing(client.watch(program, after_revision=after_revision)) as events:
        for seen, event in enumerate(events, start=1):
            output.event(event, airline)
            if seen == count:
                break


@click.command("round")
@flags.program
@flags.round_number
@click.option("--wait", is_flag=True, help="Wait until it has cleared.")
@connected
def trading_round(client: "Client", program: str, round: int, wait: bool) -> None:
    """Say where a trading round stands."""
    found = client.wait_for_round(program, round) if wait else client.round(program, round)
    output.trading_round(found)
    if wait and found.state == "failed":
        raise FairskyError(f"round {found.number} could not be cleared; the authority may try again")


@click.command()
@flags.program
@flags.round_number
@flags.out_file
@connected
def offers(client: "Client", program: str, round: int, out: Path | None) -> None:
    """List your offers and what became of them."""
    output.table(client.offers(program, round), _OFFERS.split(), out)


COMMANDS = [whoami, programs, show, flights, slots, capacities, flows, history, watch, trading_round, offers, plugins]
