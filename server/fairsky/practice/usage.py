"""Which flights use which capacity, while a plan is being changed."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from fairsky.domain.day.capacity import Cell, Resource
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.plan.plan import Plan


class Usage:
    """The cells that each flight has taken, starting from those of a plan. Only what is asked for is indexed."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._scenario = plan, plan.scenario
        self._taken: dict[str, list[Cell]] = {}
        self._room: dict[Cell, float] = {}
        self._routes: dict[tuple[str, Delays | None], list[Cell]] = {}
        self._users: dict[Resource, dict[int, set[str]]] = {}

    def cells(self, flight: Flight, delays: Delays | None) -> list[Cell]:
        """The cells of a trajectory, landing first: that is where most flights are stopped."""
        if (key := (flight.name, delays)) not in self._routes:
            self._routes[key] = self._scenario.cells(flight, delays)[::-1] if delays else []
        return self._routes[key]

    def taken(self, flight: Flight) -> list[Cell]:
        """The cells that a flight has now."""
        taken = self._taken.get(flight.name)
        return self.cells(flight, self._plan.delays[flight.name]) if taken is None else taken

    def take(self, flight: Flight, cells: list[Cell]) -> None:
        """Give a flight these cells in place of those that it has."""
        for resource, period in self.taken(flight):
            self._room[resource, period] = self.room((resource, period)) + 1
            if resource in self._users:
                self._users[resource][period].discard(flight.name)
        for resource, period in cells:
            self._room[resource, period] = self.room((resource, period)) - 1
            if resource in self._users:
                self._users[resource][period].add(flight.name)
        self._taken[flight.name] = cells

    def room(self, cell: Cell) -> float:
        """How many more flights a cell can take, which is infinite if it is not limited."""
        if (room := self._room.get(cell)) is None:
            capacity = self._scenario.capacities.at(*cell)
            room = self._room[cell] = math.inf if capacity is None else capacity - self._plan.load.get(cell, 0)
        return room

    def users(self, cell: Cell) -> list[str]:
        """The flights in a cell, in the order of their scheduled arrivals."""
        resource, period = cell
        if resource not in self._users:
            users = self._users[resource] = defaultdict(set)
            for flight in self._passing(resource):
                for when in self._periods(flight, resource):
                    users[when].add(flight.name)
        return sorted(self._users[resource][period], key=lambda name: (self._scenario.by_name[name].arrival, name))

    def _periods(self, flight: Flight, resource: Resource) -> list[int]:
        """When a passing flight uses a resource. For one that stands as planned, no other cell is worked out."""
        if flight.name in self._taken:
            return [period for used, period in self._taken[flight.name] if used == resource]
        delays = self._plan.delays[flight.name]
        return self._scenario.periods_at(resource, flight, delays) if delays else []

    def _passing(self, resource: Resource) -> tuple[Flight, ...] | list[Flight]:
        if resource.kind in ("sector", "entry"):
            return self._by_sector[resource.name]
        return self._scenario.by_flow.get(resource.name) or self._by_airport[resource]

    @cached_property
    def _by_airport(self) -> Mapping[tuple[str, str], list[Flight]]:
        flights = defaultdict(list)
        for flight in self._scenario.flights:
            flights[flight.origin, "departure"].append(flight)
            flights[flight.destination, "arrival"].append(flight)
        return flights

    @cached_property
    def _by_sector(self) -> Mapping[str, list[Flight]]:
        flights = defaultdict(list)
        for flight in self._scenario.flights:
            for sector, _ in flight.route:
                flights[sector].append(flight)
        return flights
