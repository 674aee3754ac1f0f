"""Who owns which arrival slot."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import count
from operator import attrgetter
from string import ascii_uppercase
from typing import NamedTuple

from fairsky.domain.day.capacity import Cell, Resource
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.frozen import FrozenDict, fields_only, freeze


class Slot(NamedTuple):
    """One unit of an airport's arrival capacity in one period. It is open while it has no flight."""

    name: str
    airport: str
    period: int
    owner: str
    flight: str | None = None
    held: bool = False

    @property
    def cell(self) -> Cell:
        """The capacity that this slot is a unit of."""
        return Resource(self.airport, "arrival"), self.period


@dataclass(frozen=True, repr=False)
class Ledger:
    """Every slot that has been dealt, by name. Capacity that was never dealt is free, and has no entry."""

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

    def updated(self, slots: Iterable[Slot]) -> "Ledger":
        """This ledger with `slots` added, or put in the place of their namesakes."""
        new = {slot.name: slot for slot in slots}
        by_flight, vacant = dict(self.by_flight), dict(self.open)
        for name in new.keys() & self.slots.keys():
            by_flight.pop(self.slots[name].flight or "", None)
            vacant.pop(name, None)
        by_flight |= {slot.flight: slot for slot in new.values() if slot.flight}
        vacant |= {name: slot for name, slot in new.items() if not slot.flight}
        ledger = Ledger({**self.slots, **new})
        vars(ledger).update(by_flight=FrozenDict(by_flight), open=FrozenDict(vacant))  # cheaper than indexing anew
        return ledger

    def following(self, scenario: Scenario, delays: Mapping[str, Delays | None]) -> "Ledger":
        """The ledger once flights land as `delays` say. From an empty ledger, this is Stage I's deal.

        A flight that stays in its period keeps its slot. The others, in scheduled order, take an open slot of their
        own airline, else free capacity, else any open slot, a held one last. A slot that is left stays its owner's for
        as long as the capacity holds it.
        """
        landings: dict[str, tuple[str, int]] = {
            flight.name: (flight.destination, scenario.marks[flight.name][-1] + delay[-1])
            for flight in scenario.flights
            if (delay := delays[flight.name])
        }
        slots = dict(self.slots)
        waiting, vacant = defaultdict(list), defaultdict(list)
        for slot in self.slots.values():
            if slot.flight and landings.get(slot.flight) == (slot.airport, slot.period):
                del landings[slot.flight]
            else:
                slots[slot.name] = slot._replace(flight=None)
                vacant[slot.airport, slot.period].append(slots[slot.name])
        for flight in sorted(map(scenario.by_name.__getitem__, landings), key=attrgetter("arrival", "name")):
            waiting[landings[flight.name]].append(flight)
        dealt: dict[tuple[str, int], int] = defaultdict(int)
        for slot in slots.values():
            dealt[slot.airport, slot.period] += 1

        for place in dict.fromkeys([*waiting, *vacant]):
            airport, period = place
            capacity = scenario.capacities.at(Resource(airport, "arrival"), period)
            unused = sorted(vacant[place], key=lambda slot: slot.held)
            strangers = []
            for flight in waiting[place]:
                if own := next((slot for slot in unused if slot.owner == flight.airline and not slot.held), None):
                    unused.remove(own)
                    slots[own.name] = own._replace(flight=flight.name)
                else:
                    strangers.append(flight)
            fresh = fresh_names(scenario, airport, period, slots)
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


def fresh_names(scenario: Scenario, airport: str, period: int, taken: Container[str]) -> Iterator[str]:
    """The slot names of a period that are not `taken`: airport, then day, hour and minute, then letters."""
    time = scenario.time(period)
    stem = f"{airport}.{time.day:02}{time.hour:02}{time.minute:02}"
    return (name for index in count() if (name := stem + slot_letters(index)) not in taken)


@cache
def slot_letters(index: int) -> str:
    """A to Z, then AA, AB and so on."""
    higher, last = divmod(index, 26)
    return (slot_letters(higher - 1) if higher else "") + ascii_uppercase[last]
