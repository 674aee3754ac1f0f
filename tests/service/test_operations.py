import json

import pytest
from grpc import StatusCode

from fairsky.service.solving.runner import Runner
from fairsky_client.v1 import operations_pb2 as pb
from fairsky_client.v1.scenario_pb2 import RESOURCE_KIND_ARRIVAL
from tests.builders import at
from tests.service.wire import SUCCEEDED, Caller, connect, queue_day, refused

STALLED = {"fairness": {"stall": 1}, "options": {"publish": True}}
FRONT = """
[[front]]
name = "squall"
[[front.phase]]
resources = ["ORD:arrival"]
arrives = [2030-06-01T01:15:00Z, 2030-06-01T01:30:00Z]
duration_minutes = [15, 15]
share = [0.0]
"""


def rate(capacity, start, end, resource="ORD"):
    return {
        "resource": resource,
        "kind": RESOURCE_KIND_ARRIVAL,
        "start": at(start),
        "end": at(end),
        "capacity": capacity,
    }


def landings(plan):
    return sorted(plan.landing(name) for name, delays in plan.delays.items() if delays)


def test_a_result_is_inspected_before_it_is_published(authority, name, tmp_path):
    authority.rationed(name, queue_day(B3={"weight": 50}))
    operation = authority.solve("Optimize", name, publish=False)
    result = operation.results[0]
    assert result.status == pb.RESULT_STATUS_OPTIMAL
    assert result.bound <= result.objective == pytest.approx(operation.progress.best)
    assert (authority.plan(name, operation=operation.id).landing("B3"), authority.plan(name).landing("B3")) == (4, 9)
    summary = json.loads((authority.export(name, tmp_path, operation=operation.id) / "summary.json").read_text())
    assert (summary["status"], summary["bound"]) == ("optimal", result.bound)
    assert authority.PublishResult(operation=operation.id, validate_only=True).revision == 2
    assert authority.PublishResult(operation=operation.id).revision == 3
    assert authority.plan(name).landing("B3") == 4
    assert [each.action for each in authority.ListOperations(program=name).operations] == [
        "Optimize",
        "RationBySchedule",
    ]


def test_a_stale_result_is_never_published(authority, day, gate):
    waiting = authority.solve("Optimize", day.name, publish=False)
    running = authority.Optimize(program=day.name, **STALLED)
    gate.waiting()
    day.a.CancelFlights(program=day.name, flights=["A1"])
    gate.open()
    overtaken = authority.finish(running)
    assert (overtaken.state, overtaken.error.code) == (pb.OPERATION_STATE_FAILED, StatusCode.ABORTED.value[0])
    for operation in waiting, overtaken:
        with refused("ABORTED", "now at revision 3"):
            authority.PublishResult(operation=operation.id)
    with refused("ABORTED"):
        authority.Optimize(program=day.name, options={"base_revision": 2})
    assert authority.plan(day.name).landing("A1") is None


def test_a_solve_goes_on_when_its_caller_has_gone(server, authority, day, gate):
    with connect(server.address) as channel:
        caller = Caller(channel, server.token)
        started = caller.Optimize(program=day.name, request_id=day.name, **STALLED)
        next(caller.WatchOperation(operation=started.operation.id))
        gate.waiting()
    gate.open()
    assert authority.Optimize(program=day.name, request_id=day.name, **STALLED) == started
    assert authority.finish(started).state == SUCCEEDED


def test_a_cancelled_solve_keeps_its_best_plan_and_does_not_publish_it(authority, day, gate):
    started = authority.Optimize(program=day.name, **STALLED)
    gate.waiting()
    authority.CancelOperation(operation=started.operation.id)
    gate.open()
    operation = authority.finish(started)
    assert (operation.state, operation.published_revision) == (pb.OPERATION_STATE_CANCELLED, 0)
    assert len(landings(authority.plan(day.name, operation=operation.id))) == 6


@pytest.mark.parametrize(("metric", "told"), [("crash", "worker died"), ("raise", "the fairness metric raise failed")])
def test_a_crashed_worker_or_plugin_fails_its_operation_alone(authority, day, gate, metric, told):
    other = authority.Optimize(program=day.name, **STALLED)
    gate.waiting()
    failed = authority.finish(authority.Optimize(program=day.name, fairness={metric: 1}))
    assert (failed.state, failed.error.code) == (pb.OPERATION_STATE_FAILED, StatusCode.INTERNAL.value[0])
    assert told in failed.error.message
    assert "Traceback" not in str(failed)
    gate.open()
    assert authority.finish(other).state == SUCCEEDED


