"""The best deal so far, and what is proven about it."""

import math
from typing import NamedTuple

import numpy as np

from fairsky.domain.results.result import checked_bound
from fairsky.solve.clock import Clock
from fairsky.solve.trading.book import Deal
from fairsky.solve.trading.formulation import Round
from fairsky.solve.trading.goal import TOLERANCE


class Rated(NamedTuple):
    """A deal with its score and its delay cost."""

    deal: Deal
    score: float
    cost: float


class Best:
    """Starts from no trades, which is always a valid deal. A higher score wins, and then a lower cost.

    No deal scores above `score_bound`. Once that is met, none that meets it costs less than `cost_bound`.
    """

    def __init__(self, round_: Round, clock: Clock) -> None:
        book = round_.book
        self.round, self._clock = round_, clock
        self.rated = self._rate(book.untraded)
        offers = book.whole.offers
        most = min(len(set(book.down[offers])), len(set(book.up[offers])), book.involved(offers).sum() // 2)
        self.score_bound = round_.goal.attainable(float(most))
        self.cost_bound = -math.inf

    @property
    def proven(self) -> bool:
        """Whether no deal scores higher."""
        return self.rated.score >= self.score_bound - TOLERANCE

    def offer(self, deal: Deal) -> None:
        """Take a deal if it is no worse."""
        new, old = self._rate(deal), self.rated
        if new.score > old.score + TOLERANCE or (new.score >= old.score - TOLERANCE and new.cost <= old.cost):
            self.rated, self.score_bound = new, _checked(self.score_bound, new.score)
            self._clock.report(new.score, self.score_bound)

    def prove(self, score_bound: float) -> None:
        """Record that no deal scores above a bound."""
        bound = _checked(self.round.goal.attainable(score_bound), self.rated.score)
        if bound < self.score_bound:
            self.score_bound = bound
            self._clock.report(self.rated.score, bound)

    def _rate(self, deal: Deal) -> Rated:
        cost = self.round.book.network.cost[np.arange(len(deal.timing)), deal.timing].sum()
        return Rated(deal, self.round.goal.score(deal.executed), float(cost))


def _checked(score_bound: float, score: float) -> float:
    """The score is maximised, so its bound must not lie below it."""
    return -checked_bound(-score_bound, -score)
