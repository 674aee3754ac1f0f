"""A scenario as flat arrays."""

import copy
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from fairsky.domain.day.capacity import Capacities, Resource
from fairsky.domain.day.curve import cost_at
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.day.weather import differences
from fairsky.model.arrays import Flags, Floats, Ints

UNLIMITED = 2**30


class Stays(NamedTuple):
    """Each takes a unit of `resource` from the period of the mark `enter` until `lag` periods after that of `leave`.

    A take-off, a landing or an entry has one mark as both, and a lag of 1. A stay in a sector has no lag.
    """

    resource: Ints
    enter: Ints
    leave: Ints
    lag: Ints


class Network:
    """Flights are numbered in the scenario's order, and their marks are numbered end to end.

    A plan is a *timing*: one delay per mark, in periods. A cancelled flight has the delay `cancelled`, one more than
    the longest, at all its marks.

    Per flight: `takeoff` and `landing` (its first and last mark), `origin` and `destination` (indices into
    `resources`), `previous` (-1 for none), `slack`, `least_delay`, `airline` (an index into `airlines`).
    Per mark: `flight`, `due` (the scheduled period), `sector` (the one entered, or -1).
    Flows and entries are *further uses*, in the order of their marks: `use_flight` takes one unit of `use_resource` in
    the period in which `use_mark` happens.
    `legs` lists the flights aircraft by aircraft, and `aircraft` holds where each aircraft's legs begin.
    `capacity[resource, period - first_period]` is `UNLIMITED` where no rate holds.
    `cost[mark, delay]`, summed over the marks, is the cost of a timing.
    """

    def __init__(self, scenario: Scenario) -> None:
        flights = scenario.flights
        self.scenario = scenario
        self.cancelled = scenario.max_delay + 1
        self.index = {flight.name: number for number, flight in enumerate(flights)}
        self.resources = scenario.resources
        self.resource_index = {resource: number for number, resource in enumerate(self.resources)}
        self.airlines = tuple(scenario.by_airline)

        counts = np.array([len(marks) for marks in scenario.marks.values()])
        self.landing: Ints = np.cumsum(counts) - 1
        self.takeoff: Ints = self.landing - counts + 1
        self.flight: Ints = np.repeat(np.arange(len(flights)), counts)
        self.due: Ints = np.fromiter(chain.from_iterable(scenario.marks.values()), dtype=np.int64)
        arrivals, departures, sectors = (
            {name: number for (name, its), number in self.resource_index.items() if its == kind}
            for kind in ("arrival", "departure", "sector")
        )
        routes = ([*([sectors[name] for name, _ in flight.route] or [-1]), -1] for flight in flights)
        self.sector: Ints = np.fromiter(chain.from_iterable(routes), dtype=np.int64)
        self.origin: Ints = np.array([departures[f.origin] for f in flights])
        self.destination: Ints = np.array([arrivals[f.destination] for f in flights])
        airlines = {airline: number for number, airline in enumerate(self.airlines)}
        self.airline: Ints = np.array([airlines[flight.airline] for flight in flights])
        self.previous: Ints = np.array([self.index[f.previous] if f.previous else -1 for f in flights])
        self.slack: Ints = np.array([scenario.slack(flight) for flight in flights])
        self.least_delay: Ints = np.array([scenario.least_delay(flight) for flight in flights])
        self.use_mark, self.use_resource = self._further_uses()
        self.use_flight: Ints = self.flight[self.use_mark]

        legs: list[int] = []
        starts = []
        for flight in flights:
            name = None if flight.previous else flight.name
            starts += [len(legs)] if name else []
            while name:
                legs.append(self.index[name])
                name = scenario.onward.get(name)
        self.legs: Ints = np.array(legs)
        self.aircraft: Ints = np.array([*starts, len(legs)])
        self.aircraft_of: Ints = np.repeat(np.arange(len(starts)), np.diff(self.aircraft))[np.argsort(self.legs)]

        self.first_period = int(self.due.min())
        self.periods = int(self.due.max()) + self.cancelled - self.first_period
        self.capacity = self._capacity()
        self.cost = self._cost()

    def _further_uses(self) -> tuple[Ints, Ints]:
        marks, resources = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)]
        for number, (name, kind) in enumerate(self.resources):
            if kind == "entry":
                marks.append(np.flatnonzero(self.sector == self.resource_index[Resource(name, "sector")]))
            elif kind != "sector" and name in self.scenario.by_flow:
                ends = self.takeoff if kind == "departure" else self.landing
                marks.append(ends[self.numbers(self.scenario.by_flow[name])])
            else:
                continue
            resources.append(np.full(len(marks[-1]), number))
        order = np.argsort(np.concatenate(marks), kind="stable")
        return np.concatenate(marks)[order], np.concatenate(resources)[order]

    def _capacity(self) -> Ints:
        capacity = np.full((len(self.resources), self.periods), UNLIMITED, dtype=np.int64)
        for resource, (start, end, rate) in self.scenario.capacities.rows():
            if resource in self.resource_index:
                span = slice(max(start - self.first_period, 0), max(end - self.first_period, 0))
                capacity[self.resource_index[resource], span] = min(rate, UNLIMITED)
        return capacity

    def _cost(self) -> Floats:
        scenario = self.scenario
        usual = np.outer([f.weight for f in scenario.flights], np.arange(self.cancelled) ** (1.0 + scenario.epsilon))
        cost = np.zeros((len(self.due), self.cancelled + 1))
        cost[self.takeoff, :-1] = (1 - scenario.airborne_cost) * usual
        cost[self.landing, :-1] = scenario.airborne_cost * usual
        minutes = range(0, self.cancelled * scenario.period_minutes, scenario.period_minutes)
        costs_along = cache(lambda curve: np.array([cost_at(curve, late) for late in minutes]))
        for number, flight in enumerate(scenario.flights):
            if flight.delay_cost:
                in_the_air = (scenario.airborne_cost - 1) * usual[number]
                cost[self.landing[number], :-1] = costs_along(flight.delay_cost) + in_the_air
        cost[self.landing, -1] = [scenario.cost(flight, None) for flight in scenario.flights]
        return cost

    @cached_property
    def minutes(self) -> Floats:
        """The scheduled time of each mark, in minutes from the scenario's start."""
        flights, start = self.scenario.flights, self.scenario.start
        minutes: Floats = np.array([(flight.departure - start).total_seconds() / 60 for flight in flights])[self.flight]
        minutes[self.sector >= 0] += [entry for flight in flights for _, entry in flight.route]
        minutes[self.landing] = [(flight.arrival - start).total_seconds() / 60 for flight in flights]
        return minutes

    def period_costs(self) -> Floats:
        """About what a period of ground delay costs each flight: its weight, or its own curve's mean slope."""
        longest, length = max(1, self.cancelled - 1), self.scenario.period_minutes
        flights = self.scenario.flights
        return np.array(
            [cost_at(f.delay_cost, longest * length) / longest if f.delay_cost else f.weight for f in flights]
        )

    def stays(self) -> Stays:
        """Every use of a resource by a flight."""
        entries = np.flatnonzero(self.sector >= 0)
        moments = np.concatenate([self.takeoff, self.landing, self.use_mark])
        resources = np.concatenate([self.origin, self.destination, self.use_resource, self.sector[entries]])
        enter, leave = np.concatenate([moments, entries]), np.concatenate([moments, entries + 1])
        return Stays(resources, enter, leave, (enter == leave).astype(np.int64))

    def numbers(self, flights: Iterable[Flight | str]) -> Ints:
        """The numbers of flights, given as objects or by name."""
        return np.array([self.index[f if isinstance(f, str) else f.name] for f in flights], dtype=np.int64)

    def flags(self, flights: Iterable[str]) -> Flags:
        """A flag for each of the named flights that the network has."""
        flags = np.zeros(len(self.takeoff), dtype=bool)
        flags[self.numbers(name for name in flights if name in self.index)] = True
        return flags

    def names(self, flights: Flags) -> list[str]:
        """The names of the flagged flights."""
        return [self.scenario.flights[number].name for number in np.flatnonzero(flights)]

    def timing(self, delays: Mapping[str, Delays | None]) -> Ints:
        """A plan's delays as a timing. A flight that `delays` lacks counts as cancelled."""
        flat = (delays.get(name) or (self.cancelled,) * len(marks) for name, marks in self.scenario.marks.items())
        return np.fromiter(chain.from_iterable(flat), dtype=np.int64)

    def delays(self, timing: Ints) -> dict[str, Delays | None]:
        """A timing as a plan's delays."""
        flat, edges = timing.tolist(), pairwise([*self.takeoff.tolist(), len(timing)])
        return {
            name: None if flat[first] == self.cancelled else tuple(flat[first:end])
            for name, (first, end) in zip(self.index, edges, strict=True)
        }

    def holds(self, timing: Ints) -> Flags:
        """The marks just before which a timing holds a flight in the air."""
        holding: Flags = (np.diff(timing, prepend=0) > 0) & (np.diff(self.flight, prepend=-1) == 0)
        return holding

    def load(self, timing: Ints) -> Ints:
        """The flights in each cell, shaped like `capacity`."""
        flown, at = timing < self.cancelled, self.due + timing - self.first_period

        def count(resources: Ints, marks: Ints) -> Ints:
            cells = (resources * self.periods + at[marks])[flown[marks]]
            return np.bincount(cells, minlength=self.capacity.size).reshape(self.capacity.shape)

        entries = np.flatnonzero(self.sector >= 0)
        inside = np.cumsum(count(self.sector[entries], entries) - count(self.sector[entries], entries + 1), axis=1)
        at_airports = count(self.origin, self.takeoff) + count(self.destination, self.landing)
        load: Ints = inside + at_airports + count(self.use_resource, self.use_mark)
        return load


def under(network: Network, capacities: Capacities) -> Network:
    """The same network under other capacities. It shares all else with the first."""
    twin = copy.copy(network)
    twin.scenario, twin.capacity = network.scenario.with_capacities(capacities), network.capacity.copy()
    for resource, start, end, _, rate in differences(network.scenario.capacities, capacities):
        if resource in network.resource_index:
            span = slice(max(start - network.first_period, 0), max(end - network.first_period, 0))
            twin.capacity[network.resource_index[resource], span] = UNLIMITED if rate is None else min(rate, UNLIMITED)
    return twin
