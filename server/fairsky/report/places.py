"""Where to draw things. A scenario has no coordinates, so they come from airport codes."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

import airportsdata
import numpy as np

from fairsky.domain.day.scenario import Scenario
from fairsky.importers.airspace import airports
from fairsky.model.arrays import Floats

Place = tuple[float, float]
"""Longitude and latitude, in degrees."""

_LAND_CELLS = 110


def locate(scenario: Scenario) -> tuple[dict[str, Place], dict[str, Place]]:
    """The places of the airports that are known, and of the sectors that flights between those cross."""
    codes = sorted(scenario.airports)
    known = {code: (airports()[code].longitude, airports()[code].latitude) for code in codes if code in airports()}
    if len(known) < len(codes):
        known |= {code: _airfields()[code] for code in codes if len(code) == 4 and code in _airfields()}
    sectors = _sectors(scenario, known)
    centre = _place(sum(map(_direction, known.values()), np.zeros(3)))[0]
    return _around(known, centre), _around(sectors, centre)


def land(places: Iterable[Place]) -> dict[str, Any]:
    """A grid around some places that marks the cells with an airfield, which is enough to trace coasts."""
    spots = np.array(list(places))
    low, high = spots.min(axis=0), spots.max(axis=0)
    step = max(0.5, round(float((high - low).max()) / _LAND_CELLS, 1))
    low, high = low - 20 * step, high + 20 * step
    fields = np.array(list(_airfields().values()))
    fields[:, 0] = (fields[:, 0] - low[0]) % 360 + low[0]
    cells = np.unique(np.round(fields[np.all((fields >= low) & (fields <= high), axis=1)] / step).astype(int), axis=0)
    return {"step": step, "x": cells[:, 0].tolist(), "y": cells[:, 1].tolist()}


@cache
def _airfields() -> dict[str, Place]:
    """Every airfield of the world, by ICAO code."""
    return {code: (airfield["lon"], airfield["lat"]) for code, airfield in airportsdata.load().items()}


def _sectors(scenario: Scenario, known: dict[str, Place]) -> dict[str, Place]:
    """The mean of where flights are halfway through each sector, at even speed along the great circle."""
    pulls: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for flight in scenario.flights:
        if flight.origin in known and flight.destination in known:
            minutes = max(1.0, (flight.arrival - flight.departure).total_seconds() / 60)
            exits = [*(entry for _, entry in flight.route[1:]), minutes]
            for (sector, entry), leaves in zip(flight.route, exits, strict=False):
                flown = (entry + leaves) / 2 / minutes
                pulls[sector][flight.origin] += 1 - flown
                pulls[sector][flight.destination] += flown
    directions = {code: _direction(place) for code, place in known.items()}
    return {
        sector: _place(np.array(list(pull.values())) @ np.array([directions[code] for code in pull]))
        for sector, pull in pulls.items()
    }


def _direction(place: Place) -> Floats:
    longitude, latitude = np.radians(place)
    return np.array([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)])


def _place(direction: Floats) -> Place:
    x, y, z = direction
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


def _around(places: dict[str, Place], centre: float) -> dict[str, Place]:
    """Longitudes within half a turn of `centre`, so that the date line does not split a map."""
    return {
        name: (round((longitude - centre + 180) % 360 - 180 + centre, 2), round(latitude, 2))
        for name, (longitude, latitude) in places.items()
    }
