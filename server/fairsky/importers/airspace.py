"""Which sectors a flight between two airports crosses.

Sectors are a grid over the whole globe, each named for its south-west corner, as in `39N108W`. They stand in for
real airspace, which the flight records do not describe.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from fairsky.domain.day.airports import EARTH_RADIUS_KM
from fairsky.domain.day.airports import airports as airports

SECTOR_LATITUDE, SECTOR_LONGITUDE = 3, 6
"""The size of a sector in degrees."""

_STEP_KM = 20.0


@cache
def distance(origin: str, destination: str) -> float:
    """Kilometres along the great circle."""
    return EARTH_RADIUS_KM * 2 * math.asin(min(1.0, math.dist(_direction(origin), _direction(destination)) / 2))


def likely_minutes(origin: str, destination: str) -> float:
    """About how long a jet takes from gate to gate."""
    return 30 + distance(origin, destination) / 13


def sector_of(airport: str) -> str:
    """The sector above an airport."""
    return _crossings(airport, airport)[0][0]


def route(origin: str, destination: str, minutes: int) -> tuple[tuple[str, int], ...]:
    """The sectors along the great circle, each with the minute of entry for a flight at even speed."""
    entries = {int(share * minutes): sector for sector, share in _crossings(origin, destination)}
    return tuple(zip(entries.values(), entries, strict=True))  # a sector left within the minute has dropped out


@cache
def _direction(code: str) -> NDArray[np.float64]:
    latitude, longitude = map(math.radians, airports()[code][:2])
    ring = math.cos(latitude)
    return np.array([ring * math.cos(longitude), ring * math.sin(longitude), math.sin(latitude)])


@cache
def _crossings(origin: str, destination: str) -> tuple[tuple[str, float], ...]:
    """Each sector on the way, with the share of the distance at which it is entered."""
    kilometres = distance(origin, destination)
    steps = int(kilometres / _STEP_KM) + 1
    share, angle = np.arange(steps)[:, None] / steps, max(kilometres / EARTH_RADIUS_KM, 1e-9)
    x, y, z = (np.sin((1 - share) * angle) * _direction(origin) + np.sin(share * angle) * _direction(destination)).T
    rows = np.degrees(np.arctan2(z, np.hypot(x, y))) // SECTOR_LATITUDE
    columns = np.degrees(np.arctan2(y, x)) // SECTOR_LONGITUDE
    turns = np.flatnonzero((rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])) + 1
    return tuple((_sector(int(rows[step]), int(columns[step])), step / steps) for step in [0, *turns.tolist()])


@cache
def _sector(row: int, column: int) -> str:
    south, west = row * SECTOR_LATITUDE, column * SECTOR_LONGITUDE
    return f"{abs(south):02}{'S' if south < 0 else 'N'}{abs(west):03}{'W' if west < 0 else 'E'}"
