"""A plan being changed one flight at a time, slot by slot."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from fairsky.domain.audit.fit import require_fit
from fairsky.domain.audit.rules import describe_cell
from fairsky.domain.day.capacity import Cell, Resource
from fairsky.domain.day.change import amended
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.plan.ledger import Slot, fresh_names
from fairsky.domain.plan.plan import Plan


class Board:
    """A working copy of a plan, as things stand at `now`. The plan itself is never touched.

    An open slot still takes up arrival capacity here, so a flight can get at it only through its owner's ledger entry.
    """

    def __init__(self, plan: Plan, now: datetime | None = None) -> None:
        self.before = require_fit(plan if plan.ledger.slots else plan.with_slots())
        self.scenario, self.settings = plan.scenario, plan.settings
        self.now = replace(plan.settings.program, now=now).now or plan.settings.program.now
        self.delays = dict(plan.delays)
        self.cancelled_by, self.notes = dict(plan.cancelled_by), dict(plan.notes)
        self.slots, self.slot_of = dict(self.before.ledger.slots), dict(self.before.ledger.by_flight)
        self.touched: set[str] = set()
        self.written: dict[str, Slot] = {}
        self._amended: dict[str, Flight] = {}
        self._load = self.before.load
        self._added: Counter[Cell] = Counter()
        self._capacities: dict[Cell, float] = {}
        self._routes: dict[tuple[str, Delays | None], list[Cell]] = {}
        self._open: dict[Cell, dict[str, Slot]] = defaultdict(dict)
        for slot in self.before.ledger.open.values():
            self._open[slot.cell][slot.name] = slot

    def plan(self) -> Plan:
        """The plan as it now stands."""
        return self.before.moved(
            {name: self.delays[name] for name in sorted(self.touched)},
            scenario=amended(self.scenario, self._amended),
            settings=self.settings,
            ledger=self.before.ledger.updated(self.written.values()),
            cancelled_by=self.cancelled_by,
            notes=self.notes,
        )

    def flight(self, name: str) -> Flight:
        """A flight with what has been amended."""
        return self._amended.get(name) or self.scenario.by_name[name]

    def amend(self, name: str, **fields: Any) -> None:
        """Give a flight an earliest time, or cut its connection."""
        self._amended[name] = replace(self.flight(name), **fields)
        self.touched.add(name)

    def onward(self, name: str) -> Iterator[Flight]:
        """The legs that the aircraft flies after this one."""
        while (following := self.scenario.onward.get(name)) and self.flight(following).previous:
            yield self.flight(name := following)

    def has_left(self, name: str) -> bool:
        """Whether a flight took off before now."""
        delays = self.delays[name]
        return bool(self.now and delays and self._leaves(self.flight(name), delays) < self.now)

    def due(self, flight: Flight) -> int:
        """The period of a flight's scheduled landing."""
        return self.scenario.marks[flight.name][-1]

    def arrival(self, flight: Flight, delay: int) -> Cell:
        """Where and when a flight lands with so much delay."""
        return Resource(flight.destination, "arrival"), self.due(flight) + delay

    @cached_property
    def arrivals(self) -> Mapping[str, list[str]]:
        """The flights bound for each airport."""
        arrivals = defaultdict(list)
        for flight in self.scenario.flights:
            arrivals[flight.destination].append(flight.name)
        return arrivals

    def open_slots(self, cell: Cell) -> list[Slot]:
        """The slots of a cell that have no flight, by name."""
        return sorted(self._open.get(cell, {}).values())

    def is_free(self, cell: Cell) -> bool:
        """Whether a cell has capacity that no flight uses and no airline owns."""
        return self._load[cell] + self._added[cell] + len(self._open.get(cell, ())) < self._capacity(cell)

    def trajectory(self, flight: Flight, delay: int) -> Delays:
        """How a flight lands with `delay`: it waits on the ground, and no mark gets later unless the landing does."""
        old = self.delays[flight.name]
        if old and old[0] < delay <= old[-1]:
            return tuple(min(each, delay) for each in old)
        if old and delay > old[-1] and self.has_left(flight.name):
            return (*old[:-1], delay)
        return (delay,) * len(self.scenario.marks[flight.name])

    def obstacle(self, flight: Flight, delays: Delays) -> str:
        """What keeps a flight from flying with `delays` while all others stay, or nothing. Later legs are not asked."""
        if cause := self._too_early(flight, delays) or self._late_aircraft(flight, delays):
            return cause
        return f"{describe_cell(self.scenario, cell)} is full" if (cell := self._full(flight, delays)) else ""

    def can_fly(self, flight: Flight, delays: Delays) -> bool:
        """Whether there is no obstacle."""
        return not (
            self._late_aircraft(flight, delays) or self._too_early(flight, delays) or self._full(flight, delays)
        )

    def misses_aircraft(self, flight: Flight) -> bool:
        """Whether a flown flight leaves before its aircraft is ready."""
        delays = self.delays[flight.name]
        return bool(delays and self._late_aircraft(flight, delays))

    def broken_connections(self, flights: Iterable[str]) -> list[str]:
        """A message for each of these flights that lands too late for its aircraft's next leg."""
        following = ((name, next(self.onward(name), None)) for name in flights)
        return [
            f"{name} would land too late for its connection to {leg.name}"
            for name, leg in following
            if leg and self.misses_aircraft(leg)
        ]

    def write(self, slot: Slot) -> None:
        """Enter a slot in the ledger."""
        self.slots[slot.name] = self.written[slot.name] = slot
        if slot.flight:
            self.slot_of[slot.flight] = slot
            self._open[slot.cell].pop(slot.name, None)
        else:
            self._open[slot.cell][slot.name] = slot

    def lift(self, flight: Flight, note: str = "") -> Slot | None:
        """Take a flight out of the plan, and return the slot that it leaves open."""
        self._added.subtract(self._cells(flight, self.delays[flight.name]))
        self._record(flight, None, note)
        if slot := self.slot_of.pop(flight.name, None):
            self.write(slot := slot._replace(flight=None))
        return slot

    def place(self, flight: Flight, delays: Delays, slot: Slot | None = None, note: str = "") -> Slot | None:
        """Move a flight into an open slot, or into free capacity, and return the slot that it leaves open."""
        left = self.lift(flight)
        self._added.update(self._cells(flight, delays))
        self._record(flight, delays, note)
        period = self.due(flight) + delays[-1]
        name = slot.name if slot else next(fresh_names(self.scenario, flight.destination, period, self.slots))
        self.write(Slot(name, flight.destination, period, flight.airline, flight.name))
        return left

    def exchange(self, slots: Mapping[str, Slot], note: str = "") -> list[str]:
        """Move flights into slots all at once, or else change nothing and return what stops them.

        Each slot must be open, or be left by one of the flights. Later legs are not asked.
        """
        flights = sorted(map(self.flight, slots), key=lambda flight: (slots[flight.name].period, flight.departure))
        trials = {f.name: self.trajectory(f, slots[f.name].period - self.due(f)) for f in flights}
        kept = [(f, self.delays[f.name], self.slot_of.get(f.name), self.notes.get(f.name, "")) for f in flights]
        entries = [self.slots[slot.name] for slot in slots.values()]
        for flight in flights:
            self.lift(flight)
        causes = []
        for flight in flights:
            slot, delays = slots[flight.name], trials[flight.name]
            if cause := self.obstacle(flight, delays):
                causes.append(f"{flight.name} cannot take {slot.name}: {cause}")
            self.place(flight, delays, slot, note)
        if causes:
            for flight, _, _, old_note in kept:
                self.lift(flight, old_note)
            for flight, old, old_slot, old_note in kept:
                if old:
                    self.place(flight, old, old_slot, old_note)
            for entry in entries:
                self.write(entry)
        return causes

    def _record(self, flight: Flight, delays: Delays | None, note: str) -> None:
        self.delays[flight.name] = delays
        self.touched.add(flight.name)
        self.notes.pop(flight.name, None)
        if note:
            self.notes[flight.name] = note

    def _capacity(self, cell: Cell) -> float:
        if cell not in self._capacities:
            capacity = self.scenario.capacities.at(*cell)
            self._capacities[cell] = math.inf if capacity is None else capacity
        return self._capacities[cell]

    def _leaves(self, flight: Flight, delays: Delays) -> datetime:
        return flight.departure + timedelta(minutes=delays[0] * self.scenario.period_minutes)

    def _too_early(self, flight: Flight, delays: Delays) -> str:
        scenario, old = self.scenario, self.before.delays[flight.name]
        if delays[0] < 0:
            return "it would land before its scheduled time"
        if delays[-1] > scenario.max_delay:
            return f"it would pass the longest delay of {scenario.max_delay_minutes} minutes"
        if delays[-1] < scenario.least_delay(flight):
            return "it would land before the earliest time that its airline reported"
        if self.now and self._leaves(flight, delays) < self.now and not (old and old[0] == delays[0]):
            return "it would have had to leave already"
        return ""

    def _late_aircraft(self, flight: Flight, delays: Delays) -> str:
        if flight.previous is None:
            return ""
        if (inbound := self.delays[flight.previous]) is None:
            return f"its inbound flight {flight.previous} is cancelled"
        ready = inbound[-1] - self.scenario.slack(flight)
        return f"it would leave before the aircraft of {flight.previous} is ready" if delays[0] < ready else ""

    def _full(self, flight: Flight, delays: Delays) -> Cell | None:
        own = self._cells(flight, self.delays[flight.name])
        for cell in self._cells(flight, delays):
            if self._load.get(cell, 0) + self._added.get(cell, 0) >= self._capacity(cell) and cell not in own:
                return cell
        return None

    def _cells(self, flight: Flight, delays: Delays | None) -> list[Cell]:
        """The cells of a trajectory, landing first: that is where most flights are stopped."""
        if (key := (flight.name, delays)) not in self._routes:
            self._routes[key] = self.scenario.cells(flight, delays)[::-1] if delays else []
        return self._routes[key]
