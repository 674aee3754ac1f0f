"""Domain objects to protocol buffers, and back."""

import math
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar

from google.protobuf.duration_pb2 import Duration
from google.protobuf.json_format import MessageToDict, SerializeToJsonError
from google.protobuf.message import Message
from google.protobuf.struct_pb2 import Struct
from google.protobuf.timestamp_pb2 import Timestamp

from fairsky.domain.capacity import KINDS, Rate, Resource
from fairsky.domain.errors import Fault, InputError, suggestion
from fairsky.domain.flight import Flight, flight_faults, name_fault
from fairsky.domain.offer import Offer
from fairsky.domain.scenario import Scenario
from fairsky_client.v1 import scenario_pb2, trading_pb2

Item = TypeVar("Item")
Read = TypeVar("Read")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_COSTS = ("airborne_cost", "epsilon", "cancellation_cost")


def timestamp(time: datetime | float | None) -> Timestamp | None:
    """A time, or seconds since 1970, as a message."""
    if time is None:
        return None
    since = time - _EPOCH if isinstance(time, datetime) else timedelta(seconds=time)
    return Timestamp(seconds=since.days * 86_400 + since.seconds, nanos=since.microseconds * 1000)


def duration(minutes: float) -> Duration:
    """Minutes as a message."""
    return Duration(seconds=round(minutes * 60))


def struct(values: Mapping[str, Any]) -> Struct:
    """JSON-like data as a message, with null for a number that JSON cannot hold."""

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        if value is None or isinstance(value, str | bool):
            return value
        return float(value) if math.isfinite(value) else None

    message = Struct()
    message.update(plain(values))
    return message


def optional(message: Message, field: str, default: Any = None) -> Any:
    """A field, or `default` if it is not set."""
    return getattr(message, field) if message.HasField(field) else default


