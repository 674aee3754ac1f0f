"""When each flight flies."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from fairsky.domain.day.capacity import Cell
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.day.traffic import traffic
from fairsky.domain.frozen import fields_only, freeze, merged
from fairsky.domain.plan.ledger import Ledger
from fairsky.domain.plan.promises import Promises
from fairsky.domain.plan.settings import Settings


@dataclass(frozen=True, repr=False)
class Plan:
    """The delays of every flight of `scenario`, by name, with None for a cancelled one.

    `cancelled_by` holds the cancellations that somebody asked for, which no later stage undoes. `notes` holds the
    reasons that a stage gave for a flight's delay; the other reasons are read off the plan. `ledger` has the arrival
    slots and `departures` the departure slots. `promises` are what every later stage keeps.
    """

    scenario: Scenario
    delays: Mapping[str, Delays | None]
    settings: Settings = field(default_factory=Settings)
    ledger: Ledger = field(default_factory=Ledger)
    cancelled_by: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)
    promises: Promises = field(default_factory=Promises)
    departures: Ledger = field(default_factory=Ledger)

    __getstate__ = fields_only

    def __post_init__(self) -> None:
        freeze(self, "delays", "cancelled_by", "notes")

    def __repr__(self) -> str:
        return f"<Plan of {len(self.delays)} flights at cost {self.cost:.3f}>"

    @cached_property
    def cost(self) -> float:
        """The cost of all delays and cancellations."""
        return sum(self._costs.values())

    @cached_property
    def _costs(self) -> Mapping[str, float]:
        cost, delays = self.scenario.cost, self.delays
        return {name: cost(flight, delays[name]) for name, flight in self.scenario.by_name.items()}

    @cached_property
    def load(self) -> Mapping[Cell, int]:
        """How many flights use each resource in each period. A cell that nobody uses reads 0."""
        return traffic(self.scenario, self.delays)

    @property
    def known_scenario(self) -> Scenario:
        """The scenario as the authority last gave it. In a robust plan, `scenario` has the worst weather as well."""
        if not (hedge := self.promises.hedge):
            return self.scenario
        return self.scenario.with_capacities(hedge.within_reach(self.scenario.capacities, hedge.known))

    def airline_costs(self) -> dict[str, float]:
        """Each airline's cost per scheduled flight, cancellations included."""
        return {
            airline: sum([self._costs[flight.name] for flight in flights]) / len(flights)
            for airline, flights in self.scenario.by_airline.items()
        }

    def landing(self, flight: str) -> int | None:
        """The period in which a flight lands, or None if it is cancelled."""
        delays = self.delays[flight]
        return self.scenario.marks[flight][-1] + delays[-1] if delays else None

    def has_left(self, flight: str, now: datetime | None = None) -> bool:
        """Whether a flight is reported gone, or takes off before `now`, by default the time of the plan's program."""
        now, delays = now or self.settings.program.now, self.delays[flight]
        if (actual := self.promises.actuals.get(flight)) and actual.has_left:
            return True
        if now is None or delays is None:
            return False
        wait = timedelta(minutes=delays[0] * self.scenario.period_minutes)
        return self.scenario.by_name[flight].departure + wait < now

    def pinned(self, flight: str, now: datetime | None = None) -> str:
        """Why a flight may not be given another slot, or nothing if it may."""
        if flight in self.settings.program.frozen:
            return f"{flight} is frozen by the authority"
        return f"{flight} has already left" if self.has_left(flight, now) else ""

    def moved(self, delays: Mapping[str, Delays | None], note: str = "", **changes: Any) -> "Plan":
        """This plan with new delays for some flights, whose reason becomes `note`, and with other fields changed.

        The ledgers do not follow by themselves. A `scenario` among the changes must keep every schedule, route and
        cost.
        """
        delays = {name: new for name, new in delays.items() if new != self.delays[name]}
        notes = {name: old for name, old in self.notes.items() if name not in delays}
        notes |= dict.fromkeys(delays, note) if note else {}
        plan = replace(self, **{"delays": merged(self.delays, delays), "notes": notes, **changes})
        if "load" in vars(self):  # carried over, so that a small change to a large plan stays cheap
            load = Counter(self.load)
            for name, new in delays.items():
                flight, old = self.scenario.by_name[name], self.delays[name]
                load.subtract(self.scenario.cells(flight, old) if old else ())
                load.update(self.scenario.cells(flight, new) if new else ())
            vars(plan)["load"] = load
        if "cost" in vars(self):
            cost, flights = self.scenario.cost, self.scenario.by_name
            steps = (cost(flights[name], new) - cost(flights[name], self.delays[name]) for name, new in delays.items())
            vars(plan)["cost"] = max(0.0, round(self.cost + sum(steps), 9))
        return plan

    def replanned(self, delays: Mapping[str, Delays | None]) -> "Plan":
        """This plan with new delays for all flights, and the ledgers to match. A flight that stays keeps its note."""
        notes = {name: note for name, note in self.notes.items() if delays.get(name, ()) == self.delays.get(name)}
        return replace(self, delays=delays, notes=notes, **self._ledgers(delays))

    def with_slots(self) -> "Plan":
        """This plan with its ledgers brought in line with its landings and take-offs."""
        return self.moved({}, **self._ledgers(self.delays))

    def _ledgers(self, delays: Mapping[str, Delays | None]) -> dict[str, Any]:
        return {
            "ledger": self.ledger.following(self.scenario, delays),
            "departures": self.departures.following(self.scenario, delays, "departure"),
        }


def held_slots(plan: Plan) -> Mapping[Cell, int]:
    """How many open slots their owners hold back in each cell that has any, on both sides."""
    return {**plan.ledger.held, **plan.departures.held}


def soonest_delay(scenario: Scenario, flight: Flight, now: datetime | None) -> int:
    """The least ground delay with which a flight does not take off before `now`."""
    return max(0, -((flight.departure - now) // timedelta(minutes=scenario.period_minutes))) if now else 0


def withheld_slots(plan: Plan) -> Mapping[Cell, int]:
    """How many open slots are held back or kept for pop-up flights, in each cell that has any."""
    return Counter(held_slots(plan)) + Counter(plan.ledger.reserved)
