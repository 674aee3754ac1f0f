"""The remote commands by which the authority keeps tokens, programs and rounds."""

import os
import tempfile
import warnings
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fairsky.cli import options, values
from fairsky.cli.commands.remote import flags, output
from fairsky.cli.commands.remote.session import connected
from fairsky.domain.errors import Fault, InputError
from fairsky.options import declared

if TYPE_CHECKING:
    from fairsky_client import Client

_ROUND_MINUTES = 10


@click.command("issue-token")
@click.argument("airline", required=False)
@click.option("--authority", is_flag=True, help="A further token for the authority, and not one for an airline.")
@click.option("--out", type=options.PATH, metavar="FILE", help="Write it to a new file that only you can read.")
@flags.request_id
@connected
def issue_token(client: "Client", airline: str | None, authority: bool, out: Path | None, request_id: str) -> None:
    """Make a token for an airline. It cannot be read again."""
    from fairsky.files.folder import staged_file

    if authority == bool(airline):
        raise InputError("name an airline, or give --authority")
    if out is None:
        click.echo(client.issue_token(airline or None, request_id=request_id).secret)
        return
    if os.path.lexists(out):
        raise InputError(Fault("exists already, and the token in it would be lost", str(out)))
    with staged_file(out) as staged:
        staged.touch(0o600)
        token = client.issue_token(airline or None, request_id=request_id)
        staged.write_text(token.secret + "\n", encoding="utf-8")
    click.echo(f"Wrote token {token.id} for {airline or 'the authority'} to {out}")


@click.command()
@flags.out_file
@connected
def tokens(client: "Client", out: Path | None) -> None:
    """List the tokens, without their secrets."""
    output.table(client.tokens(), ["id", "role", "airline", "issued=create_time", "revoked=revoke_time"], out)


@click.command("revoke-token")
@click.argument("token", metavar="ID")
@connected
def revoke_token(client: "Client", token: str) -> None:
    """End a token."""
    click.echo(f"Revoked token {token} of {client.revoke_token(token).airline or 'the authority'}")


@click.command()
@flags.program
@options.scenario
@flags.dry_run
@flags.request_id
@connected
def upload(client: "Client", program: str, scenario: Path, **choices: Any) -> None:
    """Create a program from a scenario folder."""
    from fairsky.files.day.scenario import load, write_scenario

    day = load(scenario)  # here, so that the flags for ambiguous files apply and faults name the user's own paths
    with tempfile.TemporaryDirectory() as clean, warnings.catch_warnings(action="ignore"):
        write_scenario(day, Path(clean))
        made = client.upload(program, clean, **choices)
    verb = "Would create" if choices["validate_only"] else "Created"
    click.echo(f"{verb} {program}: {made.flights:,} flights of {len(made.airlines)} airlines, and no plan yet")


@click.command()
@flags.which_plan
@options.out
@connected
def download(client: "Client", program: str, out: Path, **which: Any) -> None:
    """Write a plan folder with its scenario, which the other commands read."""
    from fairsky.files.folder import staged_folder

    with staged_folder(out) as folder:
        client.download(program, folder, **which)
    click.echo(f"Wrote {out / 'plan.csv'}")


@click.command()
@flags.program
@flags.base_revision
@click.confirmation_option(prompt="Delete the program with all its history?")
@connected
def delete(client: "Client", program: str, base_revision: int) -> None:
    """Delete a program with its history."""
    client.delete(program, base_revision=base_revision)
    click.echo(f"Deleted {program}")


@click.command("set-slot")
@flags.program
@click.argument("flight")
@click.argument("time", type=values.CLOCK_TIME)
@flags.safeguards
@connected
@flags.sends(*declared.SET_SLOT)
def set_slot(client: "Client", program: str, flight: str, time: datetime, **choices: Any) -> None:
    """Land a flight at a time, and freeze it there. Local times are those of its destination."""
    output.outcome(client.set_slot(program, flight, time, **choices), choices["validate_only"])


@click.command()
@flags.program
@click.argument("flight")
@click.option("--release", is_flag=True, help="Let it move again.")
@flags.safeguards
@connected
def freeze(client: "Client", program: str, flight: str, **choices: Any) -> None:
    """Have later stages leave a flight where it is."""
    output.outcome(client.freeze(program, flight, **choices), choices["validate_only"])


@click.command("open-round")
@flags.program
@click.option(
    "--minutes", type=click.FloatRange(min=0), metavar="MINUTES", help="How long it takes offers.  [default: 10]"
)
@click.option("--until", type=options.TIME, help="Or when it ends, by the server's clock.")
@click.option("--pin-landings-only", is_flag=True, help="The same as --pin landing.")
@click.option("--time-limit", type=click.FloatRange(min=0), metavar="SECONDS", help="For clearing.")
@flags.request_id
@connected
@flags.sends(*declared.TRADING_RULES)
def open_round(
    client: "Client", program: str, minutes: float | None, until: datetime | None, request_id: str, **rules: Any
) -> None:
    """Open a trading round, which clears by itself when it ends."""
    from fairsky_client.records import TradingRules

    if minutes is not None and until:
        raise InputError("give --minutes or --until, not both")
    end = until or flags.span(_ROUND_MINUTES if minutes is None else minutes)
    output.trading_round(client.open_round(program, end, TradingRules(**rules), request_id=request_id))


COMMANDS = [issue_token, tokens, revoke_token, upload, download, delete, set_slot, freeze, open_round]
