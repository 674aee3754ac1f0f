"""Ground delay programs, ground stops and their cancellations, read as the FAA publishes them."""

import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import NoReturn

from fairsky.domain.day.advised import clock_hours
from fairsky.domain.day.advisory import Advisory, Measure
from fairsky.domain.day.inclusion import Inclusion, is_facility
from fairsky.domain.day.limits import YEARS
from fairsky.domain.errors import Fault, InputError
from fairsky.files.table.dialect import warn
from fairsky.files.table.source import Bounds, open_text, readable
from fairsky.importers.advisory.fields import Field, fields

ADVISORY_BOUNDS = Bounds(megabytes=1, rows=5_000)
_MOST_CHARACTERS = 20_000
"""Of one advisory. A real one has under a thousand."""
_MOST_ADVISORIES = 200
_MOST_DAYS_AWAY = 16
_SHOWN_CHARACTERS = 200
_HEADER = re.compile(
    r"(?:ATCSCC\s+)?ADVZY\s+(?P<number>\d{1,4})\s+(?P<element>\S+)\s+(?P<date>\d\d?/\d\d?/\d{4})\b"
    r"(?P<title>(?:\s+(?:CDM|PROPOSED|REVISED|GROUND\s+DELAY\s+PROGRAM|GDP(?!\s+CNX\s+PERIOD)|GS(?!\s+CNX\s+PERIOD)"
    r"|GROUND\s+STOP(?!\s+PERIOD)|CNX|CANCELL?ATION|CANCELL?ED|REVISION)\b)*)"
)
_LOOKS_LIKE_TEXT = re.compile(r"\n|ADVZY\s.*:", re.IGNORECASE)
_STAMP = re.compile(r"(\d\d?) ?/ ?(\d\d)(\d\d)")
_PERIOD_LABELS: dict[tuple[Measure, bool], str] = {
    ("ground delay program", False): "ARRIVALS ESTIMATED FOR",
    ("ground delay program", True): "GDP CNX PERIOD",
    ("ground stop", False): "GROUND STOP PERIOD",
    ("ground stop", True): "GS CNX PERIOD",
}
"""The field that gives the hours of each measure, and of its cancellation."""
_ADDED = ("CANADIAN DEP ARPTS INCLUDED", "CANADIAN ARPTS INCLUDED", "ADDITIONAL DEP FACILITIES INCLUDED")
_MINUTE = timedelta(minutes=1)


def read_advisories(given: str | Path) -> list[Advisory]:
    """The advisories in a file, or in a text. Each part of them that cannot be applied gets a warning."""
    if isinstance(given, str) and _LOOKS_LIKE_TEXT.search(given):
        return parse_advisories(given)
    path = Path(given)
    with open_text(path, ADVISORY_BOUNDS) as (stream, _), readable(path):
        text = stream.read()
    return parse_advisories(text, str(path))


def parse_advisories(text: str, source: str = "advisory") -> list[Advisory]:
    """The advisories in a text, which is never taken for the name of a file. Messages call it `source`."""
    text = "\n".join(unicodedata.normalize("NFKC", text).upper().splitlines())
    text = "".join(sign for sign in text if unicodedata.category(sign) != "Cf")
    headers = [header for header in _HEADER.finditer(text) if header[0].startswith("ATCSCC") or header["title"]]
    if not headers:
        cause = "has no header like 'ATCSCC ADVZY 012 BOS/ZBW 06/01/2030 CDM GROUND DELAY PROGRAM'"
        raise InputError(Fault(cause, source))
    if len(headers) > _MOST_ADVISORIES:
        raise InputError(Fault(f"holds more than the limit of {_MOST_ADVISORIES} advisories", source))
    edges = [0, *(header.start() for header in headers[1:]), len(text)]
    advisories = []
    for header, start, end in zip(headers, edges, edges[1:], strict=False):
        if end - start > _MOST_CHARACTERS:
            raise InputError(Fault(f"is longer than the limit of {_MOST_CHARACTERS:,} characters", source))
        body = text[start : header.start()] + re.sub(".", " ", header[0]) + text[header.end() : end]
        message = _Message(source, list(fields(body, text.count("\n", 0, start) + 1)))
        advisories.append(_advisory(header, message))
    return advisories


class _Message:
    """The fields of one advisory."""

    def __init__(self, source: str, found: list[Field]) -> None:
        self.source = source
        self.fields: dict[str, list[Field]] = defaultdict(list)
        for field in found:
            self.fields[field.label].append(field)

    def one(self, label: str) -> Field:
        """The field that the advisory cannot do without."""
        if not (found := self.fields[label]):
            for unread in self.fields[""]:
                if unread.value.startswith(label):
                    self.refuse(f"cannot read {unread.value[:_SHOWN_CHARACTERS]!r}", unread)
            self.refuse(f"has no {label}")
        if len({field.value for field in found}) > 1:
            self.refuse(f"gives {label} twice", found[-1])
        return found[0]

    def each(self, *labels: str) -> list[Field]:
        return [field for label in labels for field in self.fields[label]]

    def refuse(self, cause: str, field: Field | None = None) -> NoReturn:
        raise InputError(Fault(cause, self.source, field.line if field else None))

    def skip(self, field: Field, why: str = "") -> None:
        """Say that a field has no effect, or not its whole effect."""
        shown = f"{field.label}: {field.value}" if field.label else field.value
        cause = f"cannot apply {shown[:_SHOWN_CHARACTERS]!r}{': ' if why else ''}{why}"
        warn(Fault(cause, self.source, field.line))


