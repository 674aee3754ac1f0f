"""What a plan is about: the restricted places, the flights that they affect, and the knock-on delay."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

from fairsky.domain.day.advised import limited_by
from fairsky.domain.day.capacity import Cell, Resource
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.traffic import passages, traffic
from fairsky.domain.plan.plan import Plan
from fairsky.report.clocks import zone_at
from fairsky.report.parts import share

_NOUNS = {"arrival": "arrivals", "departure": "departures", "sector": "sector", "entry": "entries"}
_MINOR_QUEUE = 0.1
"""A queue with less than this share of the waiting in a place's worst one does not lengthen its restricted hours."""


class Burden(NamedTuple):
    """What a plan does to some flights. Delays are in minutes."""

    flights: int
    delayed: int
    cancelled: int
    minutes: int
    longest: int

    @classmethod
    def of(cls, plan: Plan, flights: Iterable[Flight]) -> "Burden":
        """The burden on `flights`."""
        delays = [plan.delays[flight.name] for flight in flights]
        late = [each[-1] * plan.scenario.period_minutes for each in delays if each]
        return cls(len(delays), sum(map(bool, late)), len(delays) - len(late), sum(late), max(late, default=0))

    @property
    def average(self) -> float:
        """Minutes of delay per flight that flies, so that a cancellation does not pass for a flight on time."""
        return share(self.minutes, self.flights - self.cancelled)


class _Queue(NamedTuple):
    """A run of periods in which the schedule leaves flights waiting, and the periods that they wait in all."""

    periods: range
    waiting: int


@dataclass(frozen=True)
class Place:
    """A restricted resource, the periods in which it is so, the flights that this affects, and those `due` then."""

    resource: Resource
    zone: tzinfo
    periods: range
    flights: tuple[Flight, ...]
    due: frozenset[str]

    def time(self, scenario: Scenario, period: int) -> datetime:
        """When a period begins by the local clock."""
        return scenario.time(period).astimezone(self.zone)


@dataclass(frozen=True)
class Focus:
    """A plan's flights in three groups: `affected` by a place, `knock_on`, and `others` that are late or cancelled.

    The places come most restricted first. Where there is none, every flight counts as affected.
    """

    plan: Plan
    scheduled: Mapping[Cell, int]
    places: tuple[Place, ...]
    affected: tuple[Flight, ...]
    knock_on: tuple[Flight, ...]
    others: tuple[Flight, ...]

    @classmethod
    def of(cls, plan: Plan) -> "Focus":
        """Find what a plan is about from its capacities and its program."""
        scenario = plan.scenario
        scheduled = traffic(scenario)
        places = _places(plan, _restricted_periods(plan, scheduled))
        if not places:
            return cls(plan, scheduled, (), scenario.flights, (), ())
        names = {flight.name for place in places for flight in place.flights}
        affected = tuple(flight for flight in scenario.flights if flight.name in names)
        rest = [flight for flight in scenario.flights if flight.name not in names and _disturbed(plan, flight)]
        knock_on = tuple(flight for flight in rest if _waits_for_aircraft(plan, flight))
        others = tuple(flight for flight in rest if not _waits_for_aircraft(plan, flight))
        return cls(plan, scheduled, places, affected, knock_on, others)


def named(plan: Plan, resource: Resource) -> str:
    """A resource in words, such as "EWR arrivals"."""
    if airport := stopped_for(plan, resource):
        return f"{airport}-bound departures"
    return f"{resource.name} {_NOUNS[resource.kind]}"


def stopped_for(plan: Plan, resource: Resource) -> str | None:
    """The airport, if a resource is the flights of a ground stop there: an advisory's, or one from every origin."""
    if resource.kind != "departure" or resource.name not in plan.scenario.by_flow:
        return None
    if any(rate.capacity for rate in plan.scenario.capacities.rates.get(resource, ())):
        return None
    advised = [advisory.airport for advisory in plan.settings.program.advisories if resource in limited_by(advisory)]
    airport = advised[0] if advised else resource.name.removeprefix("*-")
    return airport if airport in plan.scenario.airports else None


def own(flights: Iterable[Flight], airline: str | None) -> list[Flight]:
    """The flights of one airline, or all of them."""
    return [flight for flight in flights if airline in (None, flight.airline)]


def _restricted_periods(plan: Plan, scheduled: Mapping[Cell, int]) -> dict[Resource, range]:
    """The places that the program names, and then those with the most waiting, each with its restricted periods."""
    scenario, program = plan.scenario, plan.settings.program.respelled(plan.scenario)
    demand: dict[Resource, Counter[int]] = defaultdict(Counter)
    for (resource, period), flights in scheduled.items():
        if resource in scenario.capacities.rates:
            demand[resource][period] = flights
    found = []
    for resource, due in demand.items():
        lowest = min(rate.capacity for rate in scenario.capacities.rates[resource])
        queues = _queues(scenario, resource, due) if max(due.values()) > lowest else []
        worst = max((queue.waiting for queue in queues), default=0)
        spans = [queue.periods for queue in queues if queue.waiting >= _MINOR_QUEUE * worst]
        controlled = bool(program.airports or program.sectors) and program.covers(resource)
        if controlled and program.start:
            limited = scenario.capacities.rates[resource][-1].end
            stop = max((span.stop for span in spans), default=min(limited, max(due) + 1))
            stop = scenario.period(program.end - timedelta.resolution) + 1 if program.end else stop
            spans.append(range(scenario.period(program.start), stop))
        if spans:
            periods = range(min(span.start for span in spans), max(span.stop for span in spans))
            found.append((not controlled, -sum(queue.waiting for queue in queues), resource, periods))
    return {resource: periods for *_, resource, periods in sorted(found, key=lambda each: each[:3])}


def _queues(scenario: Scenario, resource: Resource, due: Counter[int]) -> list[_Queue]:
    """The queues that would form if flights came as scheduled, and waited at this place alone."""
    queues, length, waiting, since = [], 0, 0, min(due)
    for period in range(min(due), scenario.horizon.stop):
        capacity = scenario.capacities.at(resource, period)
        length = 0 if capacity is None else max(0, length + due[period] - capacity)
        waiting += length
        if not length:
            queues.append(_Queue(range(since, period), waiting))
            waiting, since = 0, period + 1
    queues.append(_Queue(range(since, scenario.horizon.stop), waiting))
    return [queue for queue in queues if queue.waiting]


def _places(plan: Plan, restricted: Mapping[Resource, range]) -> tuple[Place, ...]:
    """A place affects the flights due in its restricted periods, and any other of its flights that it may hold up."""
    scenario = plan.scenario
    held = {
        flight.name
        for flight in scenario.flights
        if _disturbed(plan, flight) and not _waits_for_aircraft(plan, flight) and flight.name not in plan.cancelled_by
    }
    places = []
    for resource, users in passages(scenario, restricted).items():
        span = restricted[resource]
        due = [name for name, periods in users.items() if periods[0] < span.stop and periods[-1] >= span.start]
        flights = tuple(scenario.by_name[name] for name in dict.fromkeys([*due, *filter(held.__contains__, users)]))
        places.append(Place(resource, zone_at(scenario, resource), span, flights, frozenset(due)))
    return tuple(places)


def _disturbed(plan: Plan, flight: Flight) -> bool:
    delays = plan.delays[flight.name]
    return delays is None or delays[-1] > 0


def _waits_for_aircraft(plan: Plan, flight: Flight) -> bool:
    if flight.previous is None:
        return False
    inbound = plan.delays[flight.previous]
    return inbound is None or (inbound[-1] > 0 and inbound[-1] > plan.scenario.slack(flight))
