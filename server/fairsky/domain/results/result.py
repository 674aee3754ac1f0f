"""What a stage hands back."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

from fairsky.domain.errors import InternalError
from fairsky.domain.frozen import freeze
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.promises import Actual
from fairsky.domain.results.figures import airline_figures, figures
from fairsky.domain.results.reasons import reason

if TYPE_CHECKING:
    import pandas

Status = Literal["optimal", "time-limit", "interrupted", "feasible", "overloaded"]
"""Why a stage stopped. `optimal` means that the gap was reached, and `feasible` that it did not try to prove one."""

BOUND_TOLERANCE = 1e-5
"""How far rounding may lift a bound above an objective, as a share of it, or outright for an objective below 1."""


class Sheet(NamedTuple):
    """A table of results."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def to_frame(self) -> "pandas.DataFrame":
        """The table as a pandas data frame."""
        import pandas

        return pandas.DataFrame(self.rows, columns=self.columns)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """`(objective - bound) / objective`, or None where that says nothing."""
    if objective is None or bound is None:
        return None
    if objective - bound <= 1e-9:
        return 0.0
    return (objective - bound) / abs(objective) if objective else None


@overload
def checked_bound(bound: float, objective: float) -> float: ...
@overload
def checked_bound(bound: float | None, objective: float) -> float | None: ...
def checked_bound(bound: float | None, objective: float) -> float | None:
    """A lower bound, rid of any rounding error that lifts it above the objective of a known plan.

    A larger excess means that a proof is wrong, and raises `InternalError`. To check an upper bound, negate both.
    """
    if bound is None:
        return None
    if not bound <= objective + BOUND_TOLERANCE * max(1.0, abs(objective)):
        raise InternalError(
            f"a bound of {bound:.10g} was proven, yet a plan has an objective of {objective:.10g}; "
            "this is a bug in fairsky or in a plugin, so please report it with the input"
        )
    return min(bound, objective)


@dataclass(frozen=True, repr=False)
class Result:
    """An audited plan, with what is known of its quality.

    `objective` is the plan's cost plus each fairness weight times its figure, and `bound` is a proven lower bound on
    it for the whole problem, or None. `details` joins the summary, and each of `sheets` is saved as `NAME.csv`.
    """

    plan: Plan
    status: Status
    objective: float
    bound: float | None = None
    seconds: float = 0.0
    details: Mapping[str, Any] = field(default_factory=dict)
    sheets: Mapping[str, Sheet] = field(default_factory=dict)

    def __post_init__(self) -> None:
        freeze(self, "details", "sheets")

    def __repr__(self) -> str:
        return f"<Result {self.status}: objective {self.objective:.3f}, bound {self.bound}>"

    @property
    def gap(self) -> float | None:
        """How far above the bound the objective may be, as a share of the objective."""
        return relative_gap(self.objective, self.bound)

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        return {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": round(self.seconds, 3),
            **figures(self.plan),
            "airlines": airline_figures(self.plan),
            **self.details,
        }

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas data frame with a row per flight, as in `plan.csv`."""
        return plan_sheet(self.plan).to_frame()


def plan_sheet(plan: Plan) -> Sheet:
    """The table of `plan.csv`. It has columns for departure slots and actual times where the plan has any."""
    columns = ["flight", "status", "ground_delay_minutes", "arrival_delay_minutes", "sector_delay_minutes"]
    columns += ["airline", "origin", "destination", "controlled_departure", "controlled_arrival", "slot", "reason"]
    rows = list(_plan_rows(plan))
    if slots := plan.departures.by_flight:
        columns += ["departure_slot"]
        rows = [(*row, slots[row[0]].name if row[0] in slots else "") for row in rows]
    if actuals := plan.promises.actuals:
        columns += ["actual_departure", "actual_arrival"]
        rows = [(*row, *actuals.get(row[0], Actual())[:2]) for row in rows]
    return Sheet(columns, rows)


def _plan_rows(plan: Plan) -> Iterator[tuple[Any, ...]]:
    length, slots = plan.scenario.period_minutes, plan.ledger.by_flight
    spelled = cache(lambda delays: " ".join([str(delay * length) for delay in delays]))
    for flight in plan.scenario.flights:
        who, why = (flight.airline, flight.origin, flight.destination), reason(plan, flight)
        if (delays := plan.delays[flight.name]) is None:
            yield flight.name, "cancelled", None, None, "", *who, None, None, "", why
            continue
        ground, arrival = delays[0] * length, delays[-1] * length
        sectors, slot = spelled(tuple(delays[: len(flight.route)])), slots.get(flight.name)
        times = flight.departure, flight.arrival
        if arrival:
            times = times[0] + timedelta(minutes=ground), times[1] + timedelta(minutes=arrival)
        yield flight.name, "flown", ground, arrival, sectors, *who, *times, slot.name if slot else "", why
