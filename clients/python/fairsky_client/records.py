"""What the server tells, as plain immutable values. Times are in UTC, and what is hidden or unset is None or empty.

Each record has the fields of the message of the same name in the protos, where they are described.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal, TypeVar

from fairsky_client.errors import RemoteError

_Item = TypeVar("_Item")


class Listing(list[_Item]):
    """A list that was read at one `revision` of its program."""

    def __init__(self, items: Iterable[_Item] = (), revision: int = 0) -> None:
        super().__init__(items)
        self.revision = revision


@dataclass(frozen=True)
class Token:
    """A caller's identity. Only a token that has just been issued has its `secret`."""

    id: str
    role: Literal["authority", "airline"]
    airline: str
    create_time: datetime
    revoke_time: datetime | None
    secret: str = field(default="", repr=False)


@dataclass(frozen=True)
class Plugin:
    """A plugin that is installed on the server."""

    kind: Literal["fairness-metric", "trading-model", "uncertainty-set"]
    name: str
    package: str
    description: str


@dataclass(frozen=True)
class SectorEntry:
    """A sector, and how long after take-off it is entered."""

    sector: str
    after: timedelta


@dataclass(frozen=True)
class CostPoint:
    """What it costs to land so many `minutes` late."""

    minutes: float
    cost: float


@dataclass(frozen=True)
class Flow:
    """A group of flights that a capacity may name. Each list holds codes or shell patterns, and empty means all."""

    name: str
    origins: tuple[str, ...] = ()
    destinations: tuple[str, ...] = ()
    airlines: tuple[str, ...] = ()


@dataclass(frozen=True)
class Flight:
    """One leg of the published schedule."""

    name: str
    airline: str
    origin: str
    destination: str
    departure: datetime
    arrival: datetime
    previous: str = ""
    turnaround: timedelta | None = None
    route: tuple[SectorEntry, ...] = ()
    weight: float | None = None
    cancellation_cost: float | None = None
    earliest: datetime | None = None
    delay_cost: tuple[CostPoint, ...] = ()


@dataclass(frozen=True)
class Promise:
    """What a plan has promised an airline, or an aim of the authority's. One that was broken has a `cause`."""

    kind: str
    airline: str
    flights: tuple[str, ...]
    promise: str
    cause: str


@dataclass(frozen=True, kw_only=True)
class PlannedFlight(Flight):
    """A flight with its place in a plan. It has no `status` before the first plan."""

    status: Literal["flown", "cancelled"] | None
    ground_delay: timedelta | None
    arrival_delay: timedelta | None
    sector_delays: tuple[timedelta, ...]
    controlled_departure: datetime | None
    controlled_arrival: datetime | None
    slot: str
    reason: str
    promises: tuple[Promise, ...] = ()
    departure_slot: str = ""
    actual_departure: datetime | None = None
    actual_arrival: datetime | None = None


@dataclass(frozen=True)
class Slot:
    """One landing or take-off at an airport in the period that begins at `time`. It is open with no `flight`."""

    name: str
    airport: str
    time: datetime
    owner: str
    flight: str
    held: bool


@dataclass(frozen=True)
class Capacity:
    """How many flights a resource takes in each period of `[start, end)`, or else in each `per_minutes`."""

    resource: str
    kind: Literal["arrival", "departure", "sector", "entry"]
    start: datetime
    end: datetime
    capacity: int
    per_minutes: int | None = None


@dataclass(frozen=True)
class Advisory:
    """The `text` of an FAA advisory, as it was published. Messages call it `source`."""

    text: str
    source: str = ""


@dataclass(frozen=True, kw_only=True)
class ControlScope:
    """The airports, sectors and hours under control, and the flights that are exempt."""

    airports: tuple[str, ...] = ()
    sectors: tuple[str, ...] = ()
    start: datetime | None = None
    end: datetime | None = None
    now: datetime | None = None
    longest_flight: timedelta | None = None
    exempt_flights: tuple[str, ...] = ()
    exempt_beyond_miles: int | None = None
    centres: tuple[str, ...] = ()
    reserve_per_hour: int = 0


@dataclass(frozen=True)
class ScenarioSettings:
    """The periods and costs of a day."""

    start: datetime
    period: timedelta
    max_delay: timedelta
    airborne_cost: float | None
    epsilon: float | None
    cancellation_cost: float | None
    description: str


