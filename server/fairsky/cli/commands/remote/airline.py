"""The remote commands by which an airline changes its flights and trades."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fairsky.cli import clocks, options, values
from fairsky.cli.commands.remote import flags, output
from fairsky.cli.commands.remote.session import connected, in_file, told
from fairsky.cli.options import PATH
from fairsky.domain.errors import Fault, InputError, suggestion

if TYPE_CHECKING:
    from fairsky_client import Client


@click.command()
@flags.program
@click.argument("flights", nargs=-1, required=True)
@click.option("--keep-later-legs", is_flag=True, help="Another aircraft flies them. Otherwise they are cancelled too.")
@flags.safeguards
@connected
def cancel(client: "Client", program: str, flights: tuple[str, ...], **choices: Any) -> None:
    """Cancel flights. Their slots stay yours."""
    output.outcome(client.cancel(program, *flights, **choices), choices["validate_only"])


@click.command()
@flags.program
@click.argument("flight")
@click.argument("time", type=values.CLOCK_TIME)
@options.zone
@flags.safeguards
@connected
def earliest(client: "Client", program: str, flight: str, time: datetime, **choices: Any) -> None:
    """Report the earliest time at which a flight can land."""
    time = clocks.in_utc({"time": time}, partial(flags.airports, client, program, flight))["time"]
    output.outcome(client.report_earliest(program, flight, time, **choices), choices["validate_only"])


@click.command()
@flags.program
@click.argument("file", metavar="CHANGES.csv", type=PATH)
@options.zone
@flags.safeguards
@connected
def changes(client: "Client", program: str, file: Path, **choices: Any) -> None:
    """Make all of a file's cancellations and reports, or none.

    Its columns are flight, action and time. An action is cancel, cancel-leg, reinstate, earliest, departed, landed or
    waiting.
    """
    from fairsky.cli.commands.remote.inputs import read_changes

    flights = client.flights(program) if clocks.zone() != "UTC" else ()
    rows = read_changes(file, client.program(program).settings.start, flights)
    with told(file, list(rows)):
        made = client.apply_changes(program, rows.values(), **choices)
    warnings = tuple(in_file(warning, file, list(rows)) for warning in made.warnings)
    output.outcome(replace(made, warnings=warnings), choices["validate_only"])


@click.command()
@flags.program
@click.argument("slots", metavar="FLIGHT=SLOT...", nargs=-1, required=True, callback=values.slots)
@flags.safeguards
@connected
def substitute(client: "Client", program: str, slots: dict[str, str], **choices: Any) -> None:
    """Move flights among your own slots, open ones included."""
    output.outcome(client.substitute(program, slots, **choices), choices["validate_only"])


@click.command()
@flags.program
@click.argument("flights", metavar="FLIGHT FLIGHT", nargs=2)
@flags.safeguards
@connected
def swap(client: "Client", program: str, flights: tuple[str, str], **choices: Any) -> None:
    """Give two of your flights each other's slots: their landings, or their take-offs if they land apart."""
    airline = client.whoami().airline
    owned = client.slots(program, airline=airline)
    if len({slot.airport for slot in owned if slot.flight in flights}) > 1:
        leaving = client.slots(program, airline=airline, departures=True, revision=owned.revision)
        owned = leaving if {*flights} <= {slot.flight for slot in leaving} else owned
    slots = {slot.flight: slot.name for slot in owned if slot.flight}
    if strangers := [flight for flight in flights if flight not in slots]:
        raise InputError(*(f"{flight} is in none of your slots{suggestion(flight, slots)}" for flight in strangers))
    moves = {flight: slots[other] for flight, other in (flights, flights[::-1])}
    choices["base_revision"] = choices["base_revision"] or owned.revision
    output.outcome(client.substitute(program, moves, **choices), choices["validate_only"])


@click.command()
@flags.program
@click.argument("slot")
@click.option("--release", is_flag=True, help="Let compression use it again.")
@flags.safeguards
@connected
def hold(client: "Client", program: str, slot: str, **choices: Any) -> None:
    """Hold an open slot back from compression."""
    output.outcome(client.hold(program, slot, **choices), choices["validate_only"])


@click.command()
@flags.program
@click.argument("file", metavar="COSTS.csv", type=PATH)
@flags.safeguards
@connected
def costs(client: "Client", program: str, file: Path, **choices: Any) -> None:
    """Say what delay costs your flights. Later solves weigh it, and rivals never see it.

    The columns are flight and delay_cost, which holds minutes:cost points such as `15:1 45:4 45:30`.
    """
    from fairsky.cli.commands.remote.inputs import read_costs

    rows, curves = read_costs(file), {}
    for row, (flight, curve) in rows.items():
        if flight in curves:
            raise InputError(Fault(f"{flight} is given twice", str(file), row, "flight"))
        curves[flight] = curve
    with told(file, list(rows)):
        output.outcome(client.set_delay_costs(program, curves, **choices), choices["validate_only"])


@click.command()
@flags.program
@click.argument("file", metavar="OFFERS.csv", type=PATH)
@flags.round_number
@flags.dry_run
@flags.request_id
@connected
def offer(client: "Client", program: str, file: Path, **choices: Any) -> None:
    """Put all of a file's offers into the open round, or none.

    Its columns are offer, down_flight, down_latest, up_flight and up_latest, and optionally airline and value.
    """
    from fairsky.cli.commands.remote.inputs import read_offers

    rows = read_offers(file, client.program(program).settings.start)
    with told(file, list(rows)):
        number = client.offer(program, *rows.values(), **choices)
    click.echo(f"Offers that round {number} {'would take' if choices['validate_only'] else 'took'}: {len(rows):,}")


@click.command()
@flags.program
@click.argument("offers", nargs=-1, required=True)
@flags.round_number
@flags.request_id
@connected
def withdraw(client: "Client", program: str, offers: tuple[str, ...], **choices: Any) -> None:
    """Take offers out of the open round."""
    client.withdraw(program, *offers, **choices)
    click.echo(f"Withdrew {', '.join(offers)}")


COMMANDS = [cancel, earliest, changes, swap, substitute, hold, costs, offer, withdraw]