def read_time(message: Message, field: str) -> datetime:
    """A timestamp that must be set."""
    if not message.HasField(field):
        raise InputError(Fault("is missing", field=field))
    time = getattr(message, field)
    try:
        return _EPOCH + timedelta(seconds=time.seconds, microseconds=time.nanos // 1000)
    except OverflowError:
        raise InputError(Fault("is not a time in the calendar", field=field)) from None


def optional_time(message: Message, field: str) -> datetime | None:
    """A timestamp that may be left out."""
    return read_time(message, field) if message.HasField(field) else None


def read_minutes(message: Message, field: str) -> int:
    """A duration in whole minutes. One that is not set reads 0."""
    length = getattr(message, field)
    if length.nanos or length.seconds % 60 or not 0 <= length.seconds < 2**36:
        raise InputError(Fault("must be a whole number of minutes, 0 or more", field=field))
    return int(length.seconds // 60)


def read_amount(message: Message, field: str) -> Any:
    """A number that is 0 or more, or None if it is not set."""
    if not 0 <= optional(message, field, 0) < math.inf:
        raise InputError(Fault("must be a number, 0 or more", field=field))
    return optional(message, field)


def read_choice(message: Message, field: str, choices: Mapping[Any, Read]) -> Read:
    """What the value of an enum stands for."""
    if (value := getattr(message, field)) not in choices:
        raise InputError(Fault(f"cannot be {value}" if value else "is missing", field=field))
    return choices[value]


def read_struct(message: Struct) -> dict[str, Any]:
    """JSON-like data."""
    try:
        return MessageToDict(message)
    except (ValueError, SerializeToJsonError):
        raise InputError("holds a number that is not finite") from None


def read_each(items: Iterable[Item], read: Callable[[Item], Read], field: str) -> list[Read]:
    """Convert a repeated field, or raise the faults of all its items, each with its position."""
    values, faults = [], []
    for position, item in enumerate(items):
        try:
            values.append(read(item))
        except InputError as error:
            faults += [Fault(fault.cause, field=f"{field}[{position}].{fault.field}") for fault in error.faults]
    if faults:
        raise InputError(*faults)
    return values


def read_flight(message: scenario_pb2.Flight) -> Flight:
    """A flight."""
    return Flight(
        message.name,
        message.airline,
        message.origin,
        message.destination,
        read_time(message, "departure"),
        read_time(message, "arrival"),
        message.previous or None,
        read_minutes(message, "turnaround"),
        tuple([(entry.sector, read_minutes(entry, "after")) for entry in message.route]),
        optional(message, "weight", 1.0),
        optional(message, "cancellation_cost"),
        optional_time(message, "earliest"),
    )


def public_flight_message(flight: Flight) -> scenario_pb2.Flight:
    """What a timetable says of a flight."""
    return scenario_pb2.Flight(
        name=flight.name,
        airline=flight.airline,
        origin=flight.origin,
        destination=flight.destination,
        departure=timestamp(flight.departure),
        arrival=timestamp(flight.arrival),
    )


def flight_message(flight: Flight) -> scenario_pb2.Flight:
    """All of a flight."""
    message = scenario_pb2.Flight(
        previous=flight.previous or "",
        turnaround=duration(flight.turnaround_minutes),
        route=[scenario_pb2.SectorEntry(sector=sector, after=duration(after)) for sector, after in flight.route],
        weight=flight.weight,
        cancellation_cost=flight.cancellation_cost,
        earliest=timestamp(flight.earliest),
    )
    message.MergeFrom(public_flight_message(flight))
    return message


def read_rates(messages: Iterable[scenario_pb2.Capacity], scenario: Scenario) -> list[tuple[Resource, Rate]]:
    """Capacity rows, on the periods of a scenario."""

    def read(message: scenario_pb2.Capacity) -> tuple[Resource, Rate]:
        start, end = read_time(message, "start"), read_time(message, "end")
        causes = {
            "resource": name_fault(message.resource),
            "kind": "" if 1 <= message.kind <= len(KINDS) else "must be arrival, departure or sector",
            "end": "is before the start" if end < start else "",
            "capacity": f"negative capacity {message.capacity}" if message.capacity < 0 else "",
        }
        if any(causes.values()):
            raise InputError(*(Fault(cause, field=field) for field, cause in causes.items() if cause))
        rate = Rate(scenario.period(start), scenario.period(end), message.capacity)
        return Resource(message.resource, KINDS[message.kind - 1]), rate

    return read_each(messages, read, "capacities")


def unused_resources(
    rates: Iterable[tuple[Resource, Rate]], scenario: Scenario, also: Iterable[Resource] = ()
) -> list[Fault]:
    """A fault for each of the first few resources of `rates` that no flight uses, with the nearest name."""
    known = {*scenario.resources, *also}
    return [
        Fault(
            f"no flight uses {unused}{suggestion(unused.name, [r.name for r in known if r.kind == unused.kind])}",
            field="capacities",
        )
        for unused in sorted({resource for resource, _ in rates} - known)[:20]
    ]


def capacity_message(scenario: Scenario, resource: Resource, rate: Rate) -> scenario_pb2.Capacity:
    """A capacity row."""
    return scenario_pb2.Capacity(
        resource=resource.name,
        kind=scenario_pb2.ResourceKind.Value(f"RESOURCE_KIND_{resource.kind.upper()}"),
        start=timestamp(scenario.time(rate.start)),
        end=timestamp(scenario.time(rate.end)),
        capacity=min(rate.capacity, 2**31 - 1),
    )


def read_scenario(
    settings: scenario_pb2.ScenarioSettings,
    flights: Iterable[scenario_pb2.Flight],
    capacities: Iterable[scenario_pb2.Capacity],
) -> Scenario:
    """A whole scenario."""
    schedule = tuple(read_each(flights, read_flight, "flights"))
    if faults := flight_faults(schedule):
        fields = {"flight": "name", "turnaround_minutes": "turnaround"}
        raise InputError(*(Fault(cause, field=f"flights[{at}].{fields.get(c, c)}") for at, c, cause in faults))
    given = {name: getattr(settings, name) for name in _COSTS if optional(settings, name) is not None}
    given |= {
        f"{name}_minutes": read_minutes(settings, name)
        for name in ("period", "max_delay")
        if optional(settings, name) is not None
    }
    scenario = Scenario(read_time(settings, "start"), schedule, description=settings.description, **given)
    return scenario.with_capacities(scenario.capacities.overridden(read_rates(capacities, scenario)))


def settings_message(scenario: Scenario, *, costs: bool = True) -> scenario_pb2.ScenarioSettings:
    """A scenario's periods and, unless they are to be left out, its costs."""
    return scenario_pb2.ScenarioSettings(
        start=timestamp(scenario.start),
        period=duration(scenario.period_minutes),
        max_delay=duration(scenario.max_delay_minutes),
        description=scenario.description,
        **{name: getattr(scenario, name) for name in _COSTS if costs},
    )


def read_offer(message: trading_pb2.Offer) -> Offer:
    """An offer."""
    return Offer(
        message.name,
        message.airline,
        message.down_flight,
        read_time(message, "down_latest"),
        message.up_flight,
        read_time(message, "up_latest"),
        optional(message, "value", 1.0),
    )


def offer_message(offer: Offer) -> trading_pb2.Offer:
    """An offer that has not been cleared."""
    return trading_pb2.Offer(
        name=offer.name,
        airline=offer.airline,
        down_flight=offer.down_flight,
        down_latest=timestamp(offer.down_latest),
        up_flight=offer.up_flight,
        up_latest=timestamp(offer.up_latest),
        value=offer.value,
        state=trading_pb2.OFFER_STATE_PENDING,
    )
