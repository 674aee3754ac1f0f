"""Which flights a restriction may hold, by where they leave from and who flies them."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from fairsky.domain.day.airports import centre_of, find_airport, is_centre, nautical_miles
from fairsky.domain.day.codes import folded
from fairsky.domain.day.flight import Flight

_OUTLYING = ("Alaska", "Hawaii", "Puerto Rico", "Virgin Islands")


@dataclass(frozen=True)
class Inclusion:
    """The flights that meet every condition that is given. A facility is a centre, like ZNY, or an airport.

    An origin must lie in the `contiguous` United States, within so many nautical `miles`, and among the `facilities`,
    unless it is among those `added`. None that is `excepted` counts. `airlines` are ICAO or IATA codes.
    """

    contiguous: bool = False
    miles: int | None = None
    facilities: tuple[str, ...] = ()
    added: tuple[str, ...] = ()
    excepted: tuple[str, ...] = ()
    airlines: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in "facilities", "added", "excepted", "airlines":
            object.__setattr__(self, name, tuple(getattr(self, name)))

    def includes(self, flight: Flight) -> bool:
        """Whether a flight may be held. An airport that is not known meets no condition on its place."""
        if self.airlines and folded(flight.airline) not in _with_iata(self.airlines):
            return False
        if _among(flight.origin, self.excepted):
            return False
        return _among(flight.origin, self.added) or (
            (not self.contiguous or _is_contiguous(flight.origin))
            and (not self.facilities or _among(flight.origin, self.facilities))
            and (self.miles is None or _is_within(flight, self.miles))
        )

    def describe(self) -> str:
        """The included flights in words."""
        origins = [
            "in the contiguous US" if self.contiguous else "",
            f"within {self.miles:,} nautical miles" if self.miles is not None else "",
            f"in {' '.join(self.facilities)}" if self.facilities else "",
        ]
        words = [
            f"flights of {' '.join(self.airlines)}" if self.airlines else "flights",
            f"from airports {' '.join(filter(None, origins))}" if any(origins) else "from anywhere",
            f"and from {' '.join(self.added)}" if self.added and any(origins) else "",
            f"but not from {' '.join(self.excepted)}" if self.excepted else "",
        ]
        return " ".join(filter(None, words))


def is_facility(code: str) -> bool:
    """Whether a code is that of a centre or of an airport. One like ZNX is taken for a misspelt centre."""
    return is_centre(code) if re.fullmatch("Z..", code) else find_airport(code) is not None


def same_airport(one: str, other: str) -> bool:
    """Whether two codes, such as YYZ and CYYZ, mean one airport."""
    place = find_airport(one)
    return folded(one) == folded(other) or (place is not None and place == find_airport(other))


def _among(airport: str, facilities: tuple[str, ...]) -> bool:
    return bool(facilities) and _lies_in(airport, facilities)


@cache
def _lies_in(airport: str, facilities: tuple[str, ...]) -> bool:
    airports = [facility for facility in facilities if not is_centre(facility)]
    return centre_of(airport) in facilities or any(same_airport(airport, other) for other in airports)


def _is_contiguous(airport: str) -> bool:
    place = find_airport(airport)
    return place is not None and place.country == "US" and place.region not in _OUTLYING


def _is_within(flight: Flight, miles: int) -> bool:
    known = find_airport(flight.origin) and find_airport(flight.destination)
    return bool(known) and nautical_miles(flight.origin, flight.destination) <= miles


@cache
def _with_iata(airlines: tuple[str, ...]) -> frozenset[str]:
    return frozenset([*airlines, *(_designators().get(airline, airline) for airline in airlines)])


@cache
def _designators() -> Mapping[str, str]:
    table = tomllib.loads(files(__package__).joinpath("airlines.toml").read_text(encoding="utf-8"))
    return dict(pair.split(":") for pair in table["designators"].split())
