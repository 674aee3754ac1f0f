"""What the weather may do, and what it turns out to do."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from itertools import pairwise
from typing import Any, NamedTuple

from fairsky.domain.day.capacity import Capacities, Rate, Resource
from fairsky.domain.errors import InputError
from fairsky.domain.frozen import freeze

FOREVER = 2**40
"""A period later than any other."""


@dataclass(frozen=True)
class Weather:
    """The name of an uncertainty-set plugin, and its options as JSON-like data, in which times become ISO 8601 text.

    `source` says where the options came from, and only serves error messages.
    """

    set: str = "weather-front"
    options: Mapping[str, Any] = field(default_factory=dict)
    source: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", json.loads(json.dumps(self.options, default=_plain)))
        freeze(self, "options")


def _plain(value: object) -> object:
    if isinstance(value, date | time):
        return value.isoformat()
    raise InputError(f"the options of the weather must be JSON-like data or times, not {value!r}")


class Outcome(NamedTuple):
    """The complete capacities of one way the day can go."""

    name: str
    capacities: Capacities
    probability: float = 1.0


class Difference(NamedTuple):
    """Over `[start, end)` a resource has the capacity `first` in one place and `second` in another."""

    resource: Resource
    start: int
    end: int
    first: int | None
    second: int | None


def differences(first: Capacities, second: Capacities) -> Iterator[Difference]:
    """Wherever two sets of capacities differ, resource by resource and in order of time."""
    for resource in {**first.rates, **second.rates}:
        ours, theirs = first.rates.get(resource, ()), second.rates.get(resource, ())
        if ours != theirs:
            for start, end in pairwise(sorted({edge for rate in (*ours, *theirs) for edge in rate[:2]})):
                if (one := first.at(resource, start)) != (other := second.at(resource, start)):
                    yield Difference(resource, start, end, one, other)


def parting(first: Capacities, second: Capacities) -> int:
    """The first period in which two sets of capacities differ, or `FOREVER`."""
    return min((difference.start for difference in differences(first, second)), default=FOREVER)


def spliced(before: Capacities, period: int, after: Capacities) -> Capacities:
    """One set of capacities up to `period`, and another from then on."""
    past = [(resource, Rate(start, min(end, period), rate)) for resource, (start, end, rate) in before.rows()]
    future = [(resource, Rate(max(start, period), end, rate)) for resource, (start, end, rate) in after.rows()]
    joined = Capacities.from_rows(row for row in past + future if row[1].start < row[1].end)
    onsets = {cell: minutes for cell, minutes in before.onsets.items() if cell[1] < period}
    onsets |= {cell: minutes for cell, minutes in after.onsets.items() if cell[1] >= period}
    return Capacities(joined.rates, onsets)


class Fork(NamedTuple):
    """Some outcomes that look the same until `period`, in which they part into `groups`."""

    period: int
    groups: list[list[int]]


def forks(outcomes: Sequence[Capacities]) -> Iterator[Fork]:
    """The tree of what has been seen, from its root on. Outcomes go by their positions."""
    waiting = [list(range(len(outcomes)))]
    while waiting:
        alike = waiting.pop()
        changes = {number: list(differences(outcomes[alike[0]], outcomes[number])) for number in alike}
        period = min((change.start for listed in changes.values() for change in listed), default=None)
        if period is not None:
            groups = defaultdict(list)
            for number, listed in changes.items():
                groups[frozenset((c.resource, c.second) for c in listed if c.start == period)].append(number)
            yield Fork(period, list(groups.values()))
            waiting += groups.values()
