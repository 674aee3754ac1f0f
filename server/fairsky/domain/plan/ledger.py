"""Who owns which slot."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache, cached_property, lru_cache
from itertools import count
from operator import attrgetter
from string import ascii_uppercase
from typing import Literal, NamedTuple

from fairsky.domain.day.capacity import Cell, Resource
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.frozen import FrozenDict, fields_only, freeze, merged

Side = Literal["arrival", "departure"]
END: dict[Side, int] = {"arrival": -1, "departure": 0}
"""The mark of a flight that takes a slot on each side of an airport."""
RESERVE = "(reserve)"
"""The owner of the slots that are kept for pop-up flights."""


class Slot(NamedTuple):
    """One unit of an airport's arrival or departure capacity in one period. It is open while it has no flight."""

    name: str
    airport: str
    period: int
    owner: str
    flight: str | None = None
    held: bool = False

    @property
    def side(self) -> Side:
        """Whether the slot is for a landing, or, as in `ORD.D221915A`, for a take-off."""
        return "departure" if self.name.startswith(".D", len(self.airport)) else "arrival"

    @property
    def cell(self) -> Cell:
        """The capacity that this slot is a unit of."""
        return Resource(self.airport, self.side), self.period


@dataclass(frozen=True, repr=False)
class Ledger:
    """Every slot of one side that has been dealt, by name. Capacity that was never dealt is free, and has no entry."""

    slots: Mapping[str, Slot] = field(default_factory=dict)

    __getstate__ = fields_only

    def __post_init__(self) -> None:
        freeze(self, "slots")

    @cached_property
    def by_flight(self) -> Mapping[str, Slot]:
        """The slot of each flight that has one."""
        return FrozenDict({slot.flight: slot for slot in self.slots.values() if slot.flight})

    @cached_property
    def open(self) -> Mapping[str, Slot]:
        """The slots that have no flight, by name."""
        return FrozenDict({name: slot for name, slot in self.slots.items() if not slot.flight})

    @cached_property
    def held(self) -> Mapping[Cell, int]:
        """How many open slots are held back in each cell. Any other cell reads 0."""
        return Counter(slot.cell for slot in self.open.values() if slot.held)

    @cached_property
    def reserved(self) -> Mapping[Cell, int]:
        """How many open slots are kept for pop-up flights in each cell. Any other cell reads 0."""
        return Counter(slot.cell for slot in self.open.values() if slot.owner == RESERVE)

    def updated(self, slots: Iterable[Slot]) -> "Ledger":
        """This ledger with `slots` added, or put in the place of their namesakes."""
        new = {slot.name: slot for slot in slots}
        displaced = [self.slots[name].flight or "" for name in new if name in self.slots]
        ledger = Ledger(merged(self.slots, new))
        vars(ledger).update(  # cheaper than indexing anew
            by_flight=merged(self.by_flight, {slot.flight: slot for slot in new.values() if slot.flight}, displaced),
            open=merged(self.open, {name: slot for name, slot in new.items() if not slot.flight}, new),
        )
        return ledger

    def following(self, scenario: Scenario, delays: Mapping[str, Delays | None], side: Side = "arrival") -> "Ledger":
        """The ledger once flights fly as `delays` say. From an empty ledger, this is Stage I's deal.

        A flight that stays in its period keeps its slot. The others, in scheduled order, take an open slot of their
        own airline, else free capacity, else any open slot, a held one last. A slot that is left stays its owner's for
        as long as the capacity holds it. Every landing has a slot, and a take-off has one where it is limited.
        """
        places = _places(scenario, delays, side)
        slots = dict(self.slots)
        waiting, vacant = defaultdict(list), defaultdict(list)
        for slot in self.slots.values():
            if slot.flight and places.get(slot.flight) == (slot.airport, slot.period):
                del places[slot.flight]
            else:
                slots[slot.name] = slot._replace(flight=None)
                vacant[slot.airport, slot.period].append(slots[slot.name])
        for flight in sorted(map(scenario.by_name.__getitem__, places), key=attrgetter(side, "name")):
            waiting[places[flight.name]].append(flight)
        dealt = Counter([(slot.airport, slot.period) for slot in slots.values()] if vacant else ())

        for place in dict.fromkeys([*waiting, *vacant]):
            airport, period = place
            cell = Resource(airport, side), period
            fresh = fresh_names(scenario, cell, slots)
            if place not in vacant:
                for flight, name in zip(waiting[place], fresh, strict=False):
                    slots[name] = Slot(name, airport, period, flight.airline, flight.name)
                continue
            capacity = scenario.capacities.at(*cell)
            if capacity is None and side == "departure":
                capacity = 0  # it is no longer limited, so it has no slots
            unused = sorted(vacant[place], key=lambda slot: (slot.held, slot.owner == RESERVE))
            strangers = []
            for flight in waiting[place]:
                if own := next((slot for slot in unused if slot.owner == flight.airline and not slot.held), None):
                    unused.remove(own)
                    slots[own.name] = own._replace(flight=flight.name)
                else:
                    strangers.append(flight)
            for flight in strangers:
                if unused and capacity is not None and dealt[place] >= capacity:
                    name = unused.pop(0).name
                else:
                    name = next(fresh)
                    dealt[place] += 1
                slots[name] = Slot(name, airport, period, flight.airline, flight.name)
            for slot in unused[: 0 if capacity is None else max(0, dealt[place] - capacity)]:
                del slots[slot.name]
        return Ledger(slots)


def _places(scenario: Scenario, delays: Mapping[str, Delays | None], side: Side) -> dict[str, tuple[str, int]]:
    """The airport and period of each flight that needs a slot."""
    marks, capacities = scenario.marks, scenario.capacities
    if side == "arrival":
        return {f.name: (f.destination, marks[f.name][-1] + d[-1]) for f in scenario.flights if (d := delays[f.name])}
    airports = {name for name, kind in capacities.rates if kind == side}
    leaving = [flight for flight in scenario.flights if flight.origin in airports]
    places = {f.name: (f.origin, marks[f.name][0] + d[0]) for f in leaving if (d := delays[f.name])}
    limited = {place for place in set(places.values()) if capacities.at(Resource(place[0], side), place[1]) is not None}
    return {name: place for name, place in places.items() if place in limited}


def fresh_names(scenario: Scenario, cell: Cell, taken: Container[str]) -> Iterator[str]:
    """The slot names of a cell that are not `taken`: airport, D for a take-off, day, hour and minute, then letters."""
    (airport, side), period = cell
    stem = airport + (".D" if side == "departure" else ".") + _stamp(scenario.start, period * scenario.period_minutes)
    for index in count():
        if (name := stem + slot_letters(index)) not in taken:
            yield name


@lru_cache(maxsize=4096)
def _stamp(start: datetime, minutes: int) -> str:
    return f"{start + timedelta(minutes=minutes):%d%H%M}"


@cache
def slot_letters(index: int) -> str:
    """A to Z, then AA, AB and so on."""
    higher, last = divmod(index, 26)
    return (slot_letters(higher - 1) if higher else "") + ascii_uppercase[last]
