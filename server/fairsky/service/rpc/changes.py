"""Changes that take effect at once: an airline's substitutions, and what the authority sets by hand."""

from collections.abc import Collection
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any, cast

from grpc import StatusCode

from fairsky.domain.day.change import ACTUAL, TIMED, Action, Change, OwnershipError, amended, unknown_flight
from fairsky.domain.day.curve import curve_fault
from fairsky.domain.day.flight import Flight, name_fault
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError, a_few
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.options import declared
from fairsky.service import views
from fairsky.service.call import Call
from fairsky.service.cautions import cautions
from fairsky.service.convert import read_curve
from fairsky.service.errors import RefusalError, invalid
from fairsky.service.fields import read_each, read_time, read_word
from fairsky.service.rpc.reading import check_revision
from fairsky.service.solving.lifecycle import RERUNS_BEFORE_HOLDING
from fairsky.service.solving.options import read_options
from fairsky.service.solving.orders import Order, stage
from fairsky.service.storage import operations, programs
from fairsky.service.storage.delta import between, pack, unpack
from fairsky.service.storage.plans import Snapshot
from fairsky.service.storage.programs import Head, StaleError
from fairsky.service.storage.session import Transaction
from fairsky_client.v1 import substitution_pb2 as pb
from fairsky_client.v1.allocation_pb2 import ControlFlightRequest

_MOST_NAMES, _MOST_SUGGESTIONS = 5000, 10
_DEEDS: dict[Action, str] = {
    "cancel": "cancelled",
    "cancel-leg": "cancelled",
    "earliest": "reported an earliest time for",
    "departed": "reported the take-off of",
    "landed": "reported the landing of",
    "waiting": "reported a wait on the ground for",
    "reinstate": "reinstated",
}
_CLOCK_SKEW = timedelta(minutes=2)
_EXERCISE_LEAD = timedelta(days=31)
"""A day that begins further ahead than this is an exercise, which the server's clock says nothing of."""


def cancel_flights(call: Call, request: pb.CancelFlightsRequest) -> Any:
    """Cancel flights."""
    action: Action = "cancel-leg" if request.keep_later_legs else "cancel"
    flights = enumerate(_some(request.flights, "flights"))
    return _amend(call, request, [Change(flight, action, file=f"flights[{at}]") for at, flight in flights])


def report_earliest(call: Call, request: pb.ReportEarliestRequest) -> Any:
    """Record a flight's earliest time."""
    return _amend(call, request, [Change(request.flight, "earliest", read_time(request, "earliest"))])


def apply_changes(call: Call, request: pb.ApplyChangesRequest) -> Any:
    """Make several cancellations and reports."""

    def read(change: pb.Change) -> Change:
        action = cast(Action, read_word(change, "action"))
        return Change(change.flight, action, read_time(change, "time") if action in TIMED else None)

    changes = enumerate(read_each(_some(request.changes, "changes"), read, "changes"))
    return _amend(call, request, [replace(change, file=f"changes[{at}]") for at, change in changes])


def swap_slots(call: Call, request: pb.SwapSlotsRequest) -> Any:
    """Move flights among their airline's slots."""
    slots = dict(sorted(_some(request.slots.items(), "slots")))
    change = stage("substitute", slots=slots, airline=call.airline or None)
    return _change(call, request, change, f"substituted {a_few(list(slots))}", slots.keys(), slots.values())


def hold_slot(call: Call, request: pb.HoldSlotRequest) -> Any:
    """Hold or release an open slot."""
    change = stage("hold", slots=[request.slot], held=not request.release, airline=call.airline or None)
    return _change(
        call, request, change, f"{'released' if request.release else 'held'} {request.slot}", [], [request.slot]
    )


def set_delay_costs(call: Call, request: pb.SetDelayCostsRequest) -> Any:
    """Give flights their airline's own cost curves. The public event does not even say which flights."""
    costs = list(_some(request.costs, "costs"))

    def price(plan: Plan) -> Result:
        priced = read_each(costs, partial(_priced, plan.scenario, call.airline), "costs")
        repriced = replace(plan, scenario=amended(plan.scenario, {flight.name: flight for flight in priced}))
        return Result(repriced, "feasible", repriced.cost)

    return _change(call, request, Order(price), "said what delay costs it", [cost.flight for cost in costs])


def _priced(scenario: Scenario, airline: str, cost: pb.FlightCost) -> Flight:
    if (flight := scenario.by_name.get(cost.flight)) is None:
        raise invalid("flight", unknown_flight(scenario, cost.flight))
    if flight.airline != airline:
        raise OwnershipError(Fault(f"{flight.name} is not a flight of {airline}", field="flight"))
    if cause := curve_fault(curve := read_curve(cost.delay_cost)):
        raise invalid("delay_cost", f"the cost curve of {flight.name} {cause}")
    return replace(flight, delay_cost=curve)


