"""The rows of one day in a BTS On-Time Performance file, under any of the headers that it is published with."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime, time
from functools import cache, partial
from operator import call, itemgetter
from pathlib import Path
from typing import NamedTuple

from fairsky.domain.day.airports import airports
from fairsky.domain.errors import Fault
from fairsky.files.table.cells import Columns, cell_text
from fairsky.files.table.dialect import AmbiguousError, DateOrder, current_dialect, warn
from fairsky.files.table.numbers import read_number
from fairsky.files.table.records import Records, open_records
from fairsky.files.table.source import Bounds, refuse
from fairsky.files.table.times import date_order, read_time, time_readings

BTS_BOUNDS = Bounds(megabytes=1024, rows=10_000_000)
MAX_DAY_ROWS = 200_000
MAX_DAYS = 20_000

_HEADERS = {
    "airline": "OP_UNIQUE_CARRIER Reporting_Airline UniqueCarrier OP_CARRIER Operating_Airline CARRIER AIRLINE",
    "number": "OP_CARRIER_FL_NUM Flight_Number_Reporting_Airline FlightNum FL_NUM FLIGHT_NUMBER "
    "Flight_Number_Operating_Airline",
    "tail": "TAIL_NUM TAIL_NUMBER",
    "origin": "ORIGIN ORIGIN_AIRPORT",
    "destination": "DEST DESTINATION_AIRPORT",
    "departure": "CRS_DEP_TIME SCHEDULED_DEPARTURE",
    "arrival": "CRS_ARR_TIME SCHEDULED_ARRIVAL",
    "elapsed": "CRS_ELAPSED_TIME SCHEDULED_TIME",
    "departure_delay": "DEP_DELAY DEPARTURE_DELAY DEP_DELAY_NEW DepDelayMinutes",
    "arrival_delay": "ARR_DELAY ARRIVAL_DELAY ARR_DELAY_NEW ArrDelayMinutes",
    "departed": "DEP_TIME DEPARTURE_TIME",
    "arrived": "ARR_TIME ARRIVAL_TIME",
    "cancelled": "CANCELLED",
    "year": "YEAR",
    "month": "MONTH",
    "day": "DAY_OF_MONTH DAY",
    "date": "FL_DATE FlightDate",
}
"""The names that each field goes by, with the one on today's download form first."""
_NEEDED = {"airline": "airlines", "origin": "origins", "destination": "destinations", "departure": "departure times"}
_CODES = ("airline", "tail", "origin", "destination")
_NOTHING = {"NA", "N/A", "NAN", "NULL", "\\N"}

_Stamp = tuple[str, ...]
"""The cells of a row that tell its day: year, month, day and date, some of which may be blank."""


class Record(NamedTuple):
    """One row, as text. Clock times are local, and what the file lacks is blank."""

    line: int
    airline: str
    number: str
    tail: str
    origin: str
    destination: str
    departure: str
    arrival: str
    elapsed: str
    departure_delay: str
    arrival_delay: str
    departed: str
    arrived: str
    cancelled: str


class Day(NamedTuple):
    """The records of one day, and how many rows the file has on other days or with no readable date."""

    date: date
    records: list[Record]
    others: int
    undated: int


class _Scan(NamedTuple):
    rows: Counter[_Stamp]
    usable: Counter[_Stamp]
    kept: list[tuple[_Stamp, Record]]


def read_day(path: Path, wanted: date | None = None) -> Day:
    """The rows of one day, which by default is the file's busiest. Only that day is held in memory."""
    scan = _scan(path, wanted)
    days = _days(path, scan.rows, wanted)
    usable: Counter[date] = Counter()
    for stamp, day in days.items():
        usable[day] += scan.usable[stamp]
    if not usable:
        refuse(path, "has no row with a date that can be read")
    span = f"{len(usable)} days from {min(usable)} to {max(usable)}" if len(usable) > 1 else f"only {min(usable)}"
    if wanted is None:
        wanted = min(usable, key=lambda day: (-usable[day], day))
        scan = _scan(path, wanted)
        if len(usable) > 1:
            warn(Fault(f"holds {span}; the busiest, {wanted}, was taken; choose another with --date", str(path)))
    elif wanted not in usable:
        refuse(path, f"has no flights on {wanted}; it holds {span}")
    records = [record for stamp, record in scan.kept if days.get(stamp) == wanted]
    undated = sum(rows for stamp, rows in scan.rows.items() if stamp not in days)
    return Day(wanted, records, scan.rows.total() - len(records) - undated, undated)


