"""Where to draw things. A scenario has no coordinates, so they come from airport codes."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fairsky.domain.day.airports import find_airport
from fairsky.domain.day.scenario import Scenario
from fairsky.model.arrays import Floats

Position = tuple[float, float]
"""Longitude and latitude, in degrees."""


class Positions(NamedTuple):
    """Where airports and sectors are, by name."""

    airports: dict[str, Position]
    sectors: dict[str, Position]


def locate(scenario: Scenario) -> Positions:
    """The positions of the airports that are known, and of the sectors that flights between those cross."""
    found = {code: find_airport(code) for code in sorted(scenario.airports)}
    known = {code: (airport.longitude, airport.latitude) for code, airport in found.items() if airport}
    sectors = _sectors(scenario, known)
    centre = _position(sum(map(_direction, known.values()), np.zeros(3)))[0]
    return Positions(_around(known, centre), _around(sectors, centre))


def _sectors(scenario: Scenario, known: dict[str, Position]) -> dict[str, Position]:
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
    directions = {code: _direction(position) for code, position in known.items()}
    return {
        sector: _position(np.array(list(pull.values())) @ np.array([directions[code] for code in pull]))
        for sector, pull in pulls.items()
    }


def _direction(position: Position) -> Floats:
    longitude, latitude = np.radians(position)
    return np.array([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)])


def _position(direction: Floats) -> Position:
    x, y, z = direction
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


def _around(positions: dict[str, Position], centre: float) -> dict[str, Position]:
    """Longitudes within half a turn of `centre`, so that the date line does not split a map."""
    return {
        name: (round((longitude - centre + 180) % 360 - 180 + centre, 2), round(latitude, 2))
        for name, (longitude, latitude) in positions.items()
    }
