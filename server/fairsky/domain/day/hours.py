"""The hours of a restriction as people type them: `14:00-21:00`, `18:00/4h`, in UTC or by an airport's clock."""

import re
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import partial

from fairsky.domain.day.airports import from_local
from fairsky.domain.day.scenario import Scenario

_CLOCK = re.compile(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)(Z?)")
_DASHED = re.compile(r"(.*?\d:\d\dZ?) ?[-\N{EN DASH}] ?(.+)")
_FOUR_DIGITS = re.compile(r"(\d\d)(\d\d)(Z?) ?[-\N{EN DASH}] ?(\d\d)(\d\d)(Z?)")
_DURATION = re.compile(r"(?:(\d{1,5}(?:\.\d+)?)h)?(?:(\d{1,7})m)?")
_DAY = timedelta(days=1)

Span = tuple[datetime, datetime]
_Place = Callable[[datetime], datetime]
"""Turns what a clock shows into UTC."""


def split_hours(text: str) -> tuple[str, str]:
    """The start and the end in `START/END` or `START-END`. The end is blank if there is none.

    In the form of an advisory, `1400-2100Z`, one Z stands for both.
    """
    if digits := _FOUR_DIGITS.fullmatch(text):
        zone = digits[3] or digits[6]
        return f"{digits[1]}:{digits[2]}{zone}", f"{digits[4]}:{digits[5]}{zone}"
    if "/" not in text and (dashed := _DASHED.fullmatch(text)):
        return dashed[1], dashed[2]
    start, _, end = text.partition("/")
    return start, end


def read_hours(
    start: str, end: str, scenario: Scenario, demand: Mapping[int, int], zone: tzinfo = UTC, on: date | None = None
) -> Span:
    """Two times in UTC. `end` may be a duration such as `4h` or `90m`. Text that cannot be read raises `ValueError`.

    With no date they begin `on` one, or else on the day when they meet most of `demand`, the flights in each period.
    """
    if not end:
        raise ValueError(end)

    def flights_met(day: date) -> int:
        first, last = map(scenario.period, _span(start, end, day, zone, partial(_roughly, zone=zone)))
        return sum(flights for period, flights in demand.items() if first <= period <= max(first, last - 1))

    days = sorted({scenario.time(period).astimezone(zone).date() for period in demand or scenario.horizon[:1]})
    day = on or max([*days, days[0] - _DAY], key=flights_met)
    return _span(start, end, day, zone, partial(from_local, zone=zone))


def hours_text(start: datetime, end: datetime, zone: tzinfo) -> str:
    """Two times in words, by the clock of `zone`."""
    start, end = start.astimezone(zone), end.astimezone(zone)
    until = f"{end:%H:%M %Z}" if end.date() == start.date() else f"{end:%Y-%m-%d %H:%M %Z}"
    return f"from {start:%Y-%m-%d %H:%M} to {until}"


def _span(start: str, end: str, day: date, zone: tzinfo, place: _Place) -> Span:
    begins = place(_shown(start, day))
    if duration := _DURATION.fullmatch(end):
        return begins, begins + timedelta(hours=float(duration[1] or 0), minutes=int(duration[2] or 0))
    ends = _shown(end, begins.astimezone(UTC if end.endswith("Z") else zone).date())
    if _CLOCK.fullmatch(end) and _roughly(ends, zone) < begins:
        ends += _DAY
    return begins, place(ends)


def _shown(text: str, day: date) -> datetime:
    """A time with its own date, or else on `day`. It has a zone only if the text names one."""
    if clock := _CLOCK.fullmatch(text):
        midnight = datetime.combine(day, time(), UTC if clock[3] else None)
        return midnight + timedelta(hours=int(clock[1]), minutes=int(clock[2]))
    return datetime.fromisoformat(text)


def _roughly(clock: datetime, zone: tzinfo) -> datetime:
    """Like `from_local`, but it takes either reading of a time at which the clocks change."""
    return clock.replace(tzinfo=clock.tzinfo or zone).astimezone(UTC)
