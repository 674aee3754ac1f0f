"""The times that a user types and reads, by the clock that `--zone` names."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime, tzinfo
from typing import Any

import click

from fairsky.domain.errors import InputError

_CUT_AIRPORT = re.compile(r"\s*([^:]+):(?:arrival|departure)", re.IGNORECASE)


def zone() -> str:
    """What the command's `--zone` says."""
    return str(click.get_current_context().params.get("zone") or "UTC")


def check_zone() -> None:
    """Refuse a misspelt zone, even if no time is read by it."""
    if zone().lower() != "local":
        clock_at("")


def clock_at(airport: str) -> tzinfo:
    """The clock by which the command's times are read at an airport."""
    if zone() == "UTC":
        return UTC
    from fairsky.domain.day.airports import zone_of
    from fairsky.domain.day.places import named_zone

    return zone_of(airport) if zone().lower() == "local" else named_zone(zone())


def read_at(time: datetime, airport: str) -> datetime:
    """A typed time in UTC. One that names no offset is by the clock at an airport."""
    from fairsky.domain.day.airports import from_local

    return from_local(time, UTC if time.tzinfo else clock_at(airport))


def shown_at(time: datetime, airport: str) -> datetime:
    """A time by the clock at an airport, or in UTC where that is not known."""
    from fairsky.domain.day.places import on_clock

    return on_clock(time, airport, zone())


def in_utc(values: Mapping[str, Any], restricted: Callable[[], Iterable[str]]) -> dict[str, Any]:
    """The values of options, with their times in UTC.

    Local time is that of the airports which the options control or limit, or else of those `restricted` already.
    """
    check_zone()
    times = {name: value for name, value in values.items() if isinstance(value, datetime)}
    airport = ""
    if zone().lower() == "local" and not all(time.tzinfo for time in times.values()):
        airport = _one_clock(_known(_named(values)) or _known(restricted()), min(times.values(), key=str))
    return {**values, **{name: read_at(time, airport) for name, time in times.items()}}


def _named(values: Mapping[str, Any]) -> list[str]:
    from fairsky.importers.advisory.reader import read_advisories

    if controlled := values.get("program.airports"):
        return [name.partition(":")[0] for name in controlled]
    with warnings.catch_warnings(action="ignore"):  # they are given when the advisories are applied
        advised = [advisory.airport for path in values.get("advisories", ()) for advisory in read_advisories(path)]
    return advised + [found[1] for text in values.get("cuts", ()) if (found := _CUT_AIRPORT.match(text))]


def _known(codes: Iterable[str]) -> list[str]:
    from fairsky.domain.day.airports import find_airport

    return sorted({code for code in codes if find_airport(code)})


def _one_clock(airports: list[str], time: datetime) -> str:
    """One of some airports whose clocks agree."""
    if len({clock_at(code).utcoffset(time.replace(tzinfo=None)) for code in airports}) != 1:
        cause = "the restricted airports lie in several time zones" if airports else "no known airport is restricted"
        raise InputError(
            f"cannot tell whose local time {time:%H:%M} is, since {cause}; "
            "name a zone, like --zone America/New_York, or give the time in UTC, with a Z"
        )
    return airports[0]
