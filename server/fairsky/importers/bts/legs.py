"""A BTS record's local clock times as minutes of UTC."""

import re
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from fairsky.domain.day.flight import name_fault
from fairsky.importers import airspace
from fairsky.importers.bts.ontime import Record

_DAY = 1440
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::00)?|(\d{1,4})")
_MINUTES = re.compile(r"-?\d{1,4}")
_MOST_SURPRISE_MINUTES = 300
"""How far a flight's scheduled length may be from what its distance suggests."""


class UnusableError(Exception):
    """A record that gives no flight, for the reason in the first argument. A second one shows what was wrong."""


class Leg(NamedTuple):
    """A record with its scheduled times, in minutes after the day's midnight in UTC."""

    departure: int
    arrival: int
    record: Record


def scheduled_leg(record: Record, day: date) -> Leg:
    """Place a record in UTC.

    The record gives the local date of departure only. The arrival is on whichever day, and on whichever side of a
    change of the clocks, brings the flight's length nearest to the one stated or, failing that, to the likely one.
    """
    if name_fault(f"{record.airline}{record.number}-{record.origin}-999999") or not record.airline:
        raise UnusableError("no usable airline or flight number")
    for code in record.origin, record.destination:
        if code not in airspace.airports():
            raise UnusableError("unknown airport", code[:20])
    leaves, lands, stated = _clock(record.departure), _clock(record.arrival), _minutes(record.elapsed)
    if leaves is None or (lands is None and not stated):
        raise UnusableError("no readable scheduled time")
    departures = _instants(record.origin, day, leaves)
    likely = airspace.likely_minutes(record.origin, record.destination)
    options = [(departures[0], departures[0] + stated)] if stated else []
    if lands is not None and not (stated and departures[0] + stated in _instants(record.destination, day, lands)):
        arrivals = [at for days in (-1, 0, 1, 2) for at in _instants(record.destination, day, lands + days * _DAY)]
        clocked = [(departure, arrival) for departure in departures for arrival in arrivals]
        options = [pair for pair in clocked if pair[1] - pair[0] == stated] or clocked + options
    departure, arrival = min(options, key=lambda pair: abs(pair[1] - pair[0] - likely) + _DAY * (pair[1] <= pair[0]))
    if arrival <= departure or abs(arrival - departure - likely) > _MOST_SURPRISE_MINUTES:
        raise UnusableError("scheduled times that do not fit the distance")
    return Leg(departure, arrival, record)


def flown_leg(leg: Leg) -> Leg | None:
    """When a leg really flew, or None if it did not. One that was diverted keeps its departure delay to the end."""
    record = leg.record
    late = _delay(record.departure_delay, record.departed, record.departure)
    if late is None or _minutes(record.cancelled) or record.cancelled.lower() == "true":
        return None
    later = _delay(record.arrival_delay, record.arrived, record.arrival)
    departure = leg.departure + late
    return Leg(departure, max(departure + 1, leg.arrival + (late if later is None else later)), record)


def _delay(stated: str, actual: str, scheduled: str) -> int | None:
    if (minutes := _minutes(stated)) is not None:
        return minutes
    real, planned = _clock(actual), _clock(scheduled)
    return None if real is None or planned is None else (real - planned + 180) % _DAY - 180


def _minutes(text: str) -> int | None:
    return int(text) if _MINUTES.fullmatch(text) else None


@lru_cache(maxsize=8192)
def _clock(text: str) -> int | None:
    """Minutes after midnight for `hhmm`, where 5 is 00:05 and 2400 is the end of the day."""
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hours, minutes = divmod(int(match[3] or match[1] + match[2]), 100)
    return hours * 60 + minutes if minutes < 60 and hours * 60 + minutes <= _DAY else None


def _instants(airport: str, day: date, minutes: int) -> tuple[int, ...]:
    return _zone_instants(airspace.airports()[airport].zone, day, minutes)


@lru_cache(maxsize=65536)
def _zone_instants(zone: str, day: date, minutes: int) -> tuple[int, ...]:
    """When a local clock shows so many minutes past the day's midnight: twice in the hour that autumn repeats."""
    local = datetime.combine(day, time(), ZoneInfo(zone)) + timedelta(minutes=minutes)
    midnight = datetime.combine(day, time(), UTC)
    first, second = ((local.replace(fold=fold) - midnight) // timedelta(minutes=1) for fold in (0, 1))
    return (first, second) if second > first else (first,)
