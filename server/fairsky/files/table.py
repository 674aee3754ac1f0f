"""The one reader and writer of tables."""

import csv
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from fairsky.domain.errors import Fault, InputError

Parsed = TypeVar("Parsed")
_FORMULA_STARTS = ("=", "+", "-", "@", "'")


class CellError(Exception):
    """A cell that cannot be used. `Table.parse` turns it into a fault that names the file and row."""

    def __init__(self, column: str, cause: str) -> None:
        super().__init__(column, cause)
        self.column, self.cause = column, cause


@dataclass(slots=True)
class Row:
    """One row of a table. A column that the table lacks reads as blank."""

    line: int
    cells: dict[str, str]

    def get(self, column: str) -> str:
        """A cell that may be blank."""
        return self.cells.get(column, "")

    def text(self, column: str) -> str:
        """A cell that must not be blank."""
        if value := self.get(column):
            return value
        raise CellError(column, "is blank")

    def integer(self, column: str) -> int:
        """A whole number."""
        return self._convert(column, int, "a whole number")

    def number(self, column: str) -> float:
        """A number."""
        return self._convert(column, float, "a number")

    def time(self, column: str) -> datetime:
        """A time, in UTC."""
        time = self._convert(column, datetime.fromisoformat, "a time")
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)

    def _convert(self, column: str, convert: Callable[[str], Parsed], noun: str) -> Parsed:
        try:
            return convert(self.text(column))
        except ValueError:
            raise CellError(column, f"cannot read {self.get(column)!r} as {noun}") from None


@dataclass
class Table:
    """The rows of a file, and the faults found in them so far."""

    path: Path
    rows: list[Row]
    faults: list[Fault] = field(default_factory=list)

    def parse(self, convert: Callable[[Row], Parsed]) -> list[tuple[Row, Parsed]]:
        """Convert every row. One that raises `CellError` is left out and recorded as a fault."""
        parsed = []
        for row in self.rows:
            try:
                parsed.append((row, convert(row)))
            except CellError as error:
                self.fault(row, error.column, error.cause)
        return parsed

    def fault(self, row: Row, column: str, cause: str) -> None:
        """Record a fault."""
        self.faults.append(Fault(cause, str(self.path), row.line, column))

    def finish(self) -> None:
        """Raise `InputError` with all faults, if there are any."""
        if self.faults:
            raise InputError(*sorted(self.faults, key=lambda fault: fault.row or 0))


def read_table(path: Path, required: Sequence[str]) -> Table:
    """Read a table that has at least the `required` columns."""
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            header, *records = list(csv.reader(file)) or [[]]
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(Fault(f"cannot be read: {error}", str(path))) from None
    if missing := [column for column in required if column not in header]:
        raise InputError(Fault(f"missing columns: {', '.join(missing)}", str(path), 1))
    rows = [
        Row(line, {column: cell.removeprefix("'") for column, cell in zip(header, record, strict=False)})
        for line, record in enumerate(records, start=2)
        if any(record)
    ]
    return Table(path, rows)


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write a CSV file in which no text can act as a spreadsheet formula."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, columns))
        writer.writerows([_cell(value) for value in row] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if value.startswith(_FORMULA_STARTS) else value
    if isinstance(value, datetime):
        precision = "auto" if value.second or value.microsecond else "minutes"
        return value.astimezone(UTC).isoformat(timespec=precision).removesuffix("+00:00") + "Z"
    return value
