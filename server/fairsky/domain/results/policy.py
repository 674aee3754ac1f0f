"""What to do as the weather shows itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from fairsky.domain.audit.rules import audit
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import FOREVER, Weather, forks
from fairsky.domain.errors import AuditError
from fairsky.domain.frozen import freeze
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Sheet, Status, relative_gap

PolicyKind = Literal["tree", "affine"]
Goal = Literal["worst", "expected"]


class Branch(NamedTuple):
    """The audited plan for one outcome. Its scenario holds that outcome's capacities."""

    name: str
    probability: float
    plan: Plan


@dataclass(frozen=True, repr=False)
class Policy:
    """A way to fly `scenario` through `weather`. `observe` turns it into the plan to follow at a given time.

    `opening` is the audited plan to follow before anything is seen, and `stages` are the periods at whose start the
    policy takes in what has been seen. A tree has one of `branches` for each outcome, and its `objective` is their
    worst cost, or their mean if that was minimised. The `objective` of an affine policy is the worst case of rules
    that fly fractions of flights, so it is not the cost of any plan.
    """

    kind: PolicyKind
    scenario: Scenario
    weather: Weather
    opening: Plan
    stages: tuple[int, ...]
    status: Status
    objective: float
    bound: float | None = None
    seconds: float = 0.0
    branches: tuple[Branch, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    sheets: Mapping[str, Sheet] = field(default_factory=dict)

    def __post_init__(self) -> None:
        freeze(self, "details", "sheets")

    def __repr__(self) -> str:
        return f"<Policy {self.kind}, {self.status}: objective {self.objective:.3f}, bound {self.bound}>"

    @property
    def gap(self) -> float | None:
        """How far above the bound the objective may be, as a share of the objective."""
        return relative_gap(self.objective, self.bound)

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        return {
            "policy": self.kind,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": round(self.seconds, 3),
            "fractional": self.kind == "affine",
            "stages": [self.scenario.time(period).isoformat() for period in self.stages],
            **self.details,
        }


def history(plan: Plan, period: int) -> set[tuple[str, int, int]]:
    """All that a plan does before `period`: each flight, the number of a mark that it reaches, and its delay there."""
    return {
        (name, number, delay)
        for name, marks in plan.scenario.marks.items()
        for number, (due, delay) in enumerate(zip(marks, plan.delays[name] or (), strict=False))
        if due + delay < period
    }


def next_stage(stages: Sequence[int], period: int) -> int:
    """The first stage that knows the capacities of `period`, or `FOREVER`."""
    return min((stage for stage in stages if stage > period), default=FOREVER)


def audit_tree(branches: Sequence[Branch], stages: Sequence[int]) -> None:
    """Raise `AuditError` if a plan breaks a rule, or acts on capacities before a stage has seen them."""
    for branch in branches:
        audit(branch.plan)
    same: dict[object, Branch] = {}
    pairs = [(same.setdefault(frozenset(b.plan.scenario.capacities.rows()), b), b, FOREVER) for b in branches]
    for period, (first, *others) in forks([branch.plan.scenario.capacities for branch in branches]):
        pairs += [(branches[first[0]], branches[other[0]], next_stage(stages, period)) for other in others]
    for one, other, told in pairs:
        if one is not other and history(one.plan, told) != history(other.plan, told):
            raise AuditError(f"the plans for {one.name} and for {other.name} differ before their weather does")
