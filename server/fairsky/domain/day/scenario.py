"""A day to plan: flights, capacities and costs."""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property, lru_cache
from operator import attrgetter

from fairsky.domain.day.capacity import KINDS, Capacities, Cell, Resource
from fairsky.domain.day.curve import cost_at
from fairsky.domain.day.flight import Flight, flight_faults, name_fault
from fairsky.domain.day.flow import Flow, flow_faults
from fairsky.domain.day.limits import MAX_CELLS, MAX_CHOICES, MAX_FLIGHTS, MAX_FLOWS, MAX_PERIODS, setting_faults
from fairsky.domain.errors import Fault, InputError
from fairsky.domain.frozen import FrozenDict, fields_only

Delays = tuple[int, ...]
"""A flight's delay in periods at each mark: take-off, each later sector entry, and landing."""

_resource = lru_cache(maxsize=4096)(Resource)


@dataclass(frozen=True, repr=False)
class Scenario:
    """A schedule with its capacities and costs. Building an inconsistent one raises `InputError`.

    `description` tells readers where the day comes from, for example that it is synthetic. `flows` are groups of
    flights that a capacity may name.
    """

    start: datetime
    flights: tuple[Flight, ...]
    capacities: Capacities = field(default_factory=Capacities)
    period_minutes: int = 15
    max_delay_minutes: int = 90
    airborne_cost: float = 2.0
    epsilon: float = 0.05
    cancellation_cost: float = 1000.0
    description: str = field(default="", compare=False)
    flows: tuple[Flow, ...] = ()

    __getstate__ = fields_only

    def __post_init__(self) -> None:
        object.__setattr__(self, "flights", tuple(self.flights))
        object.__setattr__(self, "flows", tuple(self.flows))
        if not self.flights:
            raise InputError(Fault("a scenario needs at least one flight", field="flights"))
        for name, count, limit in ("flights", len(self.flights), MAX_FLIGHTS), ("flows", len(self.flows), MAX_FLOWS):
            if count > limit:
                raise InputError(Fault(f"{count:,} are more than the limit of {limit:,}", field=name))
        faults = [*setting_faults(vars(self)), *(Fault(f.cause, field=f.column) for f in flight_faults(self.flights))]
        faults += self._capacity_faults()
        faults += [Fault(f.cause, field=f.column) for f in flow_faults(self.flows, self.airports)] if self.flows else []
        if faults:
            raise InputError(*faults)
        object.__setattr__(self, "start", self.start.astimezone(UTC))  # local clocks change, and periods must not
        if faults := list(self._size_faults()):
            raise InputError(*faults)

    def __repr__(self) -> str:
        return f"<Scenario of {len(self.flights)} flights from {self.start:%Y-%m-%d %H:%M %Z}>"

    def _capacity_faults(self) -> Iterator[Fault]:
        for resource, rates in self.capacities.rates.items():
            if cause := name_fault(resource.name):
                yield Fault(cause, field="resource")
            if resource.kind not in KINDS:
                yield Fault(f"must be arrival, departure, sector or entry, not {resource.kind!r}", field="kind")
            if any(rate.capacity < 0 for rate in rates):
                yield Fault(f"{resource} has a negative capacity", field="capacity")

    def _size_faults(self) -> Iterator[Fault]:
        periods = len(self.horizon)
        if periods > MAX_PERIODS:
            first, last = min(self.flights, key=attrgetter("departure")), max(self.flights, key=attrgetter("arrival"))
            yield Fault(
                f"{first.name} leaves on {first.departure:%Y-%m-%d} and {last.name} lands on {last.arrival:%Y-%m-%d}: "
                f"{periods:,} periods with the longest delay, which is more than the limit of {MAX_PERIODS:,}"
            )
            return
        if len(self.flights) * len(self.flows) > MAX_CELLS:
            yield Fault(f"{len(self.flows):,} flows times the flights are more than the limit of {MAX_CELLS:,}")
            return
        marks = sum([len(flight.route) or 1 for flight in self.flights]) + len(self.flights)
        aloft = sum([(flight.arrival - flight.departure).total_seconds() for flight in self.flights if flight.route])
        for what, size, limit in (
            (f"{marks:,} marks with {self.max_delay + 1:,} delays each", marks * (self.max_delay + 1), MAX_CHOICES),
            (f"{len(self.resources):,} resources in {periods:,} periods", len(self.resources) * periods, MAX_CELLS),
            ("the periods that flights spend in sectors", int(aloft) // (60 * self.period_minutes), MAX_CELLS),
        ):
            if size > limit:
                yield Fault(f"{what} make {size:,}, more than the limit of {limit:,}; take longer periods")

    @property
    def max_delay(self) -> int:
        """The longest delay, in periods."""
        return self.max_delay_minutes // self.period_minutes

    def period(self, time: datetime) -> int:
        """The period that holds `time`."""
        return self._minute(time) // self.period_minutes

    def time(self, period: int) -> datetime:
        """When `period` begins."""
        return self.start + timedelta(minutes=period * self.period_minutes)

    def _minute(self, time: datetime) -> int:
        elapsed = time - self.start
        return elapsed.days * 1440 + elapsed.seconds // 60

    @cached_property
    def by_name(self) -> Mapping[str, Flight]:
        """Each flight under its name."""
        return FrozenDict({flight.name: flight for flight in self.flights})

    @cached_property
    def by_airline(self) -> Mapping[str, tuple[Flight, ...]]:
        """Each airline's flights, with the airlines in alphabetical order."""
        flights = defaultdict(list)
        for flight in self.flights:
            flights[flight.airline].append(flight)
        return FrozenDict({airline: tuple(flights[airline]) for airline in sorted(flights)})

    @cached_property
    def by_flow(self) -> Mapping[str, tuple[Flight, ...]]:
        """Each flow's flights, which may be none."""
        return FrozenDict({flow.name: flow.among(self.flights) for flow in self.flows})

    @cached_property
    def flows_of(self) -> Mapping[str, tuple[str, ...]]:
        """For each flight that belongs to any flow, the names of its flows."""
        flows = defaultdict(list)
        for flow, flights in self.by_flow.items():
            for flight in flights:
                flows[flight.name].append(flow)
        return FrozenDict({name: tuple(names) for name, names in flows.items()})

    @cached_property
    def airports(self) -> frozenset[str]:
        """The airports that flights leave from or land at."""
        return frozenset([flight.origin for flight in self.flights] + [flight.destination for flight in self.flights])

    @cached_property
    def onward(self) -> Mapping[str, str]:
        """For each flight whose aircraft flies on, the flight that it flies next."""
        return FrozenDict({flight.previous: flight.name for flight in self.flights if flight.previous})

    @cached_property
    def marks(self) -> Mapping[str, tuple[int, ...]]:
        """The scheduled period of each flight's marks: take-off, each later sector entry, and landing."""
        marks, length, minute = {}, self.period_minutes, self._minute
        for flight in self.flights:
            departure = minute(flight.departure)
            entries = [(departure + minutes) // length for _, minutes in flight.route] or [departure // length]
            marks[flight.name] = (*entries, minute(flight.arrival) // length)
        return FrozenDict(marks)

    @cached_property
    def horizon(self) -> range:
        """The periods from the first scheduled take-off to the last landing that any plan can have."""
        first, last = min(flight.departure for flight in self.flights), max(flight.arrival for flight in self.flights)
        return range(self.period(first), self.period(last) + self.max_delay + 1)

    @cached_property
    def limitable(self) -> tuple[Resource, ...]:
        """Every resource that a capacity can limit, since some flight uses it: airports, sectors, flows and entries."""
        sectors = sorted({sector for flight in self.flights for sector, _ in flight.route})
        flows = sorted(name for name, flights in self.by_flow.items() if flights)
        return (
            *(Resource(name, "arrival") for name in sorted({flight.destination for flight in self.flights})),
            *(Resource(name, "departure") for name in sorted({flight.origin for flight in self.flights})),
            *(Resource(name, "sector") for name in sectors),
            *(Resource(name, "arrival") for name in flows),
            *(Resource(name, "departure") for name in flows),
            *(Resource(name, "entry") for name in sectors),
        )

    @cached_property
    def metered(self) -> frozenset[str]:
        """The sectors whose entries have a capacity."""
        return frozenset(name for name, kind in self.capacities.rates if kind == "entry")

    @cached_property
    def resources(self) -> tuple[Resource, ...]:
        """The resources whose use is counted, in order: all that are `limitable`, but entries only where `metered`."""
        return tuple(each for each in self.limitable if each.kind != "entry" or each.name in self.metered)

    def slack(self, flight: Flight) -> int:
        """The periods of inbound delay that the turnaround absorbs. Negative if even no delay is too late."""
        if flight.previous is None:
            return 0
        ready = self._minute(self.by_name[flight.previous].arrival) + flight.turnaround_minutes
        return self.marks[flight.name][0] - ready // self.period_minutes

    def least_delay(self, flight: Flight) -> int:
        """The arrival delay, in periods, that the airline's reported earliest time forces."""
        return max(0, self.period(flight.earliest) - self.marks[flight.name][-1]) if flight.earliest else 0

    def cells(self, flight: Flight, delays: Sequence[int]) -> list[Cell]:
        """Every unit of capacity that a flight takes under `delays`, from take-off to landing.

        The first is its take-off at its airport, and the last its landing. A sector that it enters twice in one period
        has that entry listed twice.
        """
        times = [mark + delay for mark, delay in zip(self.marks[flight.name], delays, strict=True)]
        flows, metered = self.flows_of.get(flight.name, ()), self.metered
        cells = [(_resource(name, "departure"), times[0]) for name in (flight.origin, *flows)]
        for (name, _), enters, leaves in zip(flight.route, times, times[1:], strict=False):
            if name in metered:
                cells.append((_resource(name, "entry"), enters))
            sector = _resource(name, "sector")
            for period in range(enters, leaves):
                cells.append((sector, period))
        return cells + [(_resource(name, "arrival"), times[-1]) for name in (*flows, flight.destination)]

    def cost(self, flight: Flight, delays: Delays | None) -> float:
        """What `delays` cost a flight. None stands for its cancellation."""
        if delays is None:
            return self.cancellation_cost if flight.cancellation_cost is None else flight.cancellation_cost
        if not delays[-1]:
            return 0.0
        arrival, ground = math.pow(delays[-1], 1 + self.epsilon), math.pow(delays[0], 1 + self.epsilon)
        if flight.delay_cost:
            in_the_air = flight.weight * (self.airborne_cost - 1) * (arrival - ground)
            return cost_at(flight.delay_cost, delays[-1] * self.period_minutes) + in_the_air
        return flight.weight * (self.airborne_cost * arrival - (self.airborne_cost - 1) * ground)

    def busiest(self, count: int | None = None) -> tuple[str, ...]:
        """The airports with the most scheduled arrivals, ties by code."""
        arrivals = Counter(flight.destination for flight in self.flights)
        return tuple(sorted(arrivals, key=lambda airport: (-arrivals[airport], airport))[:count])

    def with_capacities(self, capacities: Capacities) -> "Scenario":
        """The same schedule under other capacities."""
        twin = copy.copy(self)
        vars(twin).update(vars(self), capacities=capacities)
        for cached in "metered", "resources":  # nothing else that is cached depends on capacities
            vars(twin).pop(cached, None)
        return twin

    def without_connections(self) -> "Scenario":
        """The same flights, each with an aircraft of its own."""
        return replace(self, flights=tuple(replace(flight, previous=None) for flight in self.flights))

    def amended_like(self, kept: "Scenario", cancelled: Collection[str], *, connections: bool = True) -> "Scenario":
        """This scenario with what was changed in `kept`.

        That is the earliest times, cost curves and flows that this one lacks, and the links cut at `cancelled` legs.
        """
        flights = []
        for flight in self.flights:
            old = kept.by_name.get(flight.name, flight)
            if flight.previous and (not connections or (flight.previous in cancelled and old.previous is None)):
                flight = replace(flight, previous=None)
            if old.earliest and not flight.earliest:
                flight = replace(flight, earliest=old.earliest)
            if old.delay_cost and not flight.delay_cost:
                flight = replace(flight, delay_cost=old.delay_cost)
            flights.append(flight)
        added = [flow for flow in kept.flows if flow.name not in self.by_flow and flow.name not in self.airports]
        if tuple(flights) == self.flights and not added:
            return self
        return replace(self, flights=tuple(flights), flows=(*self.flows, *added))
