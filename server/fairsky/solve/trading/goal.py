"""What makes one set of trades better than another."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from fairsky.domain.plan.offer import Objective, Offer
from fairsky.model.arrays import Flags
from fairsky.model.expression import Expr
from fairsky.model.linear import LinearProgram

TOLERANCE = 1e-5
"""Scores that are closer than this count as equal."""


class Goal:
    """A score to maximise: the worth of the executed offers, less a weight times the deviation among airlines.

    An offer is worth 1, or under `value` its share of its airline's highest value. Scaling all of one's values then
    changes nothing, and padding them with worthless offers gains nothing. Only airlines that made offers count,
    and of those not the `idle` ones, whose offers must be beyond executing.
    """

    def __init__(
        self,
        offers: Sequence[Offer],
        objective: Objective = "most",
        deviation_weight: float = 0.0,
        idle: Collection[str] = (),
    ) -> None:
        self._terms = offers, objective, deviation_weight
        airlines = {name: number for number, name in enumerate(sorted({o.airline for o in offers}.difference(idle)))}
        self._airline = np.array([airlines.get(offer.airline, 0) for offer in offers], dtype=np.int64)
        self._airlines = max(1, len(airlines))
        self._equal = objective == "equal"
        self._weight = deviation_weight if objective == "balanced" else 0.0
        self._worth = np.ones(len(offers))
        if objective == "value":
            values, highest = np.array([offer.value for offer in offers], dtype=float), np.zeros(self._airlines)
            np.maximum.at(highest, self._airline, values)
            self._worth = np.round(values / np.where(highest > 0, highest, 1.0)[self._airline], 9)
        self.counts_trades = not self._weight and bool((self._worth == 1).all())
        """Whether the score is the number of trades."""
        self.step = (self._airlines if self._equal else 1) if self.counts_trades else 0
        """Every score is a multiple of this, unless it is 0."""

    @classmethod
    def favouring(cls, offers: Sequence[Offer], airline: str) -> "Goal":
        """The most trades for one airline, whatever the others get."""
        return cls([replace(offer, value=float(offer.airline == airline)) for offer in offers], "value")

    @property
    def compares(self) -> bool:
        """Whether the score depends on how the airlines' counts compare."""
        return self._equal or bool(self._weight)

    def without(self, idle: Collection[str]) -> "Goal":
        """This goal with some airlines left out of the comparison."""
        return Goal(*self._terms, idle)

    def score(self, executed: Flags) -> float:
        """The score of a set of trades, which is minus infinity if equal counts are required and it has none."""
        counts = np.bincount(self._airline[executed], minlength=self._airlines)
        if self._equal and np.ptp(counts):
            return -math.inf
        return float(self._worth[executed].sum() - self._weight * np.abs(counts - counts.mean()).sum())

    def attainable(self, bound: float) -> float:
        """The highest score up to `bound` that some set of trades could have."""
        return float(math.floor(bound / self.step + 1e-4) * self.step) if self.step and math.isfinite(bound) else bound

    def formulate(self, formulation: LinearProgram, executed: Expr) -> Expr:
        """The score as an expression, given one that is 1 for each executed offer."""
        counts = executed.sum_by(self._airline, self._airlines)
        if self._equal:
            formulation.require(counts[1:] == counts[:-1], "equal")
            formulation.require(counts[0] == formulation.variables("each", upper=len(executed), integer=True), "each")
        if not self._weight:
            return (executed * self._worth).sum()
        trades = formulation.variables("trades", self._airlines, upper=len(executed), integer=True)
        distance = formulation.variables("deviation", self._airlines, upper=len(executed))
        formulation.require(trades == counts, "trades")
        for sign in 1, -1:
            formulation.require(sign * (trades - trades.sum() / self._airlines) <= distance, "deviation")
        return trades.sum() - self._weight * distance.sum()
