"""Dates and times as people and spreadsheets spell them."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone

from fairsky.files.table.dialect import AmbiguousError, DateOrder

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:cut]: number for number, name in enumerate(_MONTH_NAMES.split(), start=1) for cut in (3, 4, None)}
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = (
    r"(?P<year>\d{4})[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)",
    rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YEAR}",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ](?P<month>[a-z]{{3,9}})[.,]?[-/ ]{_YEAR}",
    rf"(?P<month>[a-z]{{3,9}})\.?[- ](?P<day>\d\d?)(?:st|nd|rd|th)?,?[- ]{_YEAR}",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_CLOCK = (
    r"(?:(?:t|,? )(?P<hour>\d\d?)[:.](?P<minute>[0-5]\d)(?:[:.](?P<seconds>[0-5]\d(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?)?"
)
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,](\d{1,20}))?")
_EXCEL_EPOCH = datetime(1899, 12, 30)


def read_time(text: str, order: Callable[[str], DateOrder | None]) -> datetime:
    """A time, with its zone if it names one. `order` is asked only about a text such as 03/04/2008."""
    readings = time_readings(text)
    if not readings:
        raise ValueError(text)
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if chosen := order(text):
        return readings[chosen]
    first, second = (f"{reading.day} {reading:%B}" for reading in readings.values())
    raise AmbiguousError(f"{text} may be {first} or {second}; say which with --dates day-first or --dates month-first")


def time_readings(text: str) -> dict[DateOrder, datetime]:
    """What a text means under each order of day and month in which it means anything."""
    if serial := _SERIAL.fullmatch(text):
        return dict.fromkeys(("day-first", "month-first"), _from_serial(serial[1], serial[2] or ""))
    with suppress(ValueError):
        return dict.fromkeys(("day-first", "month-first"), datetime.fromisoformat(text))
    text = " ".join(unicodedata.normalize("NFKC", text[:100]).lower().split())
    readings: dict[DateOrder, datetime] = {}
    for form in _DATES:
        if match := re.fullmatch(_WEEKDAY + form + _CLOCK, text):
            for order, (day, month) in _days_and_months(match.groupdict()).items():
                with suppress(ValueError, KeyError, OverflowError):
                    readings[order] = _at(_date(match["year"], month, day), match)
    return readings


def date_order(cells: Iterable[str], near: datetime | None = None) -> DateOrder | None:
    """The order of day and month that some cells prove, or else the only one that puts a cell within days of `near`."""
    proven: set[DateOrder] = set()
    close: set[DateOrder] = set()
    for cell in cells:
        if numeric := re.match(r"\s*(?:[A-Za-z]+,? )?\d\d?([-/.]) ?\d\d?\1", cell):
            readings = time_readings(cell.strip())
            if len(readings) == 1 or (readings and numeric[1] == "."):  # 03.04.2008 is day first wherever it is used
                proven.add(next(iter(readings)))
            elif near and len(set(readings.values())) == 2:
                close.update(order for order, time in readings.items() if abs((time.date() - near.date()).days) <= 3)
    orders = proven or close
    return next(iter(orders)) if len(orders) == 1 else None


def _days_and_months(parts: dict[str, str]) -> dict[DateOrder, tuple[str, str]]:
    if "first" in parts:
        return {"day-first": (parts["first"], parts["second"]), "month-first": (parts["second"], parts["first"])}
    return dict.fromkeys(("day-first", "month-first"), (parts["day"], parts["month"]))


def _date(year: str, month: str, day: str) -> date:
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    return date(century + int(year), int(month) if month.isdecimal() else _MONTHS[month], int(day))


def _at(day: date, clock: re.Match[str]) -> datetime:
    hour, minute = int(clock["hour"] or 0), int(clock["minute"] or 0)
    if (hour, minute) > ((12, 59) if clock["half"] else (24, 0)):
        raise ValueError(hour)
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    zone = UTC if clock["utc"] else None
    if clock["sign"]:
        offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        zone = timezone(-offset if clock["sign"] == "-" else offset)
    seconds = float((clock["seconds"] or "0").replace(",", "."))
    return datetime(day.year, day.month, day.day, tzinfo=zone) + timedelta(hours=hour, minutes=minute, seconds=seconds)


def _from_serial(days: str, fraction: str) -> datetime:
    """Excel's count of days. It is a whole minute if one lies within the last digit shown."""
    seconds = float(f"0.{fraction}") * 86400
    whole_minute = round(seconds / 60) * 60
    exact = whole_minute if abs(seconds - whole_minute) <= 86400 / 10 ** len(fraction) else round(seconds)
    return _EXCEL_EPOCH + timedelta(days=int(days), seconds=exact)
