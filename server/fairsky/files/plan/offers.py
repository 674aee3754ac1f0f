"""`offers.csv`: what the airlines are willing to trade."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from pathlib import Path

from fairsky.domain.day.codes import Spelling
from fairsky.domain.plan.offer import Offer, listed_faults
from fairsky.domain.plan.plan import Plan
from fairsky.files.folder import staged_file
from fairsky.files.table.table import Row, read_table, write_table

_COLUMNS = ("offer", "airline", "down_flight", "down_latest", "up_flight", "up_latest")


def load_offers(path: str | Path, plan: Plan) -> list[Offer]:
    """Read the offers made on a plan. Bad ones raise `InputError`, with the row and cause of each."""
    table = read_table(Path(path), _COLUMNS, ["value"], near=plan.scenario.start)
    parsed = table.parse(_offer)
    airline = Spelling(plan.scenario.by_airline)
    offers = [replace(offer, airline=airline(offer.airline)) for _, offer in parsed]
    for position, fault in listed_faults(plan, offers):
        table.fault(parsed[position][0], fault.field, fault.cause)
    table.finish()
    return offers


def save_offers(offers: Sequence[Offer], path: str | Path) -> None:
    """Write an offers file, with a `value` column if any offer needs one."""
    columns = (*_COLUMNS, "value") if any(offer.value != 1 for offer in offers) else _COLUMNS
    with staged_file(Path(path)) as staged:
        write_table(staged, columns, (astuple(offer)[: len(columns)] for offer in offers))


def _offer(row: Row) -> Offer:
    return Offer(
        row.text("offer"),
        row.text("airline"),
        row.text("down_flight"),
        row.time("down_latest"),
        row.text("up_flight"),
        row.time("up_latest"),
        row.number("value") if row.get("value") else 1.0,
    )
