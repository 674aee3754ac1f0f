"""What a caller may see of a plan. `viewer` is an airline's code, or empty for the authority, which sees all."""

from collections import defaultdict
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import islice

from google.protobuf.timestamp_pb2 import Timestamp

from fairsky.domain.audit.trades import ON_TIME_MINUTES
from fairsky.domain.day.flight import Flight
from fairsky.domain.plan.ledger import Slot
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.figures import disorder, landings
from fairsky.domain.results.reasons import reason
from fairsky.service.convert import flight_message, public_flight_message
from fairsky.service.fields import duration, timestamp
from fairsky.service.storage.delta import Delta
from fairsky_client.v1 import plan_pb2
from fairsky_client.v1.programs_pb2 import ListSlotsResponse

_MOST_MOVES = 1000


def planned_flight(plan: Plan, flight: Flight, viewer: str) -> plan_pb2.PlannedFlight:
    """A flight's times. Its route, aircraft, costs and reason are its own airline's business."""
    own = viewer in ("", flight.airline)
    message = plan_pb2.PlannedFlight(flight=flight_message(flight) if own else public_flight_message(flight))
    if not plan.delays:
        return message
    message.reason = reason(plan, flight) if own else ""
    if (delays := plan.delays[flight.name]) is None:
        message.status = plan_pb2.FLIGHT_STATUS_CANCELLED
        return message
    seconds = [delay * plan.scenario.period_minutes * 60 for delay in delays]
    message.status, message.slot = plan_pb2.FLIGHT_STATUS_FLOWN, _slot_name(plan, flight.name)
    message.ground_delay.seconds, message.arrival_delay.seconds = seconds[0], seconds[-1]
    message.controlled_departure.CopyFrom(message.flight.departure)
    message.controlled_departure.seconds += seconds[0]
    message.controlled_arrival.CopyFrom(message.flight.arrival)
    message.controlled_arrival.seconds += seconds[-1]
    for delay in seconds[: len(flight.route)] if own else ():
        message.sector_delays.add(seconds=delay)
    return message


def slots_by_owner(plan: Plan) -> dict[str, list[Slot]]:
    """Each airline's slots."""
    owned = defaultdict(list)
    for slot in plan.ledger.slots.values():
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


def revision_event(before: Plan, after: Plan, delta: Delta, actor: str, action: str, deed: str) -> plan_pb2.Event:
    """The public account of a change: which flights got other times or slots."""
    named = {*delta.get("delays", ()), *delta.get("flights", ())}
    named |= {
        slot.flight
        for plan in (before, after)
        for name in delta.get("slots", ())
        if (slot := plan.ledger.slots.get(name)) and slot.flight
    }
    moved = [name for name in sorted(named) if _place(before, name) != _place(after, name)]
    event = plan_pb2.Event(
        kind=plan_pb2.EVENT_KIND_REVISION, actor=actor, action=action, description=f"{actor} {deed}", moved=len(moved)
    )
    for name in islice(moved, _MOST_MOVES):
        event.moves.add(
            flight=name,
            airline=(after.scenario.by_name.get(name) or before.scenario.by_name[name]).airline,
            arrival_before=_arrival(before, name),
            arrival_after=_arrival(after, name),
            slot_before=_slot_name(before, name),
            slot_after=_slot_name(after, name),
        )
    return event


def _place(plan: Plan, name: str) -> object:
    if delays := plan.delays.get(name):
        return plan.scenario.by_name[name].arrival, delays[0], delays[-1], _slot_name(plan, name)
    return name in plan.delays


def _arrival(plan: Plan, name: str) -> Timestamp | None:
    if delays := plan.delays.get(name):
        return timestamp(
            plan.scenario.by_name[name].arrival + timedelta(minutes=delays[-1] * plan.scenario.period_minutes)
        )
    return None


def _slot_name(plan: Plan, flight: str) -> str:
    slot = plan.ledger.by_flight.get(flight)
    return slot.name if slot else ""
