"""The choices that several requests for a solve share, as the arguments of stages."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from fairsky.domain.day.capacity import Rate, Resource
from fairsky.domain.day.cut import with_cuts
from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Weather
from fairsky.domain.errors import InputError
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Settings
from fairsky.service.convert import read_rates, unused_resources
from fairsky.service.errors import blaming
from fairsky.service.fields import (
    optional,
    optional_time,
    read_choice,
    read_minutes,
    read_struct,
)
from fairsky.service.scratch import scratch_folder
from fairsky_client.v1 import allocation_pb2, scenario_pb2, weather_pb2


class Situation(NamedTuple):
    """A program's current plan, a way to get its first revision, and the policy or the offers that a solve needs."""

    plan: Plan
    first: Callable[[], Plan]
    attached: bytes = b""


def restricted(restrictions: scenario_pb2.Restrictions, situation: Situation, day: Scenario | None = None) -> Scenario:
    """The program's scenario, or else `day`, under some restrictions."""
    scenario = day or situation.plan.scenario
    capacities = (situation.first().scenario if restrictions.restore else scenario).capacities
    scenario = scenario.with_capacities(capacities.overridden(known_rates(restrictions.capacities, scenario)))
    with blaming("restrictions.cuts"):
        return with_cuts(scenario, restrictions.cuts)


def known_rates(rows: Iterable[scenario_pb2.Capacity], scenario: Scenario) -> list[tuple[Resource, Rate]]:
    """Capacity rows. One on a misspelt resource would do nothing, so it is refused."""
    rates = read_rates(rows, scenario)
    if faults := unused_resources(rates, scenario, also=scenario.capacities.rates):
        raise InputError(*faults)
    return rates


def read_allocation(allocation: allocation_pb2.Allocation, situation: Situation) -> dict[str, Any]:
    """The scenario, scope and plan in force of an allocation."""
    scenario = restricted(allocation.restrictions, situation)
    choices = {
        "fair_airports": optional(allocation, "busiest_airports", list(allocation.fair_airports) or None),
        "fair_sectors": "all" if list(allocation.fair_sectors) == ["all"] else list(allocation.fair_sectors),
        "connections": situation.plan.settings.connections and not allocation.drop_connections,
        "program": _scope(allocation.scope) if allocation.HasField("scope") else None,
    }
    with blaming("allocation"):
        Settings.choose(scenario, **choices)
    return {"scenario": scenario, "in_force": situation.plan if situation.plan.delays else None, **choices}


def _scope(scope: allocation_pb2.ControlScope) -> Program:
    return Program(
        *(tuple(scope.airports), tuple(scope.sectors), optional_time(scope, "start"), optional_time(scope, "end")),
        exempt=tuple(scope.exempt_flights),
        exempt_beyond_minutes=read_minutes(scope, "longest_flight") if scope.HasField("longest_flight") else None,
        now=optional_time(scope, "now"),
    )


def read_objective(request: allocation_pb2.OptimizeRequest | weather_pb2.PlanRobustRequest) -> dict[str, Any]:
    """The fairness weights, method and gap of a solve."""
    methods = {
        allocation_pb2.METHOD_UNSPECIFIED: "auto",
        allocation_pb2.METHOD_AUTO: "auto",
        allocation_pb2.METHOD_MONOLITHIC: "monolithic",
    }
    return {
        "fairness": read_fairness(request.fairness, "fairness"),
        "method": read_choice(request, "method", methods),
        "gap": optional(request.options, "gap"),
    }


def read_fairness(weights: Mapping[str, float], field: str) -> dict[str, float]:
    """Weights whose metrics are installed."""
    if weights:
        from fairsky.plugins.terms import fairness_terms

        with blaming(field):
            fairness_terms(Settings(dict(weights)))
    return dict(sorted(weights.items()))


def read_weather(forecast: weather_pb2.Forecast, scenario: Scenario) -> Weather:
    """Weather that its uncertainty set accepts for the scenario."""
    from fairsky.files.day.weather import load_weather
    from fairsky.plugins.forecast import Forecast

    with blaming("forecast"):
        if forecast.HasField("toml"):
            with scratch_folder() as folder:
                (folder / "forecast").write_text(forecast.toml, encoding="utf-8")
                weather = replace(load_weather(folder / "forecast"), source="")
        else:
            options = read_struct(forecast.options)
            weather = Weather(str(options.pop("set", Weather.set)), options)
        weather = replace(weather, set=forecast.set or weather.set)
        Forecast(weather, scenario)
    return weather
