"""Domain objects to protocol buffers, and back."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from datetime import timedelta

from fairsky.domain.day.capacity import KINDS, Resource
from fairsky.domain.day.curve import Curve
from fairsky.domain.day.flight import Flight, flight_faults, name_fault
from fairsky.domain.day.flow import Flow, flow_faults
from fairsky.domain.day.respell import respelled_flights, respelled_flow, respelled_rows
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import TimedRate, laid_over
from fairsky.domain.errors import Fault, InputError, suggestion
from fairsky.domain.plan.offer import Offer
from fairsky.service.fields import duration, optional, optional_time, read_each, read_minutes, read_time, timestamp
from fairsky_client.v1 import programs_pb2, scenario_pb2, trading_pb2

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
        read_curve(message.delay_cost),
    )


def read_curve(points: Iterable[scenario_pb2.CostPoint]) -> Curve:
    """A cost curve, which is not checked here."""
    return tuple([(point.minutes, point.cost) for point in points])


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
        delay_cost=[scenario_pb2.CostPoint(minutes=minutes, cost=cost) for minutes, cost in flight.delay_cost],
    )
    message.MergeFrom(public_flight_message(flight))
    return message


def read_rates(messages: Iterable[scenario_pb2.Capacity]) -> list[TimedRate]:
    """Capacity rows."""

    def read(message: scenario_pb2.Capacity) -> TimedRate:
        start, end = read_time(message, "start"), read_time(message, "end")
        causes = {
            "resource": name_fault(message.resource),
            "kind": "" if 1 <= message.kind <= len(KINDS) else "must be arrival, departure, sector or entry",
            "end": "is before the start" if end < start else "",
            "capacity": f"negative capacity {message.capacity}" if message.capacity < 0 else "",
            "per_minutes": "must be 1 or more" if optional(message, "per_minutes", 1) < 1 else "",
        }
        if any(causes.values()):
            raise InputError(*(Fault(cause, field=field) for field, cause in causes.items() if cause))
        resource = Resource(message.resource, KINDS[message.kind - 1])
        return TimedRate(resource, start, end, message.capacity, optional(message, "per_minutes"))

    return read_each(messages, read, "capacities")


def unused_resources(limited: Iterable[Resource], scenario: Scenario, also: Iterable[Resource] = ()) -> list[Fault]:
    """A fault for each of the first few `limited` resources that no flight uses, with the nearest name."""
    known = {*scenario.limitable, *also}
    return [
        Fault(
            f"no flight uses {unused}{suggestion(unused.name, [r.name for r in known if r.kind == unused.kind])}",
            field="capacities",
        )
        for unused in sorted(set(limited) - known)[:20]
    ]


def capacity_messages(scenario: Scenario, *, as_rates: bool = False) -> Iterator[scenario_pb2.Capacity]:
    """A scenario's capacities in order: for each period, or `as_rates` where a rate was spread over many."""
    from fairsky.files.day.compact import stretches

    capacities = scenario.capacities
    for resource in sorted(capacities.rates):
        for start, end, capacity, per in stretches(capacities, resource, scenario.period_minutes, join=as_rates):
            onset = timedelta(minutes=capacities.onsets.get((resource, start), 0))
            yield scenario_pb2.Capacity(
                resource=resource.name,
                kind=scenario_pb2.ResourceKind.Value(f"RESOURCE_KIND_{resource.kind.upper()}"),
                start=timestamp(scenario.time(start) + onset),
                end=timestamp(scenario.time(end)),
                capacity=min(capacity, 2**31 - 1),
                per_minutes=per,
            )


def with_flows(scenario: Scenario, messages: Sequence[scenario_pb2.Flow]) -> Scenario:
    """The scenario with more flows, each of which takes the place of its namesake."""
    if not messages:
        return scenario
    added = [Flow(each.name, tuple(each.origins), tuple(each.destinations), tuple(each.airlines)) for each in messages]
    added = [respelled_flow(flow, scenario) for flow in added]
    if faults := list(flow_faults(added, scenario.airports)):
        fields = {"flow": "name"}
        raise InputError(*(Fault(cause, field=f"flows[{at}].{fields.get(c, c)}") for at, c, cause in faults))
    return replace(scenario, flows=tuple({flow.name: flow for flow in (*scenario.flows, *added)}.values()))


def flow_messages(scenario: Scenario) -> list[scenario_pb2.Flow]:
    """A scenario's flows."""
    return [scenario_pb2.Flow(**asdict(flow)) for flow in scenario.flows]


def read_scenario(upload: programs_pb2.CreateProgramRequest) -> Scenario:
    """A whole scenario."""
    settings, schedule = upload.settings, tuple(read_each(upload.flights, read_flight, "flights"))
    if faults := flight_faults(schedule):
        fields = {"flight": "name", "turnaround_minutes": "turnaround"}
        raise InputError(*(Fault(cause, field=f"flights[{at}].{fields.get(c, c)}") for at, c, cause in faults))
    given = {name: getattr(settings, name) for name in _COSTS if optional(settings, name) is not None}
    given |= {
        f"{name}_minutes": read_minutes(settings, name)
        for name in ("period", "max_delay")
        if optional(settings, name) is not None
    }
    rates = read_rates(upload.capacities)
    schedule = respelled_flights(schedule, {rate.resource for rate in rates})
    scenario = Scenario(read_time(settings, "start"), schedule, description=settings.description, **given)
    scenario = with_flows(scenario, upload.flows)
    return scenario.with_capacities(laid_over(scenario, respelled_rows(rates, scenario)))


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
