"""`changes.csv`: cancellations, earliest times and actual times."""

from collections.abc import Callable
from datetime import datetime, tzinfo
from functools import partial
from pathlib import Path
from typing import get_args

from fairsky.domain.day.airports import zone_of
from fairsky.domain.day.change import TIMED, Action, Change, warn_of_early
from fairsky.domain.day.places import named_zone
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import InputError
from fairsky.files.table.table import CellError, Row, Table, read_table

Ends = Callable[[str], tuple[str, str] | None]
"""The origin and destination of a flight, if it is known."""
_AT_ORIGIN = ("departed", "waiting")


def load_changes(path: str | Path, scenario: Scenario, *, zone: str = "UTC") -> list[Change]:
    """Read the changes to the flights of `scenario`, in the order of the file.

    A time with no offset is in `zone`: "UTC", a name like "America/Chicago", or "local". That is the origin's clock for
    `departed` and `waiting`, and otherwise the destination's.
    """

    def ends(name: str) -> tuple[str, str] | None:
        flight = scenario.by_name.get(name)
        return (flight.origin, flight.destination) if flight else None

    table, changes = parse_changes(Path(path), scenario.start, zone, ends)
    table.faults += [fault for each in changes for fault in each.faults(scenario)]
    table.finish()
    warn_of_early(changes, scenario)
    return changes


def parse_changes(path: Path, near: datetime, zone: str, ends: Ends) -> tuple[Table, list[Change]]:
    """The rows that can be read, and the table, which the caller must finish."""
    named = None if zone == "UTC" or zone.lower() == "local" else named_zone(zone)

    def clock(flight: str, action: Action) -> tzinfo | None:
        if zone.lower() != "local" or not (airports := ends(flight)):
            return named
        return zone_of(airports[0] if action in _AT_ORIGIN else airports[1])

    def change(row: Row) -> Change:
        flight, action = row.text("flight"), row.keyword("action", get_args(Action))
        try:
            time = row.time("time", partial(clock, flight, action)) if action in TIMED else None
        except InputError as error:
            raise CellError("time", str(error)) from None
        return Change(flight, action, time, file=str(path), row=row.line)

    table = read_table(path, ["flight", "action"], ["time"], near=near)
    return table, [parsed for _, parsed in table.parse(change)]
