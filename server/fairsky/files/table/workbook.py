"""The sheets of an Excel workbook, as rows of text."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from fairsky.domain.errors import InputError
from fairsky.files.table.source import Bounds, check_rows, check_size, readable, refuse

_BATCH_ROWS = 100


def is_workbook(path: Path) -> bool:
    """Whether a file is an `.xlsx` workbook, whatever its name."""
    with readable(path):
        if not (path.is_file() and zipfile.is_zipfile(path)):
            return False
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()


@contextmanager
def open_sheets(path: Path, bounds: Bounds) -> Iterator[list[Iterator[list[str]]]]:
    """The rows of each sheet, read as they are asked for. A formula gives the value that was saved with it."""
    import openpyxl

    with readable(path), zipfile.ZipFile(path) as archive:
        check_size(path, sum(file.file_size for file in archive.infolist()), path.stat().st_size, bounds)
    with path.open("rb") as file:
        with _parsing(path):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        with closing(book):
            yield [_rows(path, sheet, bounds) for sheet in book.worksheets]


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
