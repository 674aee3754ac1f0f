"""The place that a restriction names, and the clock that its times are read by."""

import re
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from fairsky.domain.day.airports import zone_of
from fairsky.domain.day.capacity import Kind, Resource
from fairsky.domain.day.codes import Spelling
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.flow import Flow, matching
from fairsky.domain.day.respell import respelled_pattern
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import InputError, suggestion

_PAIR = re.compile(r"([^-\s]+)-([^-\s]+)")
_AT_AIRPORTS = ("arrival", "departure")


class Place(NamedTuple):
    """A resource. For a city pair, `flow` is the one that the scenario needs before it can be limited."""

    resource: Resource
    flow: Flow | None = None

    def flights(self, scenario: Scenario) -> tuple[Flight, ...]:
        """The flights that use it."""
        name, kind = self.resource
        if kind not in _AT_AIRPORTS:
            return tuple(flight for flight in scenario.flights if name in dict(flight.route))
        if self.flow or name in scenario.by_flow:
            return self.flow.among(scenario.flights) if self.flow else scenario.by_flow[name]
        return tuple(flight for flight in scenario.flights if _airport(flight, kind) == name)

    def demand(self, scenario: Scenario) -> Mapping[int, int]:
        """The flights that are scheduled to use it, by period."""
        name, kind = self.resource
        demand: Counter[int] = Counter()
        for flight in self.flights(scenario):
            marks = scenario.marks[flight.name]
            if kind in _AT_AIRPORTS:
                demand[marks[-1] if kind == "arrival" else marks[0]] += 1
                continue
            for (sector, _), enters, leaves in zip(flight.route, marks, marks[1:], strict=False):
                if sector == name:
                    demand.update(range(enters, leaves) if kind == "sector" else [enters])
        return demand

    def clock(self, scenario: Scenario, zone: str) -> tzinfo:
        """The time zone that `zone` means here: "UTC", "local", or a zone's name.

        A flow's local time is that of the airports at which it is counted or, if they differ, of its other end.
        """
        if zone.lower() != "local":
            return named_zone(zone)
        name, kind = self.resource
        if kind not in _AT_AIRPORTS:
            raise InputError(f"no time zone is known for the sector {name}; give its times in UTC")
        flights = self.flights(scenario)
        for end in sorted(_AT_AIRPORTS, key=lambda end: end != kind):
            zones = {zone_of(code) for code in sorted({_airport(flight, end) for flight in flights})}
            if len({scenario.start.astimezone(each).utcoffset() for each in zones}) == 1:
                return min(zones, key=str)
        raise InputError(f"the airports of {name} lie in several time zones; give its times in UTC")


def named_zone(name: str) -> tzinfo:
    """UTC, or a zone like America/Chicago."""
    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"unknown time zone {name!r}; give UTC, local, or a name like America/Chicago") from None


def on_clock(time: datetime, airport: str, zone: str) -> datetime:
    """A time as it is shown at an airport in `zone`. Where the local zone is not known, that is in UTC."""
    if zone.lower() != "local":
        return time.astimezone(named_zone(zone))
    try:
        return time.astimezone(zone_of(airport))
    except InputError:
        return time.astimezone(UTC)


def find_place(scenario: Scenario, name: str, kind: Kind) -> Place:
    """The place that a name means, however it was typed. One that no flight uses raises `InputError`.

    A name like `BOS-EWR`, `BOS,DCA-EWR` or `*-EWR` that the scenario does not have is the flow between those airports.
    """
    known = [resource.name for resource in scenario.limitable if resource.kind == kind]
    resource = Resource(Spelling(known)(name), kind)
    if resource.name in known:
        return Place(resource)
    pair = _PAIR.fullmatch(name)
    if not pair or kind not in _AT_AIRPORTS or name in scenario.by_flow or name in scenario.airports:
        raise InputError(f"no flight uses {resource}{suggestion(name, known)}")
    origins, destinations = (_airports(scenario, side) for side in pair.groups())
    flow = Flow(f"{','.join(origins)}-{','.join(destinations)}", origins, destinations)
    if not flow.among(scenario.flights):
        raise InputError(f"the flow {flow.name} matches no flight")
    return Place(Resource(flow.name, kind), flow)


def _airports(scenario: Scenario, listed: str) -> tuple[str, ...]:
    patterns = sorted({respelled_pattern(typed, scenario.airports) for typed in listed.split(",")})
    for pattern in patterns:
        if not matching([pattern], scenario.airports):
            raise InputError(f"unknown airport {pattern}{suggestion(pattern, scenario.airports)}")
    return tuple(patterns)


def _airport(flight: Flight, kind: str) -> str:
    return flight.destination if kind == "arrival" else flight.origin
