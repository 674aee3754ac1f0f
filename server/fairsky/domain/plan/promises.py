"""What a plan in force has promised, which every later stage keeps.

The clock and the frozen flights are in the plan's program, the fairness aims in its settings, and the airlines'
cancellations in its `cancelled_by`. `Promises` holds the rest.
"""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal, NamedTuple

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.frozen import freeze
from fairsky.domain.plan.hedge import Hedge
from fairsky.domain.plan.ledger import Side


class Actual(NamedTuple):
    """When a flight really took off and landed, and when it was last seen on the ground, as far as is reported."""

    departed: datetime | None = None
    landed: datetime | None = None
    waiting: datetime | None = None

    @property
    def has_left(self) -> bool:
        """Whether the flight is reported to have taken off."""
        return bool(self.departed or self.landed)


class Withdrawal(NamedTuple):
    """What it takes to undo a cancellation: the flight that was named in it, the slot left, and the leg cut off."""

    named: str
    slot: str = ""
    onward: str = ""


class Swap(NamedTuple):
    """While both fly, `first` lands (or takes off) in no later period than `second`, as their airline chose."""

    first: str
    second: str
    side: Side = "arrival"

    @property
    def kind(self) -> Literal["swap"]:
        """What it is called when it is broken."""
        return "swap"

    @property
    def flights(self) -> tuple[str, ...]:
        """The flights that it binds."""
        return self.first, self.second

    def words(self, scenario: Scenario) -> str:
        """The promise as a sentence."""
        return f"{self.first} {'lands' if self.side == 'arrival' else 'takes off'} ahead of {self.second}"


class Bargain(NamedTuple):
    """A flight that gained in a trade flies, and lands no later than the period `latest`."""

    flight: str
    latest: int

    @property
    def kind(self) -> Literal["bargain"]:
        """What it is called when it is broken."""
        return "bargain"

    @property
    def flights(self) -> tuple[str, ...]:
        """The flights that it binds."""
        return (self.flight,)

    def words(self, scenario: Scenario) -> str:
        """The promise as a sentence."""
        return f"{self.flight} lands before {scenario.time(self.latest + 1):%Y-%m-%d %H:%M}Z"


class Broken(NamedTuple):
    """A promise that gave way, and why. The authority's own aims have no airline and no flights."""

    kind: Literal["fairness", "weather", "bargain", "swap", "freeze"]
    airline: str
    flights: tuple[str, ...]
    promise: str
    cause: str


@dataclass(frozen=True)
class Promises:
    """The promises that a plan carries from stage to stage.

    `actuals` and `withdrawals` go by flight, and `bargains` hold the latest landing period of each flight that gained.
    What really happened may have overridden the schedule: the aircraft of the `unlinked` flights did not fly their next
    legs, and the longest delay is at least `longest_minutes`.
    """

    actuals: Mapping[str, Actual] = field(default_factory=dict)
    withdrawals: Mapping[str, Withdrawal] = field(default_factory=dict)
    swaps: frozenset[Swap] = frozenset()
    bargains: Mapping[str, int] = field(default_factory=dict)
    hedge: Hedge | None = None
    unlinked: frozenset[str] = frozenset()
    longest_minutes: int = 0

    def __post_init__(self) -> None:
        freeze(self, "actuals", "withdrawals", "bargains")

    def to_airlines(self) -> Iterator[Bargain | Swap]:
        """Every bargain and swap, in order."""
        yield from sorted(Bargain(*each) for each in self.bargains.items())
        yield from sorted(self.swaps)

    def without(self, gone: Container[Bargain | Swap]) -> "Promises":
        """These promises less some bargains and swaps."""
        bargains = {name: latest for name, latest in self.bargains.items() if Bargain(name, latest) not in gone}
        return replace(self, bargains=bargains, swaps=frozenset(swap for swap in self.swaps if swap not in gone))

    def among(self, flights: Container[str]) -> "Promises":
        """These promises, as far as they are about flights that are still in the schedule."""
        return replace(
            self.without({each for each in self.to_airlines() if any(name not in flights for name in each.flights)}),
            actuals={name: actual for name, actual in self.actuals.items() if name in flights},
            withdrawals={name: withdrawal for name, withdrawal in self.withdrawals.items() if name in flights},
        )
