"""The choices that a plan was made under, which later stages keep."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from fairsky.domain.capacity import Kind
from fairsky.domain.errors import Fault, InputError, suggestion
from fairsky.domain.frozen import freeze
from fairsky.domain.scenario import Scenario


@dataclass(frozen=True)
class Scope:
    """Where order counts: landings at `airports` (None for all of them), and entries into `sectors`."""

    airports: tuple[str, ...] | None = None
    sectors: tuple[str, ...] = ()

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
        scope = cls(None if airports is None else _names(airports), _names(sectors))
        faults = _unknown(scenario, scope.airports or (), "arrival") + _unknown(scenario, scope.sectors, "sector")
        if faults:
            raise InputError(*faults)
        return scope


def _names(names: Iterable[str]) -> tuple[str, ...]:
    listed = names.split(",") if isinstance(names, str) else names
    return tuple(dict.fromkeys(name.strip() for name in listed if name.strip()))


def _unknown(scenario: Scenario, names: Iterable[str], kind: Kind) -> list[Fault]:
    noun = "sector" if kind == "sector" else "airport"
    known = {resource.name for resource in scenario.resources if (resource.kind == "sector") == (kind == "sector")}
    return [Fault(f"unknown {noun} {name}{suggestion(name, known)}") for name in names if name not in known]


@dataclass(frozen=True)
class Settings:
    """The weight of each fairness metric, where fairness counts, and whether aircraft connections hold."""

    fairness: Mapping[str, float] = field(default_factory=dict)
    scope: Scope = field(default_factory=Scope)
    connections: bool = True

    def __post_init__(self) -> None:
        freeze(self, "fairness")
