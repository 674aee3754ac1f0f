"""The sheets of an Excel workbook, as rows of text."""

import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from fairsky.domain.errors import InputError
from fairsky.files.table.sheet import Layout, read_layout
from fairsky.files.table.source import Bounds, check_rows, check_size, readable, refuse

_BATCH_ROWS = 100
_INDEX = "xl/workbook.xml"


@dataclass
class Sheet:
    """A sheet, whose `rows` are read as they are asked for. A formula gives the value that was saved with it."""

    name: str
    hidden: bool
    rows: Iterator[list[str]]
    read_layout: Callable[[], Layout]


def is_workbook(path: Path) -> bool:
    """Whether a file is an `.xlsx` workbook, whatever its name."""
    with readable(path):
        if not (path.is_file() and zipfile.is_zipfile(path)):
            return False
        with zipfile.ZipFile(path) as archive:
            return _INDEX in archive.namelist()


@contextmanager
def open_sheets(path: Path, bounds: Bounds) -> Iterator[list[Sheet]]:
    """The sheets of a workbook."""
    import openpyxl

    with readable(path), zipfile.ZipFile(path) as archive:
        check_size(path, sum(file.file_size for file in archive.infolist()), path.stat().st_size, bounds)
        with _parsing(path):
            calculated = _is_calculated(archive.read(_INDEX))
    with path.open("rb") as file:
        with _parsing(path):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        with closing(book):
            yield [
                Sheet(
                    sheet.title,
                    sheet.sheet_state != "visible",
                    _rows(path, sheet, bounds),
                    partial(_layout, path, sheet, calculated),
                )
                for sheet in book.worksheets
            ]


def cell_name(column: int, line: int) -> str:
    """The name, such as C7, of a cell whose column counts from 0."""
    from openpyxl.utils.cell import get_column_letter

    return f"{get_column_letter(column + 1)}{line}"


def _is_calculated(index: bytes) -> bool:
    """Programs that cannot work formulas out, such as XlsxWriter, ask whoever opens the workbook to do so."""
    settings = ElementTree.fromstring(index).find("{*}calcPr")
    return settings is None or settings.get("fullCalcOnLoad") not in ("1", "true")


def _layout(path: Path, sheet: Any, calculated: bool) -> Layout:
    with _parsing(path), sheet._get_source() as source:
        return read_layout(source, calculated=calculated)


@contextmanager
def _parsing(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged workbook
        refuse(path, f"is a damaged workbook: {error}")


def _rows(path: Path, sheet: Any, bounds: Bounds) -> Iterator[list[str]]:
    stated = sheet.max_row or 0
    sheet.reset_dimensions()  # some programs state too few rows or columns
    rows, count = sheet.iter_rows(values_only=True), 0
    while True:
        with _parsing(path):
            batch = [[_text(value) for value in row] for row in islice(rows, _BATCH_ROWS)]
        if not batch:
            return
        count += len(batch)
        if count > _BATCH_ROWS:  # only the sheet with the table is read this far
            check_rows(path, max(count, stated), bounds)
        yield from batch


def _text(value: object) -> str:
    if isinstance(value, datetime):  # kept as a fraction of a day, which can fall just short of the second
        return (value + timedelta(milliseconds=500)).isoformat(timespec="seconds")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
