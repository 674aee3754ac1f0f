"""The clock that each place is read by."""

from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

from fairsky.domain.day.airports import find_airport
from fairsky.domain.day.capacity import Resource
from fairsky.domain.day.scenario import Scenario


def zone_name(airport: str) -> str:
    """The name of an airport's time zone, or UTC where none is known."""
    found = find_airport(airport)
    return found.zone if found and found.zone else "UTC"


def zone_at(scenario: Scenario, resource: Resource) -> tzinfo:
    """An airport's own zone. A flow has that of the one airport that it goes to or comes from, and a sector UTC."""
    if resource.kind in ("sector", "entry"):
        return UTC
    if resource.name in scenario.airports:
        return ZoneInfo(zone_name(resource.name))
    flights = scenario.by_flow[resource.name]
    for ends in {flight.destination for flight in flights}, {flight.origin for flight in flights}:
        if len(ends) == 1:
            return ZoneInfo(zone_name(*ends))
    return UTC


def offset_at(scenario: Scenario, resource: Resource, period: int) -> tuple[float, str]:
    """The minutes by which a resource's clock is ahead of UTC in some period, and the name of that time."""
    time = scenario.time(period).astimezone(zone_at(scenario, resource))
    return (time.utcoffset() or timedelta()) / timedelta(minutes=1), time.tzname() or ""


def between(start: datetime, end: datetime) -> str:
    """Two local times in words, such as "from 14:00 to 21:00 EDT"."""
    first = f"{start:%H:%M}" if start.tzname() == end.tzname() else f"{start:%H:%M %Z}"
    return f"from {first} to {after(start, end)}"


def after(start: datetime, time: datetime) -> str:
    """A local time in words, with its day if that is not the day of `start`."""
    day = {0: "", 1: " the next day"}.get((time.date() - start.date()).days, f" on {time.day} {time:%B}")
    return f"{time:%H:%M %Z}{day}"
