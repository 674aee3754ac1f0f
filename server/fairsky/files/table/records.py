"""Finds the table in a file: its sheet or separator, its header, and the records below that."""

import csv
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from fairsky.domain.errors import Fault, InputError
from fairsky.files.table.dialect import warn
from fairsky.files.table.sheet import Layout
from fairsky.files.table.source import Bounds, open_text, readable, refuse
from fairsky.files.table.workbook import Sheet, cell_name, is_workbook, open_sheets

HEADER_WITHIN_ROWS = 50
_SEPARATORS = ",;\t|"
_LAST_LINE = "\ufdd0"
"""Not a character of any text. It comes back as a record of its own, unless an open quote has swallowed it."""


class Records(NamedTuple):
    """A table's header, which is in row `line`, and the numbered records below it that are not blank."""

    line: int
    header: list[str]
    body: Iterator[tuple[int, list[str]]]
    separator: str = ""
    lines: int = 0


def spelling(name: str) -> str:
    """What is left of a name without its capitals, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name)).casefold()


@contextmanager
def open_records(
    path: Path, names: Collection[str], bounds: Bounds, optional: Collection[str] = ()
) -> Iterator[Records]:
    """Open a table whose header is the row, near the top of any visible sheet, that has the most of these `names`.

    A formula with no saved value is refused in their columns, and in the `optional` ones.
    """
    wanted = set(map(spelling, names))
    if is_workbook(path):
        with open_sheets(path, bounds) as sheets:
            yield _sheet_records(path, sheets, wanted, wanted.union(map(spelling, optional)))
        return
    with open_text(path, bounds) as (stream, lines):
        with readable(path):
            top = list(islice(stream, HEADER_WITHIN_ROWS))
        headers = {mark: _header(_head(_split(path, top, mark), lenient=True), wanted) for mark in _SEPARATORS}
        separator = max(headers, key=lambda mark: headers[mark][0])
        records = _records(path, _split(path, chain(top, stream), separator), headers[separator][1])
        yield records._replace(separator=separator, lines=lines)


def _sheet_records(path: Path, sheets: list[Sheet], wanted: set[str], used: set[str]) -> Records:
    sheet, head = _choose_sheet(path, sheets, wanted)
    layout = sheet.read_layout()
    shown = list(layout.unmerged(head))
    line = _header(shown, wanted)[1]
    header = shown[line - 1] if shown else []
    columns = {column: name.strip() for column, name in enumerate(header) if spelling(name) in used}
    _check_formulas(path, sheet, layout, line, columns)
    named = [column for column, name in enumerate(header) if name.strip()]
    return _records(path, layout.unmerged(chain(head, sheet.rows), across=named), line)


def _choose_sheet(path: Path, sheets: list[Sheet], wanted: set[str]) -> tuple[Sheet, list[list[str]]]:
    """The first visible sheet with the most of the wanted names, and the rows that have been read of it."""
    heads = [_head(sheet.rows) for sheet in sheets]
    matches = [_header(head, wanted)[0] for head in heads]
    visible = [place for place, sheet in enumerate(sheets) if not sheet.hidden]
    most = max((matches[place] for place in visible), default=0)
    for sheet, count in zip(sheets, matches, strict=True):
        if count > most == 0:
            refuse(path, f"has its table only on the hidden sheet {sheet.name!r}; unhide it to have it read")
        if count > most:
            warn(Fault(f"sheet {sheet.name!r} has more of the columns, but is hidden and left unread", str(path)))
    if not visible:
        refuse(path, "is empty, or has no header")
    best = max(visible, key=matches.__getitem__)
    return sheets[best], heads[best]


def _check_formulas(path: Path, sheet: Sheet, layout: Layout, line: int, columns: dict[int, str]) -> None:
    """Refuse formulas with no saved value in the header, which is in row `line`, and below it in `columns`."""
    faults = []
    for column, lines in sorted(layout.unsaved.items()):
        if needed := [each for each in lines if each == line or (each > line and column in columns)]:
            others = f", like {len(needed) - 1:,} more below it" if len(needed) > 1 else ""
            cause = (
                f"cell {cell_name(column, needed[0])} of sheet {sheet.name!r} has a formula with no saved value"
                f"{others}; open the workbook in a spreadsheet, recalculate and save it"
            )
            faults.append(Fault(cause, str(path), needed[0], columns.get(column, "")))
    if faults:
        raise InputError(*faults)


def _head(rows: Iterator[list[str]], *, lenient: bool = False) -> list[list[str]]:
    """The rows among which the header is. Under a separator that is only being tried, they may end in an error."""
    head: list[list[str]] = []
    try:
        head.extend(islice(rows, HEADER_WITHIN_ROWS))
    except InputError:
        if not lenient:
            raise
    return head


def _header(head: list[list[str]], wanted: set[str]) -> tuple[int, int]:
    """How many of the wanted names the best row has, and its number."""
    best = 0, 1
    for line, row in enumerate(head, start=1):
        if (matches := len(wanted.intersection(map(spelling, set(row[:1000]))))) > best[0]:
            best = matches, line
        if matches == len(wanted):
            break
    return best


def _records(path: Path, rows: Iterator[list[str]], line: int) -> Records:
    numbered = enumerate(rows, start=1)
    if not (header := next(islice(numbered, max(line - 1, 0), None), (0, []))[1]):
        refuse(path, "is empty, or has no header")
    return Records(line, header, (each for each in numbered if _filled(each[1]) and each[1] != header))


def _filled(cells: list[str]) -> bool:
    return bool(cells and (cells[0].strip() or "".join(cells).strip()))


def _split(path: Path, lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    count = 0
    with readable(path):
        try:
            for record in csv.reader(chain(lines, [_LAST_LINE]), delimiter=separator, skipinitialspace=True):
                count += 1
                if record and record[-1].endswith(_LAST_LINE):
                    if record == [_LAST_LINE]:
                        return
                    refuse(path, "has a quotation mark that is never closed", count)
                yield record
        except csv.Error as error:
            refuse(path, f"cannot be split into cells, perhaps for an unclosed quotation mark: {error}", count + 1)
