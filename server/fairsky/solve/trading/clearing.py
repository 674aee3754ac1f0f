"""Clears a round of trading within the time given."""

import math

import numpy as np

from fairsky.solve.clock import Clock
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.heuristics import bound_roughly, search_neighbourhoods, shortlist
from fairsky.solve.trading.solver import Solver

_CROWDED = 1500
"""Beyond so many possible offers, the simplex method is slow, and a good deal is sought before a proof."""


def clear(best: Best, clock: Clock, gap: float, seed: int) -> bool:
    """Improve on the best deal, and say whether both its score and its cost are proven."""
    whole, random = best.round.book.whole, np.random.default_rng(seed)
    searching = _share(clock, 0.94)
    if whole.offers.sum() > _CROWDED:
        part = shortlist(best, _share(searching, 0.4))
        Solver(best, part).aim(_share(searching, 0.6))
        bound_roughly(best, _share(searching, 0.5))
        search_neighbourhoods(best, searching, random)
    solver = None if searching.expired else Solver(best, whole)
    if solver and not best.proven and solver.raise_score(_share(searching, 0.8)):
        best.prove(best.rated.score)
    search_neighbourhoods(best, searching, random, patience=math.inf)
    if solver and best.proven and whole.offers.sum() <= _CROWDED:
        return solver.lower_cost(clock, gap)
    if not clock.expired:
        deal = best.rated.deal
        Solver(best, whole._replace(around=deal, offers=deal.executed, holding=False)).lower_cost(clock, gap)
    return best.proven and not clock.expired and Solver(best, whole).lower_cost(clock, gap)


def _share(clock: Clock, share: float) -> Clock:
    return clock.part(share * clock.remaining)
