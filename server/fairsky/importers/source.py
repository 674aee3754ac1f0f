"""A day from whatever a user has: a scenario folder, or somebody's schedule file."""

import datetime as dt
from pathlib import Path

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault
from fairsky.files.day.scenario import load
from fairsky.files.table.dialect import warn
from fairsky.importers.bts.day import OTHER_DAY, import_bts


def read_source(source: str | Path, date: dt.date | str | None, period_minutes: int) -> Scenario:
    """A scenario folder as it is, or a schedule's flights of one `date`, with no sectors or capacities made up."""
    if Path(source).is_dir():
        return load(source)
    day, left_out = import_bts(source, date=date, capacity="none", period_minutes=period_minutes, sectors=False)
    if unusable := [f"{rows:,} {reason}" for reason, rows in left_out.items() if reason != OTHER_DAY]:
        warn(Fault(f"has rows that were left out: {'; '.join(unusable)}", str(source)))
    return day
