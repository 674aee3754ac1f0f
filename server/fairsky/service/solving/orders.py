"""What each request for a solve asks of a stage.

The server reads a request to refuse a bad one at once. The worker reads it again and runs what comes back, so that
only the worker imports a solver.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from google.protobuf.message import Message

import fairsky
from fairsky.domain.day.capacity import Capacities
from fairsky.domain.day.change import unknown_flight
from fairsky.domain.errors import Fault, InputError
from fairsky.service.convert import read_flight
from fairsky.service.errors import invalid
from fairsky.service.fields import optional, optional_time, read_amount, read_choice, read_each, read_minutes, read_time
from fairsky.service.solving.choices import (
    Situation,
    known_rates,
    read_allocation,
    read_fairness,
    read_objective,
    read_weather,
    restricted,
)
from fairsky.service.storage.delta import replay, unpack
from fairsky_client.v1 import allocation_pb2, compression_pb2, programs_pb2, weather_pb2

Solve = Callable[..., Any]
"""Takes `time_limit`, `progress` and `stop`, and returns a result, a frontier or a policy."""

_MOST_POINTS = 100


def stage(name: str, *args: Any, **keywords: Any) -> Solve:
    """The call of a stage such as "plan", which is imported when it is made. None means the default."""
    given = {keyword: value for keyword, value in keywords.items() if value is not None}
    return lambda **control: getattr(fairsky, name)(*args, **given, **control)


def _untimed(solve: Solve) -> Solve:
    return lambda **_: solve()


def _rbs(request: allocation_pb2.RationByScheduleRequest, situation: Situation) -> Solve:
    return _untimed(stage("rbs", **read_allocation(request.allocation, situation)))


def _optimize(request: allocation_pb2.OptimizeRequest, situation: Situation) -> Solve:
    choices = read_allocation(request.allocation, situation) | read_objective(request)
    if request.HasField("extra_cost"):
        return stage("fairest_within", extra_cost=read_amount(request, "extra_cost"), **choices)
    return stage("plan", **choices)


def _frontier(request: allocation_pb2.SweepFrontierRequest, situation: Situation) -> Solve:
    from fairsky.jobs import Executor

    if not 2 <= (request.points or 2) <= _MOST_POINTS or len(request.weights) > _MOST_POINTS:
        raise invalid("points", f"a frontier has 2 to {_MOST_POINTS} points")
    metric, choices = request.metric or "reversal", read_allocation(request.allocation, situation)
    for weight in request.weights or [1]:
        read_fairness({metric: weight}, "metric")
    sweep = stage(
        "frontier",
        metric=metric,
        weights=list(request.weights) or None,
        points=request.points or None,
        gap=optional(request.options, "gap"),
        **choices,
    )

    def solve(**control: Any) -> Any:
        with Executor(workers=0) as here:
            return sweep(executor=here, **control)

    return solve


def _compress(request: compression_pb2.CompressRequest, situation: Situation) -> Solve:
    now, notice = optional_time(request, "now"), read_minutes(request, "notice")
    return _untimed(stage("compress", situation.plan, now=now, notice_minutes=notice))


def _revise(request: programs_pb2.ReviseProgramRequest, situation: Situation) -> Solve:
    scenario = situation.plan.scenario
    if request.flights or request.removed_flights:
        removed = set(request.removed_flights)
        if unknown := sorted(removed - scenario.by_name.keys()):
            raise InputError(*(Fault(unknown_flight(scenario, name), field="removed_flights") for name in unknown[:20]))
        flights = {**scenario.by_name, **{new.name: new for new in read_each(request.flights, read_flight, "flights")}}
        scenario = replace(scenario, flights=tuple(flight for name, flight in flights.items() if name not in removed))
    return stage(
        "revise",
        *(situation.plan, restricted(request.restrictions, situation, scenario), read_time(request, "now")),
        notice_minutes=read_minutes(request, "notice") if request.HasField("notice") else None,
        stability_cost=read_amount(request, "stability_cost"),
        force=request.force,
        gap=optional(request.options, "gap"),
    )


def _robust(request: weather_pb2.PlanRobustRequest, situation: Situation) -> Solve:
    choices = read_allocation(request.allocation, situation) | read_objective(request)
    return stage("robust", weather=read_weather(request.forecast, choices["scenario"]), **choices)


def _adapt(request: weather_pb2.PlanAdaptiveRequest, situation: Situation) -> Solve:
    scenario = restricted(request.restrictions, situation)
    policies = {
        weather_pb2.POLICY_UNSPECIFIED: "tree",
        weather_pb2.POLICY_TREE: "tree",
        weather_pb2.POLICY_AFFINE: "affine",
    }
    minutes = read_minutes(request, "stage")
    return stage(
        "adapt",
        *(scenario, read_weather(request.forecast, scenario)),
        policy=read_choice(request, "policy", policies),
        goal="expected" if request.expected_cost else "worst",
        stage_minutes=minutes or None,
        two_stage=request.HasField("stage") and not minutes,
        gap=optional(request.options, "gap"),
        in_force=situation.plan if situation.plan.delays else None,
    )


def _observe(request: weather_pb2.ObserveRequest, situation: Situation) -> Solve:
    now, seen = (
        read_time(request, "now"),
        Capacities.from_rows(known_rates(request.capacities, situation.plan.scenario)),
    )

    def solve(**control: Any) -> Any:
        from fairsky.files.plan.policy import policy_from_data

        kept = unpack(situation.attached)
        policy = policy_from_data(kept["policy"], replay(None, [kept["scenario"]]).scenario)
        return stage("observe", policy, seen, now, plan=situation.plan if situation.plan.delays else None)(**control)

    return solve


ORDERS: Mapping[str, tuple[type[Message], Callable[[Any, Situation], Solve]]] = {
    "RationBySchedule": (allocation_pb2.RationByScheduleRequest, _rbs),
    "Optimize": (allocation_pb2.OptimizeRequest, _optimize),
    "SweepFrontier": (allocation_pb2.SweepFrontierRequest, _frontier),
    "Compress": (compression_pb2.CompressRequest, _compress),
    "ReviseProgram": (programs_pb2.ReviseProgramRequest, _revise),
    "PlanRobust": (weather_pb2.PlanRobustRequest, _robust),
    "PlanAdaptive": (weather_pb2.PlanAdaptiveRequest, _adapt),
    "Observe": (weather_pb2.ObserveRequest, _observe),
}
