"""Where airports are and what their clocks show, from the `airportsdata` package, and their centres, from the FAA."""

import math
import tomllib
from collections.abc import Mapping
from datetime import UTC, datetime, tzinfo
from functools import cache
from importlib.resources import files
from typing import NamedTuple
from zoneinfo import ZoneInfo

import airportsdata

from fairsky.domain.day.codes import folded
from fairsky.domain.day.zones import corrected_zone
from fairsky.domain.errors import InputError

EARTH_RADIUS_KM = 6371.0
_KM_IN_NAUTICAL_MILE = 1.852
_SUCCESSORS = {"PFN": "ECP", "ISN": "XWA"}
"""The nearest airport of today, for codes in the flight records that have gone out of use."""


class Airport(NamedTuple):
    """An airport's position in degrees, its time zone, its ICAO code, its ISO country and region, and its name."""

    latitude: float
    longitude: float
    zone: str
    icao: str
    country: str
    region: str
    name: str


@cache
def airports() -> Mapping[str, Airport]:
    """Every known airport under each of its codes. An IATA code goes before an FAA identifier that is spelled alike."""
    listed = [(entry, _airport(entry)) for entry in airportsdata.load().values()]
    known = {entry[key]: place for key in ("lid", "icao", "iata") for entry, place in listed if entry[key]}
    return {old: known[new] for old, new in _SUCCESSORS.items() if new in known} | known


def _airport(entry: airportsdata.Airport) -> Airport:
    zone = corrected_zone(entry["tz"], entry["country"], entry["subd"], entry["lid"])
    return Airport(entry["lat"], entry["lon"], zone, entry["icao"], entry["country"], entry["subd"], entry["name"])


def find_airport(code: str) -> Airport | None:
    """The airport with an IATA, ICAO or FAA code, if one is known."""
    return airports().get(code) or airports().get(folded(code))


def zone_of(code: str) -> ZoneInfo:
    """The time zone of an airport. One that is not known raises `InputError`."""
    place = find_airport(code)
    if place is None or not place.zone:
        raise InputError(f"no time zone is known for {code}; give its times in UTC, or use its IATA or ICAO code")
    return ZoneInfo(place.zone)


def position_of(code: str) -> tuple[float, float]:
    """The latitude and longitude of an airport. One that is not known raises `InputError`."""
    if (place := find_airport(code)) is None:
        raise InputError(f"the position of {code} is not known; use its IATA or ICAO code")
    return place.latitude, place.longitude


@cache
def centres() -> Mapping[str, str]:
    """The air route traffic control centre, such as ZNY, of each ICAO code that the FAA lists."""
    table = tomllib.loads(files(__package__).joinpath("centres.toml").read_text(encoding="utf-8"))
    return {code: centre for centre, codes in table.items() for code in codes.split()}


def is_centre(code: str) -> bool:
    """Whether a code, such as ZNY, is that of a centre."""
    return code in centres().values()


def centre_of(code: str) -> str | None:
    """The centre that an airport lies in, or None for one that the FAA does not list."""
    place = find_airport(code)
    return centres().get(place.icao if place else folded(code))


def nautical_miles(origin: str, destination: str) -> float:
    """The distance between two airports along the great circle."""
    north, east = map(math.radians, position_of(origin))
    other_north, other_east = map(math.radians, position_of(destination))
    along = math.sin((other_north - north) / 2) ** 2
    across = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
    return 2 * math.asin(min(1.0, math.sqrt(along + across))) * EARTH_RADIUS_KM / _KM_IN_NAUTICAL_MILE


def from_local(clock: datetime, zone: tzinfo) -> datetime:
    """The UTC time at which clocks in `zone` show `clock`. A time that names its own offset keeps it.

    One that daylight saving skips or repeats raises `InputError`.
    """
    if clock.tzinfo:
        return clock.astimezone(UTC)
    first, second = (clock.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first != second:
        fate = "repeats" if first < second else "skips"
        raise InputError(f"daylight saving {fate} {clock:%H:%M on %Y-%m-%d} in {zone}; give that time in UTC")
    return first
