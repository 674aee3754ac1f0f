"""The one reader and writer of tables."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from difflib import get_close_matches
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

from fairsky.domain.errors import Fault, InputError
from fairsky.files.table.cells import CellError, Columns, Notation, Parsed, Row, cell_text
from fairsky.files.table.dialect import AmbiguousError, warn
from fairsky.files.table.records import Records, open_records, spelling
from fairsky.files.table.source import Bounds, refuse

__all__ = ["CellError", "Row", "Table", "read_table", "write_table"]

TABLE_BOUNDS = Bounds(megabytes=256, rows=2_000_000)
MAX_TABLE_CELLS = 30_000_000
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_RISKY_START = re.compile(f",[ {re.escape(''.join(_FORMULA_STARTS))}]")


@dataclass
class Table:
    """The rows of a file, and the faults found in them so far."""

    path: Path
    rows: list[Row]
    faults: list[Fault] = field(default_factory=list)

    def parse(self, convert: Callable[[Row], Parsed]) -> list[tuple[Row, Parsed]]:
        """Convert every row. One that raises `CellError` is left out and recorded as a fault.

        Of the rows that one flag would settle, only the first is recorded.
        """
        parsed, ambiguous = [], set()
        for row in self.rows:
            try:
                parsed.append((row, convert(row)))
            except CellError as error:
                if isinstance(error.__cause__, AmbiguousError):
                    if error.column in ambiguous:
                        continue
                    ambiguous.add(error.column)
                self.fault(row, error.column, error.cause)
        return parsed

    def fault(self, row: Row, column: str, cause: str) -> None:
        """Record a fault."""
        self.faults.append(Fault(cause, str(self.path), row.line, column))

    def finish(self) -> None:
        """Raise `InputError` with all faults, if there are any."""
        if self.faults:
            raise InputError(*sorted(self.faults, key=lambda fault: fault.row or 0))


def read_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    near: datetime | None = None,
    most_rows: int = TABLE_BOUNDS.rows,
) -> Table:
    """Read a table that has at least the `required` columns, in whatever form it was saved.

    Naming the `optional` columns lets a misspelt one be noticed. `near` is a time close to those in the table, such as
    the scenario's start, which can tell 3 April from 4 March.
    """
    table, kept = Table(path, []), list[list[str]]()
    with open_records(path, required, TABLE_BOUNDS._replace(rows=most_rows), optional) as records:
        header, columns = records.header, Columns(records.header)
        _check_header(path, records, required, optional)
        notation = Notation(str(path), lambda: chain.from_iterable(kept), records.separator, near)
        width = max(position for name, position in columns.spelled.items() if name) + 1
        for line, cells in records.body:
            if max(line, records.lines) * width > MAX_TABLE_CELLS:
                refuse(path, f"has more than the limit of {MAX_TABLE_CELLS:,} cells")
            if len(cells) != width:
                if records.separator and "".join(cells[len(header) :]).strip():
                    cause = f"has more cells than the header; put quotes round any that holds {records.separator!r}"
                    table.faults.append(Fault(cause, str(path), line))
                cells = cells[:width] + [""] * (width - len(cells))
            cells.append("")
            kept.append(cells)
            table.rows.append(Row(line, cells, columns, notation))
    return table


def _check_header(path: Path, records: Records, required: Sequence[str], optional: Sequence[str]) -> None:
    present = Counter(map(spelling, records.header))
    known = {spelling(column): column for column in (*required, *optional)}
    strangers = {spelling(name): name.strip() for name in records.header[:1000] if spelling(name) not in known}
    absent = {column: get_close_matches(key, strangers, 1, 0.75) for key, column in known.items() if not present[key]}
    if missing := [column for column in required if column in absent]:
        named = [column + "".join(f" (is it {strangers[key]!r}?)" for key in absent[column]) for column in missing]
        refuse(path, f"missing columns: {', '.join(named)}", records.line)
    if repeated := [column for key, column in known.items() if present[key] > 1]:
        refuse(path, f"repeated columns: {', '.join(repeated)}", records.line)
    for column, keys in absent.items():
        for key in keys:
            warn(Fault(f"column {strangers[key]!r} is left unread; should it be {column}?", str(path), records.line))


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write a CSV file that reads back unchanged, and in which no text can act as a spreadsheet formula."""
    fields = map(_fields, zip_longest(columns, *rows))
    path.write_text("\n".join(map(",".join, zip(*fields, strict=True))) + "\n", encoding="utf-8", newline="")


def _fields(column: Sequence[Any]) -> Iterator[str]:
    """A column as it is written. Most values recur, so each is spelled out only once."""
    values = set(column)
    texts = [value for value in values if type(value) is str]
    forms = {value: _field(value) for value in (values.difference(texts) if _plain(texts) else values)}
    return map(forms.get, column, column)


def _plain(texts: list[str]) -> bool:
    """Whether all of some texts are surely written as they are."""
    joined = ",".join(["", *texts, ""])
    if joined.count(",") != len(texts) + 1 or not (joined.isascii() and joined.isprintable()):
        return False
    return not ('"' in joined or " ," in joined or _RISKY_START.search(joined))


def _field(value: Any) -> str:
    if isinstance(value, datetime):
        return _stamp(value)
    text = "" if value is None else str(value)
    if isinstance(value, str) and (text.startswith(_FORMULA_STARTS) or cell_text(text) != text):
        text = "'" + text
    if "," in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def _stamp(time: datetime) -> str:
    precision = "auto" if time.second or time.microsecond else "minutes"
    return time.astimezone(UTC).isoformat(timespec=precision).removesuffix("+00:00") + "Z"