def _scan(path: Path, wanted: date | None) -> _Scan:
    """Count the rows of each stamp, and keep those that may be of the wanted day."""
    scan, known = _Scan(Counter(), Counter(), []), airports()
    code, whole = cache(_code), cache(_whole)
    cleaners = [code if field in _CODES else whole for field in Record._fields[1:]]
    may_be_wanted = cache(lambda stamp: wanted in _readings(stamp))
    with open_records(path, " ".join(_HEADERS.values()).split(), BTS_BOUNDS) as records:
        at = _positions(path, records)
        stamp_of = itemgetter(at["year"], at["month"], at["day"], at["date"])
        fields, width = itemgetter(*(at[field] for field in Record._fields[1:])), max(at.values()) + 1
        for line, cells in records.body:
            cells += [""] * max(1, width + 1 - len(cells))  # the last stands for the columns that are not there
            stamp = stamp_of(cells)
            scan.rows[stamp] += 1
            scan.usable[stamp] += code(cells[at["origin"]]) in known
            if may_be_wanted(stamp):
                scan.kept.append((stamp, Record(line, *map(call, cleaners, fields(cells)))))
            if len(scan.kept) > MAX_DAY_ROWS or len(scan.rows) > MAX_DAYS:
                refuse(path, f"passes the limit of {MAX_DAY_ROWS:,} rows in a day, or of {MAX_DAYS:,} days", line)
    return scan


def _positions(path: Path, records: Records) -> dict[str, int]:
    columns = Columns(records.header)
    at = {
        field: next((columns[name] for name in names.split() if columns[name] >= 0), -1)
        for field, names in _HEADERS.items()
    }
    missing = {field: what for field, what in _NEEDED.items() if at[field] < 0}
    if max(at["arrival"], at["elapsed"]) < 0:
        missing["arrival"] = "scheduled arrival times"
    if max(at["date"], min(at["year"], at["month"], at["day"])) < 0:
        missing["date"] = "dates"
    if missing:
        listed = ", ".join(f"{what} ({_HEADERS[field].split()[0]})" for field, what in missing.items())
        refuse(path, f"has no column of {listed}; download the BTS file again with what is missing", records.line)
    return at


def _clean(cell: str) -> str:
    text = cell_text(cell)
    return "" if text.upper() in _NOTHING else text


def _code(cell: str) -> str:
    return unicodedata.normalize("NFKC", _clean(cell)).upper().rstrip(".")


def _whole(cell: str) -> str:
    """A whole number in plain digits, and any other text as it is."""
    text = _clean(cell)
    with suppress(ValueError):
        if (number := read_number(text, lambda _: current_dialect().decimal)).is_integer():
            return str(int(number))
    return text


def _date_text(stamp: _Stamp) -> str:
    year, month, day, text = map(_whole, stamp)
    return f"{year}-{month}-{day}" if year and month and day else text


def _readings(stamp: _Stamp) -> set[date]:
    return {reading.date() for reading in time_readings(_date_text(stamp)).values()}


def _days(path: Path, stamps: Collection[_Stamp], wanted: date | None) -> dict[_Stamp, date]:
    """The day of each stamp that can be read."""
    order = current_dialect().dates or _order(stamps, wanted)
    days = {}
    for stamp in filter(_readings, stamps):
        try:
            days[stamp] = read_time(_date_text(stamp), partial(_settled, stamp, order)).date()
        except AmbiguousError as error:
            refuse(path, str(error))
    return days


def _order(stamps: Iterable[_Stamp], wanted: date | None) -> DateOrder | None:
    texts = list(map(_date_text, stamps))
    if proven := date_order(texts):
        return proven
    if all(text.endswith(" 12:00:00 AM") for text in texts):  # as BTS itself writes them
        return "month-first"
    return date_order(texts, datetime.combine(wanted, time()) if wanted else None)


def _settled(stamp: _Stamp, order: DateOrder | None, text: str) -> DateOrder | None:
    """The order that agrees with the row's own month, if it gives one."""
    month = _whole(stamp[1])
    return next((each for each, reading in time_readings(text).items() if str(reading.month) == month), order)
