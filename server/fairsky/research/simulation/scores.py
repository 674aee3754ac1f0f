"""How each way of planning fared in each outcome of the weather."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from fairsky.domain.frozen import freeze
from fairsky.domain.results.result import Sheet, Status

if TYPE_CHECKING:
    import pandas

Strategy = Literal["deterministic", "robust", "affine", "tree", "perfect-information"]


class Trial(NamedTuple):
    """One strategy flown through one outcome. `overload` sums the flights over capacity in every period."""

    strategy: Strategy
    outcome: int
    name: str
    probability: float
    cost: float
    cancelled: int
    airborne_minutes: int
    overload: int


class Score(NamedTuple):
    """The worst and the mean of one strategy's trials."""

    strategy: Strategy
    worst_cost: float
    mean_cost: float
    worst_cancelled: int
    mean_cancelled: float
    worst_airborne_minutes: int
    mean_airborne_minutes: float
    overloaded_outcomes: int


@dataclass(frozen=True)
class Simulation:
    """A trial for each strategy and each outcome played. `details` joins the summary."""

    trials: tuple[Trial, ...]
    status: Status = "feasible"
    seconds: float = 0.0
    details: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        freeze(self, "details")

    @property
    def scores(self) -> list[Score]:
        """A score for each strategy."""
        strategies = dict.fromkeys(trial.strategy for trial in self.trials)
        return [_score([trial for trial in self.trials if trial.strategy == strategy]) for strategy in strategies]

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        scores = [score._asdict() for score in self.scores]
        return {"status": self.status, "seconds": round(self.seconds, 3), **self.details, "strategies": scores}

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas data frame with a row per trial, as in `trials.csv`."""
        return Sheet(Trial._fields, self.trials).to_frame()


def _score(trials: list[Trial]) -> Score:
    total = sum(trial.probability for trial in trials) or 1.0
    figures: list[Any] = []
    for name in "cost", "cancelled", "airborne_minutes":
        mean = sum(getattr(trial, name) * trial.probability for trial in trials) / total
        figures += [max(getattr(trial, name) for trial in trials), round(mean, 4)]
    return Score._make([trials[0].strategy, *figures, sum(trial.overload > 0 for trial in trials)])
