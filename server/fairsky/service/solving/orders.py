"""What each request for a solve asks of a stage.

The server reads a request to refuse a bad one at once. The worker reads it again and runs what comes back, so that
only the worker imports a solver.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from google.protobuf.message import Message

import fairsky
from fairsky.domain.day.capacity import Capacities
from fairsky.domain.day.change import unknown_flight
from fairsky.domain.day.program import Program
from fairsky.domain.day.respell import respelled_like
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import laid_over
from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.settings import Settings
from fairsky.options import declared
from fairsky.options.option import Option, restricted
from fairsky.service.convert import read_flight
from fairsky.service.errors import blaming, invalid
from fairsky.service.fields import read_each
from fairsky.service.solving.options import read_options
from fairsky.service.solving.stored import Stored, known_rates, with_rows
from fairsky.service.storage.delta import replay, unpack
from fairsky_client.v1 import allocation_pb2, compression_pb2, programs_pb2, weather_pb2

_MOST_WEIGHTS = 100
_SETTINGS = ("fair_airports", "fair_sectors", "program")


class Order(NamedTuple):
    """`run` takes `time_limit`, `progress` and `stop`, and returns a result, a frontier or a policy."""

    run: Callable[..., Any]
    understood: Sequence[str] = ()


def stage(name: str, *args: Any, understood: Sequence[str] = (), **keywords: Any) -> Order:
    """The call of a stage such as "plan", which is imported when it is made."""
    return Order(lambda **control: getattr(fairsky, name)(*args, **keywords, **control), understood)


def _untimed(order: Order) -> Order:
    return order._replace(run=lambda **_: order.run())


def _choices(request: Any, options: Iterable[Option], stored: Stored, day: Scenario | None = None) -> dict[str, Any]:
    """The arguments of `stage` for a request with restrictions. The plugins and places that it names are checked."""
    holder = getattr(request, "allocation", request)
    day = with_rows(holder.restrictions, stored, day)
    choices = read_options(request, options)
    if hasattr(holder, "scope") and holder.HasField("scope"):
        choices.setdefault("program", Program())  # an empty scope puts the whole day under control again
    standing = stored.plan.settings.program
    if holder.restrictions.restore and standing.advisories:
        choices.setdefault("program", replace(standing, advisories=()))
    with blaming("restrictions.cuts", keep_sources=True):
        made = restricted(day, choices, None if holder.restrictions.restore else stored.in_force)
    scenario = made.scenario
    with blaming("" if holder is request else "allocation"):
        Settings.choose(scenario, **{name: choices[name] for name in _SETTINGS if name in choices})
    if choices.get("fairness"):
        _check_metrics(choices["fairness"], "fairness")
    if choices.get("weather"):
        from fairsky.plugins.forecast import Forecast

        with blaming("forecast"):
            Forecast(choices["weather"], scenario)
    return {**choices, "scenario": scenario, "understood": made.understood}


def _check_metrics(weights: Mapping[str, float], field: str) -> None:
    from fairsky.plugins.terms import fairness_terms

    with blaming(field):
        fairness_terms(Settings(weights))


def _allocation(request: Any, options: Iterable[Option], stored: Stored) -> dict[str, Any]:
    choices = _choices(request, options, stored)
    choices["connections"] &= stored.plan.settings.connections
    return {**choices, "in_force": stored.in_force}


def _rbs(request: allocation_pb2.RationByScheduleRequest, stored: Stored) -> Order:
    return _untimed(stage("rbs", **_allocation(request, declared.RBS, stored)))


def _optimize(request: allocation_pb2.OptimizeRequest, stored: Stored) -> Order:
    if request.HasField("extra_cost"):
        return stage("fairest_within", **_allocation(request, (declared.EXTRA_COST, *declared.PLAN), stored))
    return stage("plan", **_allocation(request, declared.PLAN, stored))


def _robust(request: weather_pb2.PlanRobustRequest, stored: Stored) -> Order:
    return stage("robust", **_allocation(request, (replace(declared.WEATHER, required=True), *declared.PLAN), stored))


def _frontier(request: allocation_pb2.SweepFrontierRequest, stored: Stored) -> Order:
    if len(request.weights) > _MOST_WEIGHTS:
        raise invalid("points", f"a frontier has 2 to {_MOST_WEIGHTS} points")
    choices = _allocation(request, declared.FRONTIER, stored)
    for weight in request.weights or [1]:
        _check_metrics({choices["metric"]: weight}, "metric")
    sweep = stage("frontier", **choices)

    def solve(**control: Any) -> Any:
        with fairsky.Executor(workers=0) as here:
            return sweep.run(executor=here, **control)

    return sweep._replace(run=solve)


def _compress(request: compression_pb2.CompressRequest, stored: Stored) -> Order:
    return _untimed(stage("compress", stored.plan, **read_options(request, declared.COMPRESS)))


def _revise(request: programs_pb2.ReviseProgramRequest, stored: Stored) -> Order:
    day = stored.plan.known_scenario
    if request.flights or request.removed_flights:
        removed = set(request.removed_flights)
        if unknown := sorted(removed - day.by_name.keys()):
            raise InputError(*(Fault(unknown_flight(day, name), field="removed_flights") for name in unknown[:20]))
        added = respelled_like(read_each(request.flights, read_flight, "flights"), day)
        flights = {**day.by_name, **{new.name: new for new in added}}
        day = replace(day, flights=tuple(flight for name, flight in flights.items() if name not in removed))
    return stage("revise", stored.plan, **_choices(request, declared.REVISE, stored, day))


def _adapt(request: weather_pb2.PlanAdaptiveRequest, stored: Stored) -> Order:
    choices = _choices(request, declared.ADAPT, stored)
    if choices["stage_minutes"] == 0:
        choices |= {"stage_minutes": None, "two_stage": True}
    return stage("adapt", in_force=stored.in_force, **choices)


def _observe(request: weather_pb2.ObserveRequest, stored: Stored) -> Order:
    choices = read_options(request, declared.OBSERVE)
    day = stored.plan.scenario
    seen = laid_over(day.with_capacities(Capacities()), known_rates(request.capacities, day))

    def solve(**control: Any) -> Any:
        from fairsky.files.plan.policy import policy_from_data

        kept = unpack(stored.attached)
        policy = policy_from_data(kept["policy"], replay(None, [kept["scenario"]]).scenario)
        return fairsky.observe(policy, seen, plan=stored.in_force, **choices, **control)

    return Order(solve)


ORDERS: Mapping[str, tuple[type[Message], Callable[[Any, Stored], Order]]] = {
    "RationBySchedule": (allocation_pb2.RationByScheduleRequest, _rbs),
    "Optimize": (allocation_pb2.OptimizeRequest, _optimize),
    "SweepFrontier": (allocation_pb2.SweepFrontierRequest, _frontier),
    "Compress": (compression_pb2.CompressRequest, _compress),
    "ReviseProgram": (programs_pb2.ReviseProgramRequest, _revise),
    "PlanRobust": (weather_pb2.PlanRobustRequest, _robust),
    "PlanAdaptive": (weather_pb2.PlanAdaptiveRequest, _adapt),
    "Observe": (weather_pb2.ObserveRequest, _observe),
}
