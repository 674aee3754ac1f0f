"""The trade-off between cost and one figure of unfairness."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from fairsky.domain.results.figures import figures
from fairsky.domain.results.result import Result, Sheet, Status

if TYPE_CHECKING:
    import pandas

_TOLERANCE = 1e-9
_FIGURES = ("cancelled", "reversals", "overtaking", "airline_deviation")


class Point(NamedTuple):
    """The result of a solve at one weight, with its plan's cost and its figure of unfairness."""

    weight: float
    cost: float
    figure: float
    result: Result


def non_dominated(points: Iterable[Point]) -> list[Point]:
    """The points that no other matches on both cost and figure, cheapest first. Of equal ones, the first is kept."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (round(point.cost, 6), point.figure)):
        if not kept or point.figure < kept[-1].figure - _TOLERANCE:
            kept.append(point)
    return kept


@dataclass(frozen=True)
class Frontier:
    """Plans from the cheapest to the fairest by `metric`, none of which beats another on both counts."""

    metric: str
    points: tuple[Point, ...]
    status: Status
    seconds: float

    def sheet(self) -> Sheet:
        """The table of `frontier.csv`. `extra_cost` is a share of the first point's cost."""
        columns = ["point", "metric", "weight", "cost", "extra_cost", "figure", "delay_minutes", *_FIGURES]
        columns += ["status", "objective", "bound", "gap"]
        return Sheet(columns, [self._row(number, point) for number, point in enumerate(self.points, start=1)])

    def to_frame(self) -> "pandas.DataFrame":
        """The table as a pandas data frame."""
        return self.sheet().to_frame()

    def _row(self, number: int, point: Point) -> list[Any]:
        result, least = point.result, self.points[0].cost
        counted = figures(result.plan)
        extra = round(point.cost / least - 1, 6) if least else None
        minutes = counted["delay_periods"] * result.plan.scenario.period_minutes
        return [
            *(number, self.metric, point.weight, counted["cost"], extra, round(point.figure, 6), minutes),
            *(counted[name] for name in _FIGURES),
            *(result.status, result.objective, result.bound, result.gap),
        ]
