"""What remote commands print."""

import csv
import io
import sys
import tempfile
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fairsky.cli import clocks
from fairsky.cli.console import broken_promises, number, percent

if TYPE_CHECKING:
    from fairsky_client.records import Event, Move, Operation, Outcome, Round, Totals


def table(records: Iterable[Any], columns: Sequence[str], out: Path | None = None) -> None:
    """Write records as CSV, or in aligned columns on a terminal. A column is `ATTRIBUTE` or `HEADER=ATTRIBUTE`."""
    from fairsky.files.folder import staged_file
    from fairsky.files.table.table import write_table

    header = [column.partition("=")[0] for column in columns]
    names = [column.rpartition("=")[2] for column in columns]
    rows = [[_cell(_by_its_clock(record, name)) for name in names] for record in records]
    if out:
        with staged_file(out) as staged:
            write_table(staged, header, rows)
        click.echo(f"Wrote {len(rows):,} rows to {out}")
        return
    with tempfile.TemporaryDirectory() as scratch:
        write_table(Path(scratch, "table.csv"), header, rows)
        data = Path(scratch, "table.csv").read_bytes()
    click.echo(_aligned(data.decode()) if sys.stdout.isatty() else data, nl=False)


def _by_its_clock(record: Any, name: str) -> Any:
    """An attribute. A time is shown by the clock of `--zone` at its own airport."""
    value = getattr(record, name)
    if not isinstance(value, datetime) or clocks.zone() == "UTC":
        return value
    places = ["origin"] if name.endswith("departure") else ["airport", "resource", "destination"]
    airport = next((getattr(record, place) for place in places if hasattr(record, place)), "")
    return clocks.shown_at(value, airport).isoformat(timespec="minutes")


def _cell(value: Any) -> Any:
    if isinstance(value, timedelta):
        return value // timedelta(minutes=1)
    if isinstance(value, datetime):
        return value.replace(microsecond=0)
    if isinstance(value, tuple) and value and hasattr(value[0], "cost"):
        from fairsky.domain.day.curve import curve_text

        return curve_text(tuple((point.minutes, point.cost) for point in value))
    if isinstance(value, tuple) and value and hasattr(value[0], "promise"):
        return "; ".join(each.promise for each in value)
    if isinstance(value, tuple):
        return " ".join(str(_cell(each)) for each in value)
    if isinstance(value, bool):
        return "yes" if value else ""
    return value


def _aligned(text: str) -> str:
    rows = list(csv.reader(io.StringIO(text)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def clock(time: datetime) -> str:
    """A time to the second."""
    return f"{time:%Y-%m-%dT%H:%M:%S}Z"


def minutes(span: timedelta) -> str:
    """A length of time in whole minutes."""
    return f"{span // timedelta(minutes=1):,} minutes"


def totals(figures: "Totals") -> str:
    """A plan's figures in a line."""
    return (
        f"{minutes(figures.delay)} of delay, {figures.cancelled:,} of {figures.flights:,} flights cancelled, "
        f"{figures.reversals:,} reversals"
    )


def event(happened: "Event", airline: str = "") -> None:
    """Tell of an event, and of how it moved the flights of one airline, or of all."""
    click.echo(f"Revision {happened.revision}: {happened.description}")
    moves = [move for move in happened.moves if airline in ("", move.airline)]
    for move in moves[:20]:
        click.echo(f"  {_move(move)}")
    if len(moves) > 20 or happened.moved > len(happened.moves):
        click.echo(f"  ... {happened.moved:,} flights moved in all")
    broken_promises([vars(each) for each in happened.broken_promises])


def _move(move: "Move") -> str:
    if move.arrival_after is None:
        return f"{move.flight} is cancelled"
    shown = partial(clocks.shown_at, airport=move.slot_after.rpartition(".")[0])
    before = f", not {shown(move.arrival_before):%H:%M} in {move.slot_before}" if move.arrival_before else ""
    return f"{move.flight} lands at {shown(move.arrival_after):%H:%M} in {move.slot_after}{before}"


def outcome(made: "Outcome", validate_only: bool) -> None:
    """Tell what a change did, or would do."""
    for warning in made.warnings:
        click.echo(f"warning: {warning}", err=True)
    if validate_only:
        click.echo("Dry run: nothing was changed.")
    if made.event:
        event(made.event)
    else:
        click.echo(f"It leaves the plan as it is, at revision {made.revision}.")


def trading_round(found: "Round") -> None:
    """Tell where a round stands, and what it did for each airline that the caller may see."""
    state = f"is open until {clock(found.deadline)}" if found.state == "open" else f"has {found.state}"
    trades = f"; trades by all airlines: {found.trades:,}" if found.state == "cleared" else ""
    click.echo(f"Round {found.number} {state}. Offers that you can see: {found.offers:,}{trades}")
    for account in found.accounts:
        click.echo(
            f"  {account.airline}: {account.trades:,} traded; on time {account.on_time_before:,} -> "
            f"{account.on_time_after:,}; delay {minutes(account.delay_before)} -> {minutes(account.delay_after)}"
        )


def operation(done: "Operation") -> None:
    """Tell what a solve found, and whether it is in force."""
    for warning in done.warnings:
        click.echo(f"warning: {warning}", err=True)
    click.echo(f"Operation {done.id} ({done.action}): {done.state}")
    for index, result in enumerate(done.results[:20]):
        proof = f", bound {number(result.bound)}, gap {percent(result.gap)}" if result.bound is not None else ""
        click.echo(f"  result {index}, {result.status}: objective {number(result.objective)}{proof}")
        click.echo(f"    {totals(result.totals)}")
        broken_promises([vars(each) for each in result.broken_promises], "in the summary.json of its download")
    if len(done.results) > 20:
        click.echo(f"  ... {len(done.results):,} results in all")
    if done.published_revision:
        click.echo(f"Published as revision {done.published_revision}.")
    elif done.state != "failed" and any(result.status != "overloaded" for result in done.results):
        click.echo(f"Not published. To put it in force: fairsky remote publish {done.id}")
