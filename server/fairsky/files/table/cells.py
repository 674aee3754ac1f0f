"""The cells of a table, read as text, numbers and times."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime, tzinfo
from functools import cache, cached_property, partial
from typing import TypeVar

from fairsky.domain.day.airports import from_local
from fairsky.domain.errors import suggestion
from fairsky.files.table.dialect import AmbiguousError, DateOrder, DecimalMark, current_dialect
from fairsky.files.table.numbers import decimal_marks, read_number
from fairsky.files.table.records import spelling
from fairsky.files.table.times import date_order, read_time

Parsed = TypeVar("Parsed")
Keyword = TypeVar("Keyword", bound=str)
_LARGEST_INTEGER = 10**15
Zone = Callable[[], tzinfo | None]


class CellError(Exception):
    """A cell that cannot be used. `Table.parse` turns it into a fault that names the file and row."""

    def __init__(self, column: str, cause: str) -> None:
        super().__init__(column, cause)
        self.column, self.cause = column, cause


class Columns(dict[str, int]):
    """The position of each column, however the header spells it. One that is not there has -1."""

    def __init__(self, header: Sequence[str]) -> None:
        self.spelled = {spelling(name): position for position, name in reversed(list(enumerate(header)))}

    def __missing__(self, column: str) -> int:
        return self.setdefault(column, self.spelled.get(spelling(column), -1))


class Notation:
    """How one file spells numbers and times. What a cell leaves open is settled by the user, or by the other cells."""

    def __init__(
        self, file: str, cells: Callable[[], Iterable[str]], separator: str = "", near: datetime | None = None
    ) -> None:
        self._file, self._cells, self._separator, self._near = file, cells, separator, near
        self._dialect = current_dialect()
        self.number, self.integer, self.time = cache(self._number), cache(self._integer), cache(self._time)

    def _number(self, text: str) -> float:
        return read_number(text, self._decimal_mark)

    def _integer(self, text: str) -> int:
        number = self.number(text)
        if not number.is_integer() or abs(number) > _LARGEST_INTEGER:
            raise ValueError(text)
        return int(number)

    def _time(self, text: str) -> datetime:
        return self.in_utc(read_time(text, lambda _: self._date_order))

    def time_by(self, zone: Zone, text: str) -> datetime:
        """A time in UTC, from one that is by the clock of `zone` unless it names an offset."""
        time = read_time(text, lambda _: self._date_order)
        return from_local(time, clock) if not time.tzinfo and (clock := zone()) else self.in_utc(time)

    def in_utc(self, time: datetime) -> datetime:
        """A time in UTC, which is also what one with no zone is taken to be in."""
        if time.tzinfo:
            return time.astimezone(UTC)
        self._dialect.tell_once("times with no zone are read as UTC", self._file)
        return time.replace(tzinfo=UTC)

    @cached_property
    def _date_order(self) -> DateOrder | None:
        return self._dialect.dates or date_order(set(self._cells()), self._near)

    @cached_property
    def _proven_marks(self) -> set[DecimalMark]:
        return {self._dialect.decimal} if self._dialect.decimal else decimal_marks(set(self._cells()))

    def _decimal_mark(self, text: str) -> DecimalMark | None:
        if len(self._proven_marks) == 1:
            return next(iter(self._proven_marks))
        mark: DecimalMark = "comma" if "," in text else "point"
        return mark if (mark == "comma") == (self._separator == ";") else None  # semicolons go with decimal commas


class Row:
    """One row of a table. A column that the table lacks reads as blank."""

    __slots__ = ("_cells", "_columns", "_notation", "line")

    def __init__(self, line: int, cells: list[str], columns: Columns, notation: Notation) -> None:
        """`cells` has one for each column, and then a blank one that stands for all absent columns."""
        self.line, self._cells, self._columns, self._notation = line, cells, columns, notation

    def get(self, column: str) -> str:
        """A cell that may be blank."""
        cell = self._cells[self._columns[column]]
        return cell.strip() if "'" not in cell and cell.isascii() else cell_text(cell)

    def text(self, column: str) -> str:
        """A cell that must not be blank."""
        if value := self.get(column):
            return value
        raise CellError(column, "is blank")

    def keyword(self, column: str, keywords: Sequence[Keyword]) -> Keyword:
        """One of some words, in any case and with any punctuation."""
        text = self.text(column)
        for keyword in keywords:
            if text == keyword:
                return keyword
        for keyword in keywords:
            if spelling(text) == spelling(keyword):
                return keyword
        choices = f"{', '.join(keywords[:-1])} or {keywords[-1]}"
        raise CellError(column, f"must be {choices}, not {_shown(text)}{suggestion(text[:60], keywords)}")

    def integer(self, column: str) -> int:
        """A whole number."""
        return self._convert(column, self._notation.integer, "a whole number")

    def integers(self, column: str) -> list[int]:
        """Whole numbers, separated by spaces."""
        return self._convert(column, lambda text: list(map(self._notation.integer, text.split())), "whole numbers")

    def number(self, column: str) -> float:
        """A finite number."""
        return self._convert(column, self._notation.number, "a number")

    def points(self, column: str, noun: str) -> tuple[tuple[float, float], ...]:
        """Pairs of finite numbers like `15:1.5`, separated by spaces. `noun` says what they should have been."""

        def point(text: str) -> tuple[float, float]:
            first, second = map(self._notation.number, text.split(":"))
            return first, second

        return self._convert(column, lambda text: tuple(map(point, text.split())), noun)

    def time(self, column: str, zone: Zone | None = None) -> datetime:
        """A time, in UTC. `zone` is asked for the clock of one that names no offset."""
        read = partial(self._notation.time_by, zone) if zone else self._notation.time
        return self._convert(column, read, "a time, such as 2008-04-22T19:15Z")

    def _convert(self, column: str, convert: Callable[[str], Parsed], noun: str) -> Parsed:
        try:
            return convert(self.text(column))
        except AmbiguousError as error:
            raise CellError(column, str(error)) from error
        except (ValueError, OverflowError):
            raise CellError(column, f"cannot read {_shown(self.get(column))} as {noun}") from None


def cell_text(cell: str) -> str:
    """The text in a cell: all that follows a leading apostrophe, or else the cell trimmed and with accents composed."""
    cell = cell.lstrip()
    return cell[1:] if cell.startswith("'") else unicodedata.normalize("NFC", cell.rstrip())


def _shown(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:60] + "...")