def control_flight(call: Call, request: ControlFlightRequest) -> Any:
    """Set a flight's slot, or freeze or release it."""
    if request.HasField("frozen"):
        verb = "froze" if request.frozen else "released"
        change = stage("freeze", flights=[request.flight], frozen=request.frozen)
    else:
        verb = "set the slot of"
        change = stage(
            "set_slot",
            flight=request.flight,
            time=read_time(request, "arrival"),
            **read_options(request, declared.SET_SLOT),
        )
    return _change(call, request, change, f"{verb} {request.flight}", [request.flight])


def _amend(call: Call, request: Any, changes: list[Change]) -> Any:
    if any(change.action in ACTUAL for change in changes):
        _check_past(call.planned(call.program(request.program)).plan.scenario, changes)
    done: dict[str, list[str]] = {deed: [] for deed in _DEEDS.values()}
    for change in changes:
        done[_DEEDS[change.action]].append(change.flight)
    deeds = " and ".join(f"{deed} {a_few(names)}" for deed, names in done.items() if names)
    order = stage("apply_changes", changes=changes, airline=call.airline)
    return _change(call, request, order, deeds, [change.flight for change in changes])


def _check_past(scenario: Scenario, changes: list[Change]) -> None:
    """An actual time moves the plan's clock on for every airline, so none may run ahead of the server's."""
    now = datetime.now(UTC)
    ahead = [each for each in changes if each.action in ACTUAL and each.time and each.time > now + _CLOCK_SKEW]
    if ahead and scenario.start < now + _EXERCISE_LEAD:
        cause = f"is in the future; by the server's clock it is {now:%Y-%m-%d %H:%M}Z"
        raise InputError(*(each.fault(cause, "time") for each in ahead))


def _change(
    call: Call, request: Any, change: Order, deed: str, flights: Collection[str], slots: Collection[str] = ()
) -> Any:
    """Apply a change to the latest plan. If another revision gets in first, apply it to that one."""
    head = call.program(request.program)
    _check_few_unknown(call.planned(head).plan, flights)
    with call.mediator.plans.turn(head):
        while call.context.is_active():
            before = call.planned(head := programs.latest(call.database, head.key))
            if base := request.options.base_revision:
                _check_unchanged(call, head._replace(revision=before.revision), base, before.plan, flights, slots)
            with cautions() as doubts:
                result = change.run(plan=before.plan)
            try:
                return _commit(call, head, before, result, deed, doubts, dry=request.options.validate_only)
            except StaleError:
                continue
    raise RefusalError(StatusCode.CANCELLED, "the client has gone")


def _commit(
    call: Call, head: Head, before: Snapshot, result: Result, deed: str, doubts: list[str], *, dry: bool
) -> Any:
    delta = between(before.plan, after := result.plan)
    event = views.revision_event(before.plan, result, delta, call.actor, call.action, deed) if delta else None
    stored, made = pack(delta), []

    def reply_at(revision: int) -> Any:
        return call.reply_type(revision=revision, event=event and views.event_for(event, call.airline), warnings=doubts)

    if dry:
        return reply_at(before.revision)

    def commit(transaction: Transaction) -> Any:
        now = programs.latest(transaction, head.key, before.revision)
        if event:
            if operations.most_reruns(transaction, head.key) >= RERUNS_BEFORE_HOLDING:
                raise RefusalError(
                    StatusCode.UNAVAILABLE, "the plan is held still while a round clears; try again shortly"
                )
            made.append(now := programs.record(transaction, now, event, stored))
        return reply_at(now.revision)

    call.mediator.plans.foresee(head, before.revision, stored, after)
    reply = call.write(commit)
    for now in made:
        call.mediator.plans.keep(now, after)
    return reply


def _check_unchanged(
    call: Call, head: Head, base: int, plan: Plan, flights: Collection[str], slots: Collection[str]
) -> None:
    """Abort if a revision since `base` touched a flight or slot that the request names."""
    check_revision(head, base, "options.base_revision")
    own = {name for name in flights if (f := plan.scenario.by_name.get(name)) and call.airline in ("", f.airline)}
    ledgers = plan.ledger, plan.departures
    places = {*slots, *(slot.name for ledger in ledgers for name in own if (slot := ledger.by_flight.get(name)))}
    for delta in map(unpack, programs.deltas(call.database, head.key, base, head.revision)):
        touched = own & {*delta.get("delays", ()), *delta.get("flights", ())}
        touched |= places & {*delta.get("slots", ()), *delta.get("departure_slots", ())}
        if touched:
            raise StaleError(base, head, f"{min(touched)} has")


def _check_few_unknown(plan: Plan, flights: Collection[str]) -> None:
    """A stage looks for the nearest name to each unknown one, which for many would keep other airlines waiting."""
    unknown = [name for name in flights if name not in plan.delays]
    if len(unknown) > _MOST_SUGGESTIONS or any(map(name_fault, unknown)):
        raise InputError(*(Fault(f"unknown flight {name[:60]!r}", field="flight") for name in unknown))


def _some(items: Collection[Any], field: str) -> Collection[Any]:
    if not 1 <= len(items) <= _MOST_NAMES:
        raise invalid(field, f"must hold 1 to {_MOST_NAMES:,} entries")
    return items
