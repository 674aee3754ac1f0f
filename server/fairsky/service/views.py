"""What a caller may see of a plan. `viewer` is an airline's code, or empty for the authority, which sees all."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import islice

from google.protobuf.timestamp_pb2 import Timestamp

from fairsky.domain.audit.trades import ON_TIME_MINUTES
from fairsky.domain.day.flight import Flight
from fairsky.domain.plan.ledger import Ledger, Slot
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.figures import disorder, landings
from fairsky.domain.results.reasons import reason
from fairsky.domain.results.result import Result
from fairsky.service.convert import flight_message, public_flight_message
from fairsky.service.fields import duration, timestamp
from fairsky.service.storage.delta import Delta
from fairsky_client.v1 import plan_pb2
from fairsky_client.v1.programs_pb2 import ListSlotsResponse

_MOST_MOVES = 1000
ByFlight = Mapping[str, Sequence[plan_pb2.Promise]]


def planned_flight(plan: Plan, flight: Flight, viewer: str, promises: ByFlight) -> plan_pb2.PlannedFlight:
    """A flight's times. Its route, aircraft, costs, reason and promises are its own airline's business."""
    own = viewer in ("", flight.airline)
    message = plan_pb2.PlannedFlight(flight=flight_message(flight) if own else public_flight_message(flight))
    if not plan.delays:
        return message
    if own:
        message.reason = reason(plan, flight)
        message.promises.extend(promises.get(flight.name, ()))
    if actual := plan.promises.actuals.get(flight.name):
        departed, landed = timestamp(actual.departed), timestamp(actual.landed)
        message.MergeFrom(plan_pb2.PlannedFlight(actual_departure=departed, actual_arrival=landed))
    if (delays := plan.delays[flight.name]) is None:
        message.status = plan_pb2.FLIGHT_STATUS_CANCELLED
        return message
    seconds = [delay * plan.scenario.period_minutes * 60 for delay in delays]
    message.status, message.slot = plan_pb2.FLIGHT_STATUS_FLOWN, _slot_name(plan.ledger, flight.name)
    message.departure_slot = _slot_name(plan.departures, flight.name)
    message.ground_delay.seconds, message.arrival_delay.seconds = seconds[0], seconds[-1]
    message.controlled_departure.CopyFrom(message.flight.departure)
    message.controlled_departure.seconds += seconds[0]
    message.controlled_arrival.CopyFrom(message.flight.arrival)
    message.controlled_arrival.seconds += seconds[-1]
    for delay in seconds[: len(flight.route)] if own else ():
        message.sector_delays.add(seconds=delay)
    return message


def promises_by_flight(plan: Plan) -> ByFlight:
    """The promises that stand, under each flight that they bind."""
    standing = [(each.kind, each.flights, each.words(plan.scenario)) for each in plan.promises.to_airlines()]
    bound = defaultdict(list)
    for kind, flights, words in *standing, *(("freeze", (n,), f"{n} stays put") for n in plan.settings.program.frozen):
        airline = plan.scenario.by_name[flights[0]].airline
        for name in flights:
            bound[name].append(plan_pb2.Promise(kind=kind, airline=airline, flights=flights, promise=words))
    return dict(bound)


def broken_promises(result: Result) -> list[plan_pb2.Promise]:
    """All promises that a result breaks."""
    return [plan_pb2.Promise(**broken) for broken in result.details.get("broken_promises", ())]


def event_for(event: plan_pb2.Event, viewer: str) -> plan_pb2.Event:
    """A stored event, without the broken promises of anybody but the viewer."""
    if not (viewer and event.broken_promises):
        return event
    seen = plan_pb2.Event()
    seen.CopyFrom(event)
    seen.ClearField("broken_promises")
    seen.broken_promises.extend(each for each in event.broken_promises if each.airline == viewer)
    return seen


def slots_by_owner(ledger: Ledger) -> dict[str, list[Slot]]:
    """Each airline's slots."""
    owned = defaultdict(list)
    for slot in ledger.slots.values():
        owned[slot.owner].append(slot)
    return dict(owned)


