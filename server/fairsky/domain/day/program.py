"""Which flights a traffic management program controls."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from fairsky.domain.day.advisory import Advisory, exempted
from fairsky.domain.day.airports import centres, find_airport
from fairsky.domain.day.capacity import Resource
from fairsky.domain.day.change import unknown_flight
from fairsky.domain.day.codes import Spelling, folded
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.inclusion import Inclusion, is_facility
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.day.traffic import hotspots
from fairsky.domain.errors import Fault, InputError, suggestion

NOMINAL_RATES = "flat rates just above each scheduled peak"
"""The words by which a scenario's description says that its capacities were made up to fit its schedule."""
_TIMES = ("start", "end", "now")
_MOST_NAMED = 10


def listed(names: Iterable[str]) -> tuple[str, ...]:
    """Names without blanks or repeats, from a collection or from text with commas."""
    each = names.split(",") if isinstance(names, str) else names
    return tuple(dict.fromkeys(name.strip() for name in each if name.strip()))


def spelled(names: Iterable[str], known: Iterable[str]) -> tuple[str, ...]:
    """Codes as `listed` gives them, each in the spelling that is known."""
    return listed(map(Spelling(known), listed(names)))


@dataclass(frozen=True)
class Program:
    """The places and hours under control, and the flights that are spared. The default controls every flight.

    An airport is a code like "ORD", or one side of it like "ORD:arrival". Naming no airport and no sector means all.
    Exempt are the flights named in `exempt`, those that fly for longer than `exempt_beyond_minutes`, and those that
    have left by `now`. So are those that fly farther than `exempt_beyond_miles`, in nautical miles, those that leave
    from none of the `centres`, such as "ZNY", and those outside the scope of the `advisories`, which `fairsky.restrict`
    fills in. No stage moves a `frozen` flight. Of each hour's rate, `reserve_per_hour` is kept for pop-up flights.
    With `only_congested`, naming no place means those whose capacity the schedule does not fit, if there are any.
    """

    airports: tuple[str, ...] = ()
    sectors: tuple[str, ...] = ()
    start: datetime | None = None
    end: datetime | None = None
    exempt: tuple[str, ...] = ()
    exempt_beyond_minutes: int | None = None
    frozen: tuple[str, ...] = ()
    now: datetime | None = None
    exempt_beyond_miles: int | None = None
    centres: tuple[str, ...] = ()
    reserve_per_hour: int = 0
    advisories: tuple[Advisory, ...] = ()
    only_congested: bool = False

    def __post_init__(self) -> None:
        for name in "airports", "sectors", "exempt", "frozen":
            object.__setattr__(self, name, listed(getattr(self, name)))
        object.__setattr__(self, "centres", listed(map(folded, listed(self.centres))))
        if naive := [name for name in ("start", "end", "now") if (time := getattr(self, name)) and not time.tzinfo]:
            raise InputError(*(Fault("needs a time zone", field=name) for name in naive))
        if self.start and self.end and self.end <= self.start:
            raise InputError(Fault("a program must end after it starts", field="end"))
        for name in "exempt_beyond_minutes", "exempt_beyond_miles", "reserve_per_hour":
            if (getattr(self, name) or 0) < 0:
                raise InputError(Fault("must be 0 or more", field=name))

    def to_dict(self) -> dict[str, Any]:
        """The program as values that JSON can hold."""
        times = {name: time.isoformat() for name in _TIMES if (time := getattr(self, name))}
        return asdict(self) | times | {"advisories": [advisory.to_dict() for advisory in self.advisories]}

    @classmethod
    def from_dict(cls, plain: Mapping[str, Any]) -> "Program":
        """The inverse of `to_dict`. What an earlier release did not store takes its default."""
        times = {name: datetime.fromisoformat(plain[name]) for name in _TIMES if plain.get(name)}
        advisories = tuple(map(Advisory.from_dict, plain.get("advisories", ())))
        return cls(**{**plain, **times, "advisories": advisories})

    def respelled(self, scenario: Scenario) -> "Program":
        """The program with the scenario's own spelling of each airport and sector."""
        if not (self.airports or self.sectors):
            return self
        airports, sectors = _names(scenario)
        return replace(self, airports=spelled(self.airports, airports), sectors=spelled(self.sectors, sectors))

    def on_day(self, scenario: Scenario) -> "Program":
        """The program as it applies to a scenario. Made-up capacities must not pass its delays on to other flights."""
        program = self.respelled(scenario)
        return replace(program, only_congested=True) if NOMINAL_RATES in scenario.description else program

    def check(self, scenario: Scenario) -> None:
        """Raise `InputError` for each name that the scenario lacks, and for hours in which nothing is controlled."""
        if faults := list(self.respelled(scenario)._unknown(scenario)):
            raise InputError(*faults)
        if (self.start or self.end) and not self.controlled(scenario):
            raise InputError("no flight uses the program's airports and sectors in its hours")

    def controlled(self, scenario: Scenario, delays: Mapping[str, Delays | None] | None = None) -> set[str]:
        """The flights that use the program's places in its hours: on schedule, once ready, or under `delays`."""
        named = bool(self.airports or self.sectors)
        congested = {spot.resource for spot in hotspots(scenario)} if self.only_congested and not named else set()
        if not (named or congested or self.start or self.end):
            return set(scenario.by_name)
        places = congested or set(filter(self.respelled(scenario).covers, scenario.resources))
        waiting = {name for name, each in (delays or {}).items() if not each or each[-1]} if congested else set()
        names = {resource.name for resource in places}
        en_route = any(resource.kind in ("sector", "entry") for resource in places)
        first = scenario.period(self.start) if self.start else float("-inf")
        last = scenario.period(self.end - timedelta.resolution) if self.end else float("inf")

        def uses(flight: Flight) -> bool:
            crossed = [sector for sector, _ in flight.route] if en_route else ()
            if names.isdisjoint([flight.origin, flight.destination, *crossed, *scenario.flows_of.get(flight.name, ())]):
                return False
            marks = len(scenario.marks[flight.name])
            trials = {(0,) * marks, (scenario.least_delay(flight),) * marks, (delays or {}).get(flight.name)}
            cells = (cell for trial in trials if trial for cell in scenario.cells(flight, trial))
            return any(resource in places and first <= period <= last for resource, period in cells)

        return {flight.name for flight in scenario.flights if flight.name in waiting or uses(flight)}

    def spared(self, scenario: Scenario) -> set[str]:
        """The flights that are exempt by name, by distance or by where they leave from."""
        spared = (scenario.by_name.keys() & self.exempt) | exempted(self.advisories, scenario)
        if self.exempt_beyond_miles is not None or self.centres:
            included = Inclusion(miles=self.exempt_beyond_miles, facilities=self.centres)
            spared |= {flight.name for flight in scenario.flights if not included.includes(flight)}
        if self.exempt_beyond_minutes is not None:
            longest = self.exempt_beyond_minutes * 60
            spared |= {f.name for f in scenario.flights if (f.arrival - f.departure).total_seconds() > longest}
        return spared

    def covers(self, resource: Resource) -> bool:
        """Whether a resource is among the program's places."""
        if not (self.airports or self.sectors):
            return True
        if resource.kind in ("sector", "entry"):
            return resource.name in self.sectors
        return resource.name in self.airports or str(resource) in self.airports

    def _unknown(self, scenario: Scenario) -> Iterator[str]:
        airports, sectors = _names(scenario)
        for noun, names, known in ("airport", self.airports, airports), ("sector", self.sectors, sectors):
            yield from (f"unknown {noun} {name}{suggestion(name, known)}" for name in names if name not in known)
        yield from (
            unknown_flight(scenario, name) for name in self.exempt + self.frozen if name not in scenario.by_name
        )
        for name in self.centres:
            if not is_facility(name):
                yield f"unknown centre {name}{suggestion(name, centres().values())}"
        if self.exempt_beyond_miles is not None:
            flights = map(scenario.by_name.__getitem__, self.controlled(scenario))
            ends = {code for flight in flights for code in (flight.origin, flight.destination)}
            if lost := sorted(code for code in ends if not find_airport(code)):
                yield f"a scope in miles needs the position of {', '.join(lost[:_MOST_NAMED])}, which is not known"


def _names(scenario: Scenario) -> tuple[set[str], set[str]]:
    """All that may be named as an airport, and as a sector."""
    sides = [resource for resource in scenario.resources if resource.name in scenario.airports]
    sectors = {resource.name for resource in scenario.resources if resource.kind == "sector"}
    return {*scenario.airports, *map(str, sides)}, sectors
