"""What an airline reports about a flight."""

import copy
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal, get_args

from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError, InputWarning, a_few, suggestion
from fairsky.domain.frozen import FrozenDict

Action = Literal["cancel", "cancel-leg", "earliest", "departed", "landed", "waiting", "reinstate"]
ACTUAL: tuple[Action, ...] = ("departed", "landed", "waiting")
"""The actions that say what really happened."""
TIMED: tuple[Action, ...] = ("earliest", *ACTUAL)
"""The actions that need a time."""
_FARTHEST = timedelta(days=1)
"""An actual time farther than this from the schedule belongs to another day's flight."""
_EARLIEST = timedelta(hours=2)
"""Hardly any flight is further ahead of its schedule."""


class OwnershipError(InputError):
    """An airline tried to touch a flight or a slot that is not its own."""


class UnflyableError(InputError):
    """A request that a capacity, a connection, a freeze or the time of day rules out."""


@dataclass(frozen=True)
class Change:
    """A cancellation, the earliest `time` at which a flight can land, or what it really did at that time.

    `cancel` takes the aircraft's later legs too. After `cancel-leg` another aircraft flies them. `reinstate` undoes
    either. `waiting` says that the flight is still on the ground. `file` and `row` say where the change was read.
    """

    flight: str
    action: Action
    time: datetime | None = None
    file: str = field(default="", compare=False, repr=False, kw_only=True)
    row: int | None = field(default=None, compare=False, repr=False, kw_only=True)

    def fault(self, cause: str, column: str = "flight") -> Fault:
        """A fault that points at this change."""
        return Fault(cause, self.file, self.row, column)

    def faults(self, scenario: Scenario) -> Iterator[Fault]:
        """What is wrong with this change under any plan of the scenario."""
        if not (flight := scenario.by_name.get(self.flight)):
            yield self.fault(unknown_flight(scenario, self.flight))
        if self.action not in get_args(Action):
            yield self.fault(f"must be one of {', '.join(get_args(Action))}, not {self.action!r}", "action")
        elif self.action in TIMED and self.time is None:
            yield self.fault(f"the {self.action} time of {self.flight} is missing", "time")
        elif self.time is not None and self.time.tzinfo is None:
            yield self.fault("needs a time zone", "time")
        elif flight and self.action in ACTUAL and abs(_ahead(self, flight)) > _FARTHEST:
            yield self.fault(f"is more than a day from the schedule of {self.flight}; check the date", "time")


def _ahead(change: Change, flight: Flight) -> timedelta:
    """How far the time of a change, if it has one, lies before the schedule."""
    due = flight.arrival if change.action in ("landed", "earliest") else flight.departure
    return due - (change.time or due)


def warn_of_early(changes: Iterable[Change], scenario: Scenario) -> None:
    """Warn of times so far ahead of the schedule that they are likely to be by another clock, or of another day."""
    early = [each for each in changes if _ahead(each, scenario.by_name[each.flight]) > _EARLIEST]
    if early:
        named = a_few(list(dict.fromkeys(each.flight for each in early)))
        cause = f"is more than {_EARLIEST.seconds // 3600} hours before the schedule, for {named}"
        warnings.warn(str(early[0].fault(f"{cause}; check the date and the zone", "time")), InputWarning, stacklevel=3)


def unknown_flight(scenario: Scenario, name: str) -> str:
    """The message for a flight that the scenario lacks."""
    alike = [known for known in scenario.by_name if known[:2].upper() == name[:2].upper()]
    return f"unknown flight {name}{suggestion(name, alike[:2000])}"


def amended(scenario: Scenario, flights: Mapping[str, Flight]) -> Scenario:
    """The scenario with some flights replaced by ones that differ only in an earliest time or a cut connection.

    Neither can make a schedule inconsistent or move a mark, so a large day is not checked and indexed again.
    """
    if not flights:
        return scenario
    twin, by_name = copy.copy(scenario), FrozenDict({**scenario.by_name, **flights})
    vars(twin).update(flights=tuple(by_name.values()), by_name=by_name, marks=scenario.marks)
    if all(flight.previous == scenario.by_name[name].previous for name, flight in flights.items()):
        vars(twin)["onward"] = scenario.onward
    return twin
