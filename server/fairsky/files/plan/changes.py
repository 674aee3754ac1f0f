"""`changes.csv`: cancellations, earliest times and actual times."""

from pathlib import Path
from typing import get_args

from fairsky.domain.day.change import TIMED, Action, Change
from fairsky.domain.day.scenario import Scenario
from fairsky.files.table.table import Row, read_table


def load_changes(path: str | Path, scenario: Scenario) -> list[Change]:
    """Read the changes to the flights of `scenario`, in the order of the file."""

    def change(row: Row) -> Change:
        action = row.keyword("action", get_args(Action))
        time = row.time("time") if action in TIMED else None
        return Change(row.text("flight"), action, time, file=str(path), row=row.line)

    table = read_table(Path(path), ["flight", "action"], ["time"], near=scenario.start)
    changes = [parsed for _, parsed in table.parse(change)]
    table.faults += [fault for each in changes for fault in each.faults(scenario)]
    table.finish()
    return changes
