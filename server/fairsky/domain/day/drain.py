"""The rate at which an airport's queue drains after a program."""

from collections import Counter
from datetime import datetime

from fairsky.domain.day.capacity import Resource
from fairsky.domain.day.places import Place
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import HOUR_MINUTES, TimedRate
from fairsky.domain.errors import Fault, InputError


def usual_rate(scenario: Scenario, airport: str) -> int:
    """The landings in an airport's busiest scheduled clock hour."""
    landings = [flight.arrival for flight in scenario.flights if flight.destination == airport]
    hours = Counter(landing.timestamp() // (HOUR_MINUTES * 60) for landing in landings)
    return max(hours.values(), default=0)


def with_drain(
    scenario: Scenario, airport: str, start: datetime, per_hour: int | None = None, end: datetime | None = None
) -> Scenario:
    """The scenario with an airport's landings held to `per_hour` from `start` on, wherever they have no limit.

    So a program's queue drains, and does not land all at once. The default is the usual rate, to the end of the day.
    """
    if per_hour is not None and per_hour < 1:
        raise InputError(Fault(f"must be 1 or more, not {per_hour}", field="usual_rate"))
    resource, own = Resource(airport, "arrival"), scenario.capacities
    end = end or scenario.time(scenario.horizon.stop)
    drain = TimedRate(resource, start, end, per_hour or max(1, usual_rate(scenario, airport)), HOUR_MINUTES)
    rates = [*drain.rates(scenario), *own.rates.get(resource, ())]
    return scenario.with_capacities(own.overridden((resource, rate) for rate in rates))


def drained_by(scenario: Scenario, airport: str, start: datetime, per_hour: int) -> datetime:
    """When the queue that is left at `start` has landed, at `per_hour` wherever the airport has no limit."""
    place = Place(Resource(airport, "arrival"))
    demand, first = place.demand(scenario), scenario.period(start)
    capacities = with_drain(scenario, airport, start, per_hour).capacities
    queue = 0
    for period in scenario.horizon:
        if period >= first and not queue:
            return scenario.time(period)
        room = capacities.at(place.resource, period)
        queue = 0 if room is None else max(0, queue + demand.get(period, 0) - room)
    return scenario.time(scenario.horizon.stop)
