"""How many flights each resource takes in each period."""

import heapq
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from operator import itemgetter
from typing import Literal, NamedTuple

from fairsky.domain.frozen import freeze

Kind = Literal["arrival", "departure", "sector", "entry"]
KINDS: tuple[Kind, ...] = ("arrival", "departure", "sector", "entry")
_START = itemgetter(0)


class Resource(NamedTuple):
    """The arrivals or departures of an airport or a flow, the flights inside a sector, or those that enter it."""

    name: str
    kind: Kind

    def __str__(self) -> str:
        return f"{self.name}:{self.kind}"


Cell = tuple[Resource, int]
"""A resource in one period."""


class Rate(NamedTuple):
    """A capacity that holds in each period of `[start, end)`."""

    start: int
    end: int
    capacity: int


@dataclass(frozen=True)
class Capacities:
    """Each resource's rates, in order and without overlap. What no rate covers is unlimited.

    A closure takes whole periods. For one that begins within a period, `onsets` has the minutes into it.
    """

    rates: Mapping[Resource, tuple[Rate, ...]] = field(default_factory=dict)
    onsets: Mapping[Cell, int] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "onsets", {cell: at for cell, at in self.onsets.items() if self.at(*cell) == 0})
        freeze(self, "rates", "onsets")

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[Resource, Rate]]) -> "Capacities":
        """Capacities from rates that may overlap. A later row overrides an earlier one."""
        return cls().overridden(rows)

    def rows(self) -> Iterator[tuple[Resource, Rate]]:
        """Every rate with its resource."""
        return ((resource, rate) for resource, rates in self.rates.items() for rate in rates)

    def at(self, resource: Resource, period: int) -> int | None:
        """The capacity in one period, or None where it is unlimited."""
        rates = self.rates.get(resource, ())
        index = bisect_right(rates, period, key=_START) - 1
        return rates[index].capacity if index >= 0 and period < rates[index].end else None

    def overridden(self, rows: Iterable[tuple[Resource, Rate]]) -> "Capacities":
        """These capacities with `rows` laid over them, in order."""
        added: dict[Resource, list[Rate]] = defaultdict(list)
        for resource, rate in rows:
            added[resource].append(rate)
        merged = {resource: flatten([*self.rates.get(resource, ()), *rates]) for resource, rates in added.items()}
        onsets = {
            (resource, period): minutes
            for (resource, period), minutes in self.onsets.items()
            if not any(rate.capacity == 0 and rate.start < period < rate.end for rate in added.get(resource, ()))
        }
        return Capacities({resource: rates for resource, rates in {**self.rates, **merged}.items() if rates}, onsets)

    def lowest(self, other: "Capacities") -> "Capacities":
        """The lower of the two capacities in every period."""
        if other == self and other.onsets == self.onsets:
            return self
        lowest = Capacities.from_rows(sorted([*self.rows(), *other.rows()], key=lambda row: -row[1].capacity))
        begun = {
            cell: min(each.onsets.get(cell, 0) for each in (self, other) if each.at(*cell) == 0)
            for cell in (*self.onsets, *other.onsets)
        }
        return Capacities(lowest.rates, {cell: minutes for cell, minutes in begun.items() if minutes})

    def scaled(self, resource: Resource, start: int, end: int, share: float) -> "Capacities":
        """These capacities with only `share` of one resource left over `[start, end)`."""
        return self.overridden(
            (resource, Rate(max(rate.start, start), min(rate.end, end), share_of(rate.capacity, share)))
            for rate in self.rates.get(resource, ())
        )


def share_of(capacity: int, share: float) -> int:
    """`floor(share * capacity)` in decimal arithmetic, where 0.29 of 100 is 29 and not 28."""
    return int(Decimal(str(share)) * capacity)


def flatten(rates: list[Rate]) -> tuple[Rate, ...]:
    """Resolve overlaps in favour of the later rate, at a cost that does not depend on how long the rates last."""
    waiting = sorted(range(len(rates)), key=lambda index: -rates[index].start)
    running: list[int] = []  # negated indices, so that the latest row is on top of the heap
    flat: list[Rate] = []
    for start, end in pairwise(sorted({edge for rate in rates for edge in rate[:2]})):
        while waiting and rates[waiting[-1]].start <= start:
            heapq.heappush(running, -waiting.pop())
        while running and rates[-running[0]].end <= start:
            heapq.heappop(running)
        if running:
            capacity = rates[-running[0]].capacity
            if flat and flat[-1][1:] == (start, capacity):
                start = flat.pop().start
            flat.append(Rate(start, end, capacity))
    return tuple(flat)