@lru_cache(maxsize=2**16)
def slot_entry(start: datetime, period_minutes: int, slot: Slot) -> bytes:
    """A list of one slot, all of which is public. Such bytes join into a longer list, and outlive most revisions."""
    name, airport, period, owner, flight, held = slot
    time = timestamp(start + timedelta(minutes=period * period_minutes))
    message = plan_pb2.Slot(name=name, airport=airport, time=time, owner=owner, flight=flight or "", held=held)
    return ListSlotsResponse(slots=[message]).SerializeToString()


def totals(plan: Plan) -> plan_pb2.Totals:
    """All figures of a plan, as the authority sees them."""
    scenario, length = plan.scenario, plan.scenario.period_minutes
    flown = [delays for delays in plan.delays.values() if delays]
    reversals, overtaking = disorder(landings(plan, plan.settings.scope))
    message = plan_pb2.Totals(
        flights=len(plan.delays),
        cancelled=len(plan.delays) - len(flown),
        delay=duration(length * sum(delays[-1] for delays in flown)),
        airborne_delay=duration(length * sum(delays[-1] - delays[0] for delays in flown)),
        reversals=reversals,
        overtaking=overtaking,
        cost=plan.cost,
    )
    for airline, cost in plan.airline_costs().items():
        flights = scenario.by_airline[airline]
        late = [delays[-1] for flight in flights if (delays := plan.delays[flight.name])]
        message.airlines.add(
            airline=airline,
            flights=len(flights),
            cancelled=len(flights) - len(late),
            delay=duration(length * sum(late)),
            on_time=sum(periods * length <= ON_TIME_MINUTES for periods in late),
            cost=cost * len(flights),
        )
    return message


def hide_costs(figures: plan_pb2.Totals, viewer: str) -> None:
    """Take out the costs that a viewer may not see."""
    if viewer:
        figures.ClearField("cost")
        for share in figures.airlines:
            if share.airline != viewer:
                share.ClearField("cost")


def revision_event(before: Plan, result: Result, delta: Delta, actor: str, action: str, deed: str) -> plan_pb2.Event:
    """The account of a change: which flights got other times or slots. An airline gets it through `event_for`."""
    after = result.plan
    named = {*delta.get("delays", ()), *delta.get("flights", ())}
    named |= {
        slot.flight
        for plan in (before, after)
        for ledger, part in ((plan.ledger, "slots"), (plan.departures, "departure_slots"))
        for name in delta.get(part, ())
        if (slot := ledger.slots.get(name)) and slot.flight
    }
    moved = [name for name in sorted(named) if _place(before, name) != _place(after, name)]
    event = plan_pb2.Event(
        kind=plan_pb2.EVENT_KIND_REVISION, actor=actor, action=action, description=f"{actor} {deed}", moved=len(moved)
    )
    event.broken_promises.extend(broken_promises(result))
    for name in islice(moved, _MOST_MOVES):
        event.moves.add(
            flight=name,
            airline=(after.scenario.by_name.get(name) or before.scenario.by_name[name]).airline,
            arrival_before=_arrival(before, name),
            arrival_after=_arrival(after, name),
            slot_before=_slot_name(before.ledger, name),
            slot_after=_slot_name(after.ledger, name),
        )
    return event


def _place(plan: Plan, name: str) -> object:
    if delays := plan.delays.get(name):
        slots = _slot_name(plan.ledger, name), _slot_name(plan.departures, name)
        return plan.scenario.by_name[name].arrival, delays[0], delays[-1], slots
    return name in plan.delays


def _arrival(plan: Plan, name: str) -> Timestamp | None:
    if delays := plan.delays.get(name):
        return timestamp(
            plan.scenario.by_name[name].arrival + timedelta(minutes=delays[-1] * plan.scenario.period_minutes)
        )
    return None


def _slot_name(ledger: Ledger, flight: str) -> str:
    slot = ledger.by_flight.get(flight)
    return slot.name if slot else ""
