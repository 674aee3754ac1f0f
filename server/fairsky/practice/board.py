"""A plan being changed one flight at a time, slot by slot."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from fairsky.domain.audit.rules import describe_cell
from fairsky.domain.day.capacity import Cell, Resource
from fairsky.domain.day.change import amended
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.plan.ledger import END, Side, Slot, fresh_names
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.promises import Swap
from fairsky.domain.plan.situation import Situation
from fairsky.practice.slots import Slots
from fairsky.practice.usage import Usage

STRANDED = "no slot after the earliest time reported for its aircraft"
PUSHED_OUT = "no slot within the longest delay once its queue moved back"
UNPLACED = "reinstated, but no slot is free within the longest delay"
"""The reasons of a flight that is left without a slot for now. Compression gives it one if it can."""


class Board:
    """A working copy of the plan of a situation. The plan itself is never touched.

    An open slot still takes up arrival capacity here, so a flight can get at it only through its owner's ledger entry.
    An open departure slot goes to whichever flight needs it, unless it is held. No flight may be moved to leave before
    `now`. The promises of the flights in `excuses` may give way, and the plan of a `strained` board may be overloaded.
    """

    def __init__(self, situation: Situation) -> None:
        self.situation, self.before = situation, situation.plan
        plan = situation.plan
        self.scenario, self.settings, self.now = plan.scenario, plan.settings, situation.now
        self.delays, self.cancelled_by, self.notes = dict(plan.delays), dict(plan.cancelled_by), dict(plan.notes)
        self.promises = plan.promises
        self.actuals, self.withdrawals = dict(plan.promises.actuals), dict(plan.promises.withdrawals)
        self.slots, self.usage = Slots(plan), Usage(plan)
        self.touched: set[str] = set()
        self.grounded: set[str] = set()
        """The flights that are known to be on the ground, although their time to leave has passed."""
        self.excuses: dict[str, str] = {}
        self.strained = False
        self.longest = plan.scenario.max_delay
        """The longest delay, in periods, which grows where what really happened passes it."""
        self._amended: dict[str, Flight] = {}
        self._undo: list[Callable[[Board], None]] = []
        """No entry refers to the board, or it would outlive its stage until the collector of cycles ran."""
        self._swaps: dict[str, list[Swap]] = defaultdict(list)
        for swap in sorted(plan.promises.swaps):
            for name in swap.flights:
                self._swaps[name].append(swap)

    def plan(self) -> Plan:
        """The plan as it now stands. If nothing was done, not even its clock has moved."""
        if not (self.touched or self.slots.written or self.settings != self.before.settings):
            return self.situation.before or self.before
        scenario = amended(self.scenario, self._amended)
        promises = replace(self.promises, actuals=self.actuals, withdrawals=self.withdrawals)
        longest = max((delays[-1] for name in self.touched if (delays := self.delays[name])), default=0)
        if longest > scenario.max_delay:  # only what really happened can pass it
            promises = replace(promises, longest_minutes=longest * scenario.period_minutes)
            scenario = replace(scenario, max_delay_minutes=promises.longest_minutes)
        plan = self.before.moved(
            {name: self.delays[name] for name in sorted(self.touched)},
            scenario=scenario,
            settings=self.settings,
            ledger=self.slots.ledger("arrival"),
            departures=self.slots.ledger("departure"),
            cancelled_by=self.cancelled_by,
            notes=self.notes,
            promises=promises,
        )
        left = {slot.cell for slot in self.slots.written.values() if not slot.flight}
        surplus = any(self.usage.room(cell) < len(self.slots.open(cell)) for cell in left)  # left in an overload
        return plan.with_slots() if surplus else plan

    def release(self, flights: Iterable[str]) -> None:
        """Note that the cancellation or the freeze of some flights is taken back by whoever made it."""
        self.situation = replace(self.situation, released=self.situation.released.union(flights))

    def flight(self, name: str) -> Flight:
        """A flight with what has been amended."""
        return self._amended.get(name) or self.scenario.by_name[name]

    def amend(self, name: str, **fields: Any) -> None:
        """Give a flight an earliest time, or cut or restore its connection."""
        self._amended[name] = replace(self.flight(name), **fields)
        self.touched.add(name)

    def onward(self, name: str) -> Iterator[Flight]:
        """The legs that the aircraft flies after this one."""
        while (following := self.scenario.onward.get(name)) and self.flight(following).previous:
            yield self.flight(name := following)

    def reported_gone(self, name: str) -> bool:
        """Whether an actual time says that a flight has taken off."""
        return name in self.actuals and self.actuals[name].has_left

    def has_left(self, name: str) -> bool:
        """Whether a flight took off before now."""
        if self.reported_gone(name):
            return True
        delays = self.delays[name]
        return bool(
            self.now and delays and name not in self.grounded and self.leaves(self.flight(name), delays) < self.now
        )

    def movable(self, name: str) -> bool:
        """Whether a flight may be moved for the sake of another."""
        return name not in self.settings.program.frozen and not self.has_left(name)

    def has_landed(self, name: str) -> bool:
        """Whether a flight landed before now."""
        if name in self.actuals and self.actuals[name].landed:
            return True
        flight, delays = self.flight(name), self.delays[name]
        wait = timedelta(minutes=delays[-1] * self.scenario.period_minutes) if delays else None
        return bool(self.now and wait is not None and self.has_left(name) and flight.arrival + wait < self.now)

    def can_hold(self, name: str) -> bool:
        """Whether a flight is in the air, and may be made to land later."""
        flying = self.delays[name] and self.has_left(name) and not self.has_landed(name)
        return bool(flying) and name not in self.settings.program.frozen

    def flown_cells(self, flight: Flight, delays: Delays | None) -> list[Cell]:
        """The cells of a trajectory that a flight takes whenever it lands. It has none unless it has left."""
        gone = self.has_left(flight.name)
        return [cell for cell in self.usage.cells(flight, delays) if gone and cell[0].kind != "arrival"]

    def stranded(self, name: str) -> bool:
        """Whether a flight has no slot for now, although it is meant to fly."""
        return self.notes.get(name) in (STRANDED, PUSHED_OUT, UNPLACED)

    def leaves(self, flight: Flight, delays: Delays) -> datetime:
        """When a flight takes off with `delays`."""
        return flight.departure + timedelta(minutes=delays[0] * self.scenario.period_minutes)

    def due(self, flight: Flight, side: Side = "arrival") -> int:
        """The period of a flight's scheduled landing or take-off."""
        return self.scenario.marks[flight.name][END[side]]

    def cell(self, flight: Flight, delay: int, side: Side = "arrival") -> Cell:
        """Where and when a flight lands, or takes off, with so much delay."""
        return Resource(flight.destination if side == "arrival" else flight.origin, side), self.due(
            flight, side
        ) + delay

    def is_free(self, cell: Cell) -> bool:
        """Whether a cell has capacity that no flight uses and no airline owns."""
        return self.usage.room(cell) > len(self.slots.open(cell))

    def has_own_room(self, flight: Flight, delays: Delays) -> bool:
        """Whether a flight can land with `delays` in free capacity, or in an open slot of its own airline."""
        cell = self.cell(flight, delays[-1])
        return self.is_free(cell) or any(slot.owner == flight.airline for slot in self.slots.open(cell))

    def all_held(self, flight: Flight, cell: Cell) -> bool:
        """Whether all the room in a cell is slots that a flight's rivals hold."""
        return self.usage.room(cell) <= sum(
            slot.held and slot.owner != flight.airline for slot in self.slots.open(cell)
        )

    def trajectory(self, flight: Flight, delay: int) -> Delays:
        """How a flight lands with `delay`: it waits on the ground, and no mark gets later unless the landing does."""
        old = self.delays[flight.name]
        if old and old[0] < delay <= old[-1] and flight.name not in self.grounded:
            return tuple(min(each, delay) for each in old)
        if old and delay > old[-1] and self.has_left(flight.name):
            return (*old[:-1], delay)
        return (delay,) * len(self.scenario.marks[flight.name])

    def unready(self, flight: Flight, delays: Delays) -> str:
        """What keeps a flight from flying with `delays` even if there is room, or nothing."""
        if self.reported_gone(flight.name):
            return ""
        return self._too_early(flight, delays) or self._late_aircraft(flight, delays)

    def obstacle(self, flight: Flight, delays: Delays) -> str:
        """What keeps a flight from flying with `delays` while all others stay, or nothing. Later legs are not asked."""
        if cause := self.unready(flight, delays):
            return cause
        return f"{describe_cell(self.scenario, cell)} is full" if (cell := self.full(flight, delays)) else ""

    def can_fly(self, flight: Flight, delays: Delays) -> bool:
        """Whether there is no obstacle."""
        return not (self.unready(flight, delays) or self.full(flight, delays))

    def full(self, flight: Flight, delays: Delays) -> Cell | None:
        """A cell of a trajectory that has no room for the flight."""
        own, cells = self.usage.taken(flight), self.usage.cells(flight, delays)
        for cell in cells:
            room = self.usage.room(cell)
            if cell[0].kind == "departure" and room < math.inf:
                room -= sum(slot.held for slot in self.slots.open(cell))
            if cell[0].kind == "entry":  # a route may enter a sector twice in one period
                if cells.count(cell) - own.count(cell) > max(room, 0):
                    return cell
            elif room <= 0 and cell not in own:
                return cell
        return None

    def crossings(self, flight: Flight, delays: Delays) -> list[Swap]:
        """The swaps that a flight would break with `delays`."""

        def period(name: str, side: Side) -> int | None:
            its = delays if name == flight.name else self.delays[name]
            return self.scenario.marks[name][END[side]] + its[END[side]] if its else None

        crossed = []
        for swap in self._swaps.get(flight.name, ()):
            first, second = period(swap.first, swap.side), period(swap.second, swap.side)
            if first is not None and second is not None and first > second:
                crossed.append(swap)
        return crossed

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
        """Enter a slot in its ledger."""
        old = self.slots.get(slot.name)
        self._undo.append(lambda board: board.slots.write(old) if old else board.slots.erase(slot.name))
        self.slots.write(slot)

    def lift(self, flight: Flight, note: str = "", keeping: Iterable[Cell] = ()) -> dict[Side, Slot]:
        """Take a flight out of the plan but for the cells that it is `keeping`, and return the slots that it leaves."""
        self._record(flight, None, list(keeping), note)
        left = {side: slot._replace(flight=None) for side in END if (slot := self.slots.of(flight.name, side))}
        for slot in left.values():
            self.write(slot)
        return left

    def place(
        self,
        flight: Flight,
        delays: Delays,
        slot: Slot | None = None,
        note: str = "",
        leaving: Mapping[Side, Slot] | None = None,
    ) -> dict[Side, Slot]:
        """Move a flight, and return the slots that it leaves.

        It takes the open `slot` that is given. Otherwise it takes the slot that it has in that period, else an open one
        of its own airline, else free capacity, else another's open slot, whose owner gets the one that it leaves.
        For a flight that was lifted before, `leaving` has the slots that it left then.
        """
        left = self.lift(flight) or {
            side: slot for side, slot in (leaving or {}).items() if self.slots[slot.name] == slot
        }
        for side, mark in END.items():
            cell, old = self.cell(flight, delays[mark], side), left.get(side)
            if side == "departure" and self.usage.room(cell) == math.inf:
                continue
            new = slot if slot and slot.side == side else self._choice(flight, cell, old)
            name = new.name if new else next(fresh_names(self.scenario, cell, self.slots))
            self.write(Slot(name, cell[0].name, cell[1], flight.airline, flight.name))
            if old and new and new.owner != flight.airline:
                left[side] = old._replace(owner=new.owner)
                self.write(left[side])
        self._record(flight, delays, self.usage.cells(flight, delays), note)
        return left

    def keep_names(self) -> None:
        """Give each flight that has come back to its period the slot that it had there."""
        for side, ledger in self.slots.dealt.items():
            for name in sorted(self.touched):
                old, new = ledger.by_flight.get(name), self.slots.of(name, side)
                if old and new and old.cell == new.cell and old.name != new.name:
                    self.write(self.slots[old.name]._replace(name=new.name))
                    self.write(new._replace(name=old.name))

    def checkpoint(self) -> int:
        """A point that `roll_back` can return to."""
        return len(self._undo)

    def roll_back(self, checkpoint: int) -> None:
        """Undo the moves since a checkpoint."""
        while len(self._undo) > checkpoint:
            self._undo.pop()(self)

    def _choice(self, flight: Flight, cell: Cell, left: Slot | None) -> Slot | None:
        if left and left.cell == cell:
            return left
        slots = sorted(self.slots.open(cell), key=lambda slot: (slot.owner != flight.airline, slot.held))
        if slots and slots[0].owner == flight.airline and not slots[0].held:
            return slots[0]
        if cell[0].kind == "departure":
            slots.sort(key=lambda slot: slot.held)
        return None if self.is_free(cell) or not slots else slots[0]

    def _record(self, flight: Flight, delays: Delays | None, cells: list[Cell], note: str) -> None:
        old = self.delays[flight.name], self.usage.taken(flight), self.notes.get(flight.name, "")
        self._undo.append(lambda board: board._set(flight, *old))
        self._set(flight, delays, cells, note)

    def _set(self, flight: Flight, delays: Delays | None, cells: list[Cell], note: str) -> None:
        self.usage.take(flight, cells)
        self.delays[flight.name] = delays
        self.touched.add(flight.name)
        self.notes.pop(flight.name, None)
        if note:
            self.notes[flight.name] = note

    def _too_early(self, flight: Flight, delays: Delays) -> str:
        scenario, old = self.scenario, self.before.delays[flight.name]
        if delays[0] < 0:
            return "it would land before its scheduled time"
        if delays[-1] > self.longest:
            return f"it would pass the longest delay of {scenario.max_delay_minutes} minutes"
        if delays[-1] < scenario.least_delay(flight):
            return "it would land before the earliest time that its airline reported"
        stays = old and old[0] == delays[0] and flight.name not in self.grounded
        if self.now and self.leaves(flight, delays) < self.now and not stays:
            return "it would have had to leave already"
        return ""

    def _late_aircraft(self, flight: Flight, delays: Delays) -> str:
        if flight.previous is None:
            return ""
        if (inbound := self.delays[flight.previous]) is None:
            return f"its inbound flight {flight.previous} is cancelled"
        ready = inbound[-1] - self.scenario.slack(flight)
        return f"it would leave before the aircraft of {flight.previous} is ready" if delays[0] < ready else ""
