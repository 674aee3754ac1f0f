"""The choices that a plan was made under, which later stages keep."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from fairsky.domain.day.capacity import Kind
from fairsky.domain.day.program import Program, spelled
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError, suggestion
from fairsky.domain.frozen import freeze


@dataclass(frozen=True)
class Scope:
    """Where order counts: landings at `airports` (None for all of them), and entries into `sectors`.

    In a later stage the `excused` flights stand in no queue: their place is no longer the planner's choice.
    """

    airports: tuple[str, ...] | None = None
    sectors: tuple[str, ...] = ()
    excused: frozenset[str] = field(default=frozenset(), repr=False)

    @classmethod
    def choose(
        cls, scenario: Scenario, airports: int | Iterable[str] | None = None, sectors: Iterable[str] = ()
    ) -> "Scope":
        """A checked scope. A number of airports means that many of the busiest, and the sectors "all" means all."""
        if isinstance(airports, int):
            if airports < 0:
                raise InputError(Fault(f"the number of airports must be 0 or more, not {airports}"))
            airports = scenario.busiest(airports)
        if sectors == "all":
            sectors = [resource.name for resource in scenario.resources if resource.kind == "sector"]
        crossed = [resource.name for resource in scenario.resources if resource.kind == "sector"]
        scope = cls(None if airports is None else spelled(airports, scenario.airports), spelled(sectors, crossed))
        faults = _unknown(scenario, scope.airports or (), "arrival") + _unknown(scenario, scope.sectors, "sector")
        if faults:
            raise InputError(*faults)
        return scope


def _unknown(scenario: Scenario, names: Iterable[str], kind: Kind) -> list[Fault]:
    noun = "sector" if kind == "sector" else "airport"
    known = {name for name, its in scenario.resources if its == kind} if kind == "sector" else scenario.airports
    return [Fault(f"unknown {noun} {name}{suggestion(name, known)}") for name in names if name not in known]


@dataclass(frozen=True)
class Settings:
    """The weight of each fairness metric, where fairness counts, whether connections hold, and what is controlled."""

    fairness: Mapping[str, float] = field(default_factory=dict)
    scope: Scope = field(default_factory=Scope)
    connections: bool = True
    program: Program = field(default_factory=Program)

    def __post_init__(self) -> None:
        freeze(self, "fairness")

    @classmethod
    def choose(
        cls,
        scenario: Scenario,
        fairness: Mapping[str, float] | None = None,
        fair_airports: int | Iterable[str] | None = None,
        fair_sectors: Iterable[str] = (),
        connections: bool = True,
        program: Program | None = None,
    ) -> "Settings":
        """Settings whose names are checked against the scenario, from the arguments of `fairsky.plan`."""
        if program:
            program.check(scenario)
        scope = Scope.choose(scenario, fair_airports, fair_sectors)
        return cls(fairness or {}, scope, connections, (program or Program()).on_day(scenario))

    def to_dict(self) -> dict[str, Any]:
        """The settings as values that JSON can hold."""
        scope = {"airports": self.scope.airports, "sectors": self.scope.sectors}
        return asdict(self) | {"scope": scope, "program": self.program.to_dict()}

    @classmethod
    def from_dict(cls, plain: Mapping[str, Any]) -> "Settings":
        """The inverse of `to_dict`."""
        airports = plain["scope"]["airports"]
        return cls(
            {name: float(weight) for name, weight in plain["fairness"].items()},
            Scope(None if airports is None else tuple(airports), tuple(plain["scope"]["sectors"])),
            bool(plain["connections"]),
            Program.from_dict(plain.get("program", {})),
        )
