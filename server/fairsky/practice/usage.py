"""Which flights use which capacity, while a plan is being changed."""

import math
from collections import defaultdict
from functools import cached_property
from operator import itemgetter

from fairsky.domain.day.capacity import Cell
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.day.traffic import Occupants
from fairsky.domain.plan.plan import Plan


class Usage:
    """The cells that each flight has taken, starting from those of a plan. Only what is asked for is indexed."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._scenario = plan, plan.scenario
        self._taken: dict[str, list[Cell]] = {}
        self._room: dict[Cell, float] = {}
        self._routes: dict[tuple[str, Delays | None], list[Cell]] = {}
        self._newcomers: dict[Cell, set[str]] = defaultdict(set)
        """Those in each cell of the flights that have been given cells here."""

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
        for cell in self.taken(flight):
            self._room[cell] = self.room(cell) + 1
            self._newcomers[cell].discard(flight.name)
        for cell in cells:
            self._room[cell] = self.room(cell) - 1
            self._newcomers[cell].add(flight.name)
        self._taken[flight.name] = cells

    def room(self, cell: Cell) -> float:
        """How many more flights a cell can take, which is infinite if it is not limited."""
        if (room := self._room.get(cell)) is None:
            capacity = self._scenario.capacities.at(*cell)
            room = self._room[cell] = math.inf if capacity is None else capacity - self._plan.load.get(cell, 0)
        return room

    def users(self, cell: Cell) -> list[str]:
        """The flights in a cell, in the order of their scheduled arrivals."""
        flights = {flight.name: flight.arrival for flight in self._planned[cell] if flight.name not in self._taken}
        flights |= {name: self._scenario.by_name[name].arrival for name in self._newcomers.get(cell, ())}
        return [name for name, _ in sorted(flights.items(), key=itemgetter(1, 0))]

    @cached_property
    def _planned(self) -> Occupants:
        return Occupants(self._scenario, self._plan.delays)
