"""Reading a plan: the current one, a past one, or the result of a solve."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import attrgetter
from typing import cast

from grpc import StatusCode

from fairsky.domain.day.limits import MAX_NAME_LENGTH
from fairsky.domain.errors import suggestion
from fairsky.domain.plan.ledger import Slot
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result, Status
from fairsky.service import views
from fairsky.service.call import Call
from fairsky.service.convert import capacity_messages, flow_messages, settings_message
from fairsky.service.errors import RefusalError, invalid
from fairsky.service.fields import optional, read_struct, timestamp
from fairsky.service.rpc.paging import Page
from fairsky.service.scratch import scratch_folder
from fairsky.service.storage import operations
from fairsky.service.storage.plans import Snapshot
from fairsky.service.storage.programs import Head
from fairsky_client.v1 import programs_pb2 as pb
from fairsky_client.v1.operations_pb2 import ResultStatus
from fairsky_client.v1.plan_pb2 import PlanSelector
from fairsky_client.v1.scenario_pb2 import FileChunk

_CHUNK_BYTES = 2**20
_KEY_LENGTH = MAX_NAME_LENGTH + 1
_ORDER = attrgetter("airport", "period", "name")


def get_program(call: Call, request: pb.GetProgramRequest) -> pb.GetProgramResponse:
    """A program's settings and totals."""
    head, snapshot = _select(call, request.plan)
    return pb.GetProgramResponse(program=program_message(head, snapshot, call.airline), revision=snapshot.revision)


def program_message(head: Head, snapshot: Snapshot, viewer: str) -> pb.Program:
    """A program as a viewer may see it."""
    plan = snapshot.plan
    message = pb.Program(
        name=head.name,
        revision=snapshot.revision,
        create_time=timestamp(head.created),
        settings=settings_message(plan.scenario, costs=not viewer),
        flights=len(plan.scenario.flights),
        airlines=plan.scenario.by_airline,
        fairness=plan.settings.fairness,
        flows=flow_messages(plan.scenario),
    )
    if plan.delays:
        message.totals.CopyFrom(snapshot.view("totals", lambda: views.totals(plan)))
        views.hide_costs(message.totals, viewer)
    return message


def list_flights(call: Call, request: pb.ListFlightsRequest) -> bytes:
    """A page of flights."""
    page = Page.of(request)
    _, snapshot = _select(call, request.plan, page)

    def make() -> bytes:
        plan = snapshot.plan
        _check_airport(plan, request.airport)
        flights = plan.scenario.by_airline.get(request.airline, ()) if request.airline else plan.scenario.flights
        chosen = [flight for flight in flights if request.airport in ("", flight.destination)][page.start :]
        promises = snapshot.view("promises", partial(views.promises_by_flight, plan))
        planned = (views.planned_flight(plan, each, call.airline, promises) for each in chosen)
        entries = (pb.ListFlightsResponse(flights=[each]) for each in planned)
        return page.fill((entry.SerializeToString() for entry in entries), call.reply_type, snapshot.revision)

    return snapshot.view(("flights", call.airline, request.airline[:_KEY_LENGTH], request.airport, page), make)


def list_slots(call: Call, request: pb.ListSlotsRequest) -> bytes:
    """A page of slots."""
    page = Page.of(request)
    _, snapshot = _select(call, request.plan, page)

    def make() -> bytes:
        plan = snapshot.plan
        _check_airport(plan, airport := request.airport)
        ledger = plan.departures if request.departures else plan.ledger
        slots: Iterable[Slot] = ledger.slots.values()
        if request.airline:
            owned = snapshot.view(("owners", request.departures), partial(views.slots_by_owner, ledger))
            slots = owned.get(request.airline, ())
        chosen = sorted([slot for slot in slots if slot.airport == airport] if airport else slots, key=_ORDER)
        entry = partial(views.slot_entry, plan.scenario.start, plan.scenario.period_minutes)
        return page.fill(map(entry, chosen[page.start :]), call.reply_type, snapshot.revision)

    return snapshot.view(("slots", request.departures, request.airline[:_KEY_LENGTH], request.airport, page), make)


def list_capacities(call: Call, request: pb.ListCapacitiesRequest) -> bytes:
    """A page of capacities."""
    page = Page.of(request)
    _, snapshot = _select(call, request.plan, page)
    rows = islice(capacity_messages(snapshot.plan.scenario, as_rates=request.as_rates), page.start, None)
    entries = (pb.ListCapacitiesResponse(capacities=[row]) for row in rows)
    return page.fill((entry.SerializeToString() for entry in entries), call.reply_type, snapshot.revision)


def export_plan(call: Call, request: pb.ExportPlanRequest) -> Iterator[pb.ExportPlanResponse]:
    """The files of a plan folder or, while there is no plan, only those of `scenario/`."""
    from fairsky.files.day.scenario import write_scenario
    from fairsky.files.plan.result import write_result

    _, snapshot = _select(call, request.plan)
    with scratch_folder() as folder:
        if snapshot.plan.delays:
            write_result(_result(call, request.plan, snapshot.plan), folder)
        else:
            write_scenario(snapshot.plan.scenario, folder / "scenario")
        for path in sorted(path for path in folder.rglob("*") if path.is_file()):
            with path.open("rb") as file:
                while data := file.read(_CHUNK_BYTES):
                    chunk = FileChunk(name=path.relative_to(folder).as_posix(), data=data)
                    yield pb.ExportPlanResponse(file=chunk, revision=snapshot.revision)


def _result(call: Call, selector: PlanSelector, plan: Plan) -> Result:
    """A solve's result as it was found. A revision is audited and measured anew, and claims no bound."""
    if not selector.operation:
        from fairsky.solve.clock import Clock
        from fairsky.steps.conclude import conclude

        return conclude(plan, Clock())
    found = operations.named(call.database, selector.operation).operation.results[selector.result]
    status = ResultStatus.Name(found.status).removeprefix("RESULT_STATUS_").lower().replace("_", "-")
    result = Result(plan, cast(Status, status), found.objective, optional(found, "bound"))
    summary, measured = read_struct(found.summary), result.summary()
    return replace(
        result, seconds=summary.get("seconds", 0), details={key: summary[key] for key in summary if key not in measured}
    )


def _select(call: Call, selector: PlanSelector, page: Page | None = None) -> tuple[Head, Snapshot]:
    head, plans = call.program(selector.program), call.mediator.plans
    if selector.operation:
        if call.airline:
            raise RefusalError(
                StatusCode.PERMISSION_DENIED, "only the authority reads a solve's result", "plan.operation"
            )
        task = operations.of_program(call.database, head, selector.operation)
        delta, base = operations.proposal(call.database, task, selector.result).delta, task.operation.base_revision
        return head, plans.proposed(head, base, delta) if delta else plans.at(head, base)
    if not (revision := (page.revision if page else 0) or selector.revision):
        return head, plans.current(head)
    check_revision(head, revision, "plan.revision")
    return head, plans.at(head, revision)


def check_revision(head: Head, revision: int, field: str) -> None:
    """Refuse a revision that a program has not reached."""
    if not 0 <= revision <= head.revision:
        raise RefusalError(StatusCode.OUT_OF_RANGE, f"{head.name} has revisions 1 to {head.revision}", field)


def _check_airport(plan: Plan, name: str) -> None:
    if name and name not in (known := plan.scenario.airports):
        raise invalid("airport", f"unknown airport {name[:60]}{suggestion(name[:60], known)}")