@dataclass(frozen=True)
class AirlineTotals:
    """One airline's share of a plan."""

    airline: str
    flights: int
    cancelled: int
    delay: timedelta
    on_time: int
    cost: float | None


@dataclass(frozen=True)
class Totals:
    """The figures of a plan."""

    flights: int
    cancelled: int
    delay: timedelta
    airborne_delay: timedelta
    reversals: int
    overtaking: int
    cost: float | None
    airlines: tuple[AirlineTotals, ...]


@dataclass(frozen=True)
class Program:
    """A scenario and its plan, at one revision. It has no `totals` before the first plan."""

    name: str
    revision: int
    create_time: datetime
    settings: ScenarioSettings
    totals: Totals | None
    flights: int
    airlines: tuple[str, ...]
    fairness: Mapping[str, float]
    flows: tuple[Flow, ...] = ()


@dataclass(frozen=True)
class Change:
    """What an airline reports of a flight. `cancel-leg` leaves the later legs to another aircraft."""

    flight: str
    action: Literal["cancel", "cancel-leg", "earliest", "departed", "landed", "waiting", "reinstate"]
    time: datetime | None = None


@dataclass(frozen=True)
class Move:
    """How a revision changed one flight."""

    flight: str
    airline: str
    arrival_before: datetime | None
    arrival_after: datetime | None
    slot_before: str
    slot_after: str


@dataclass(frozen=True)
class Event:
    """Who did what to a program. `moves` lists the first 1,000 of the `moved` flights."""

    sequence: int
    revision: int
    kind: Literal["revision", "round-opened", "round-closed", "round-cleared", "round-failed"]
    time: datetime
    actor: str
    action: str
    description: str
    moved: int
    moves: tuple[Move, ...]
    round: int
    broken_promises: tuple[Promise, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """The program's revision after a change, and the change itself unless it left everything as it was."""

    revision: int
    event: Event | None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Offer:
    """`down_flight` may land as late as `down_latest`, if `up_flight` lands by `up_latest`.

    Each limit stands for the whole period that holds it. The server fills in `airline`, `state` and `reason`.
    """

    name: str
    down_flight: str
    down_latest: datetime
    up_flight: str
    up_latest: datetime
    value: float | None = None
    airline: str = ""
    state: Literal["pending", "executed", "declined", "lapsed"] | None = None
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class TradingRules:
    """How a round is cleared. What is left out takes the server's default."""

    model: str = ""
    objective: Literal["most", "equal", "balanced", "value"] | None = None
    deviation_weight: float | None = None
    max_new_reversals: int | None = None
    pin_landings_only: bool = False
    time_limit: timedelta | None = None


@dataclass(frozen=True)
class Account:
    """What a round did for an airline."""

    airline: str
    trades: int
    delay_before: timedelta
    delay_after: timedelta
    on_time_before: int
    on_time_after: int


@dataclass(frozen=True)
class Round:
    """A trading round. An airline counts only its own `offers`, and sees only its own account."""

    number: int
    state: Literal["open", "closed", "cleared", "failed"]
    deadline: datetime
    rules: TradingRules
    offers: int
    trades: int
    accounts: tuple[Account, ...]
    operation: str
    cleared_revision: int


@dataclass(frozen=True)
class Progress:
    """How far a solve has come."""

    elapsed: timedelta
    best: float | None
    bound: float | None
    gap: float | None


@dataclass(frozen=True)
class Result:
    """What a solve's plan is worth. `summary` holds all that its `summary.json` does."""

    status: Literal["optimal", "time-limit", "interrupted", "feasible", "overloaded"]
    objective: float
    bound: float | None
    gap: float | None
    totals: Totals
    summary: Mapping[str, Any] = field(repr=False)
    broken_promises: tuple[Promise, ...] = ()


@dataclass(frozen=True)
class Operation:
    """A solve. It has one result as a rule, and one for each point of a frontier or outcome of a policy."""

    id: str
    program: str
    action: str
    state: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    base_revision: int
    create_time: datetime
    end_time: datetime | None
    progress: Progress | None
    error: RemoteError | None
    results: tuple[Result, ...]
    published_revision: int
    attempts: int
    warnings: tuple[str, ...]
    summary: Mapping[str, Any] | None = field(repr=False)
    understood: tuple[str, ...] = ()
