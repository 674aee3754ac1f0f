"""Domain objects to protocol buffers, and back."""

from collections.abc import Iterable

from fairsky.domain.day.capacity import KINDS, Rate, Resource
from fairsky.domain.day.flight import Flight, flight_faults, name_fault
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError, suggestion
from fairsky.domain.plan.offer import Offer
from fairsky.service.fields import duration, optional, optional_time, read_each, read_minutes, read_time, timestamp
from fairsky_client.v1 import scenario_pb2, trading_pb2

_COSTS = ("airborne_cost", "epsilon", "cancellation_cost")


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
    known = {*scenario.limitable, *also}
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