def _advisory(header: re.Match[str], message: _Message) -> Advisory:
    title = " ".join(header["title"].split())
    measure, cancels = _measure(title, message), bool(re.search("CNX|CANCEL", title))
    if any(field.value != "APT" for field in message.each("ELEMENT TYPE")):
        message.refuse("controls no airport; only an ELEMENT TYPE of APT can be applied")
    issued = _issued(header["date"], message)
    airport, hours = message.one("CTL ELEMENT").value, message.one(_PERIOD_LABELS[measure, cancels])
    start, *ends = (_moment(stamp, issued, hours, message) for stamp in _STAMP.finditer(hours.value))
    has_rates = measure == "ground delay program" and not cancels
    end = None if cancels else _end(ends[0], inclusive=has_rates)
    if end and end <= start:
        message.refuse(f"{hours.label} must end after it starts", hours)
    rates = _rates(message, len(clock_hours(start, end))) if end and has_rates else ()
    unused = [label for label in _PERIOD_LABELS.values() if label != hours.label] + ["PROGRAM RATE"] * (not has_rates)
    for field in message.each("", *unused):
        message.skip(field)
    return Advisory(
        *(issued, int(header["number"]), airport, measure, start, end, rates),
        included=Inclusion() if cancels else _included(message),
        proposed="PROPOSED" in title,
        source=message.source,
    )


def _measure(title: str, message: _Message) -> Measure:
    if re.search("GROUND DELAY PROGRAM|GDP", title):
        return "ground delay program"
    if re.search("GROUND STOP|GS", title):
        return "ground stop"
    message.refuse("is not a ground delay program, a ground stop, or the cancellation of one")


def _issued(text: str, message: _Message) -> date:
    month, day, year = map(int, text.split("/"))
    with suppress(ValueError):
        if year in YEARS:
            return date(year, month, day)
    message.refuse(f"cannot read the date {text}, which must be MM/DD/YYYY")


def _moment(stamp: re.Match[str], issued: date, field: Field, message: _Message) -> datetime:
    """A time like 21/0459Z, on the day with that number that is nearest to the advisory's date."""
    number, hour, minute = map(int, stamp.groups())
    nearby = [issued + timedelta(days=away) for away in sorted(range(-_MOST_DAYS_AWAY, _MOST_DAYS_AWAY), key=abs)]
    day = next((day for day in nearby if day.day == number), None)
    if day is None or minute > 59 or (hour, minute) > (24, 0):
        message.refuse(f"{stamp[0]}Z in {field.label} is no time near {issued}", field)
    return datetime.combine(day, time(), UTC) + timedelta(hours=hour, minutes=minute)


def _end(last: datetime, *, inclusive: bool) -> datetime:
    """The end of a period whose `last` minute belongs to it, unless that is the round time at which a stop is over."""
    round_time = last.minute % (60 if inclusive else 5) == 0
    return last if round_time else last + _MINUTE


def _rates(message: _Message, hours: int) -> tuple[int, ...]:
    """One rate for each clock hour."""
    field = message.one("PROGRAM RATE")
    figures = re.findall(r"\d+", field.value)
    if any(len(figure) > 3 for figure in figures):
        message.refuse(f"PROGRAM RATE {field.value[:_SHOWN_CHARACTERS]} is not landings an hour", field)
    rates = list(map(int, figures))
    if len(rates) not in (1, hours):
        fate = "the rest are left out" if len(rates) > hours else "the last goes on"
        message.skip(field, f"it has {len(rates)} rates for {hours} hours, so {fate}")
    return tuple((rates + rates[-1:] * hours)[:hours])


def _included(message: _Message) -> Inclusion:
    flights = " ".join(field.value for field in message.each("FLT INCL"))
    carriers = " ".join(re.findall(r"CARRIERS? (.*?)(?=ONLY|ALL CONT|CARRIER|$)", flights))
    miles, facilities = None, []
    for field in message.each("DEP SCOPE", "DEP FACILITIES INCLUDED"):
        if distance := re.match(r"\d+", _unnamed(field.value)):
            miles = int(distance[0])
        elif _unnamed(field.value) not in ("", "ALL"):
            facilities += _facilities(message, [field]) or [_unnamed(field.value)]
        elif field.value and not re.match(r"\(?ALL", field.value):
            message.skip(field, "it names a list of centres without giving it")
    return Inclusion(
        contiguous="CONTIGUOUS" in flights,
        miles=miles,
        facilities=tuple(facilities),
        added=tuple(_facilities(message, message.each(*_ADDED))),
        excepted=tuple(_facilities(message, message.each("EXEMPT DEP FACILITIES"))),
        airlines=tuple(code for code in re.findall(r"\w+", carriers) if code != "AND"),
    )


def _facilities(message: _Message, listed: list[Field]) -> list[str]:
    known = []
    for field in listed:
        codes = [code for code in re.findall(r"\w+", _unnamed(field.value)) if code != "NONE"]
        if unknown := [code for code in codes if not is_facility(code)]:
            message.skip(field._replace(value=" ".join(unknown)), "no such centre or airport is known")
        known += [code for code in codes if code not in unknown]
    return known


def _unnamed(value: str) -> str:
    """A list without the word in brackets that names it."""
    return re.sub(r"\(.*?\)", "", value).strip()