@pytest.mark.parametrize(
    ("method", "fields", "field", "told"),
    [
        ("Optimize", {"fairness": {"envy": 1}}, "fairness", "reversal"),
        ("Optimize", {"options": {"gap": -1}}, "options.gap", "0 or more"),
        ("Optimize", {"options": {"time_limit": {"seconds": -1}}}, "options.time_limit", "0 or more"),
        ("RationBySchedule", {"allocation": {"fair_airports": ["ORX"]}}, "allocation", "ORD"),
        ("RationBySchedule", {"allocation": {"restrictions": {"cuts": ["ORD"]}}}, "restrictions.cuts", "write it like"),
        ("SweepFrontier", {"points": 1}, "points", "2 to 100"),
        ("ReviseProgram", {}, "now", "missing"),
        ("ReviseProgram", {"restrictions": {"capacities": [rate(1, 0, 9, "ORX")]}}, "capacities", "ORD"),
        ("PlanRobust", {"forecast": {"toml": "["}}, "forecast", "TOML"),
        ("PlanAdaptive", {"forecast": {"set": "tea-leaves"}}, "forecast", "weather-front"),
    ],
)
def test_a_bad_request_is_refused_before_it_is_queued(authority, day, method, fields, field, told):
    with refused("INVALID_ARGUMENT") as violations:
        getattr(authority, method)(program=day.name, **fields)
    assert told in violations[field]
    assert len(authority.ListOperations(program=day.name).operations) == 1


def test_a_solve_that_is_lost_three_times_fails(embed, monkeypatch):
    monkeypatch.setattr(Runner, "_start", lambda *_: None)
    authority = embed(lease_seconds=0.001)
    authority.create("day", queue_day())
    operation = authority.finish(authority.Optimize(program="day"))
    assert (operation.state, operation.attempts) == (pb.OPERATION_STATE_FAILED, 3)


def test_a_new_allocation_keeps_what_airlines_reported(authority, day):
    day.a.CancelFlights(program=day.name, flights=["A1"])
    day.b.ReportEarliest(program=day.name, flight="B1", earliest=at(10))
    for method in "RationBySchedule", "Optimize":
        authority.solve(method, day.name)
        plan = authority.plan(day.name)
        assert (plan.landing("A1"), plan.landing("B1"), landings(plan)) == (None, 10, [4, 5, 6, 7, 10])


def test_any_point_of_a_frontier_can_be_published(authority, name):
    authority.create(name, queue_day(2, A1={"weight": 2}, A2={"weight": 2}))
    cheapest = authority.solve("Optimize", name, extra_cost=0.0).results[0]
    operation = authority.solve("SweepFrontier", name, publish=False, metric="airline-delay", weights=[100])
    assert operation.results[0].totals.cost == pytest.approx(cheapest.totals.cost)
    assert len(operation.results) == len(operation.summary["points"]) == 2
    authority.PublishResult(operation=operation.id, result=1)
    assert authority.plan(name).cost == pytest.approx(operation.results[1].totals.cost)


def test_a_revision_follows_restrictions_as_they_come_and_go(authority, day):
    early = at(-8)
    assert authority.solve("ReviseProgram", day.name, now=early).published_revision in (2, 3)
    authority.solve("ReviseProgram", day.name, now=early, restrictions={"capacities": [rate(0, 4, 6)]})
    assert landings(authority.plan(day.name)) == [6, 7, 8, 9, 10, 11]
    assert [row.capacity for row in day.a.ListCapacities(plan={"program": day.name}).capacities] == [1, 0, 1]
    authority.solve("ReviseProgram", day.name, now=early, restrictions={"restore": True}, removed_flights=["B3"])
    assert landings(authority.plan(day.name)) == [4, 5, 6, 7, 8]


def test_an_overloaded_result_is_shown_and_not_published(authority, day):
    closed = {"capacities": [rate(0, 0, 100)]}
    started = authority.ReviseProgram(program=day.name, now=at(1), restrictions=closed, options={"publish": True})
    operation = authority.finish(started)
    assert (operation.results[0].status, operation.published_revision) == (pb.RESULT_STATUS_OVERLOADED, 0)
    assert "overloaded" in operation.error.message


def test_a_robust_plan_fits_every_outcome(authority, day):
    authority.solve("PlanRobust", day.name, forecast={"toml": FRONT})
    assert landings(authority.plan(day.name)) == [4, 7, 8, 9, 10, 11]


def test_a_policy_is_flown_by_observing_and_keeps_cancellations(authority, day):
    day.b.CancelFlights(program=day.name, flights=["B3"])
    policy = authority.solve("PlanAdaptive", day.name, forecast={"toml": FRONT})
    assert (policy.summary["policy"], len(policy.results)) == ("tree", 3)
    assert authority.plan(day.name).landing("B3") is None
    day.a.CancelFlights(program=day.name, flights=["A3"])
    authority.solve("Observe", day.name, policy=policy.id, now=at(6), capacities=[rate(0, 5, 6)])
    plan = authority.plan(day.name)
    assert (5 in landings(plan), len(landings(plan)), dict(plan.cancelled_by)) == (False, 4, {"A3": "A", "B3": "B"})
