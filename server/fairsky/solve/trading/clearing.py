"""Clears a round of trading within the time given."""

import math
from dataclasses import dataclass

from fairsky.solve.clock import Clock
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.heuristics import bound_roughly, search_neighbourhoods, shortlist
from fairsky.solve.trading.solver import Solver


@dataclass(frozen=True)
class ClearingParameters:
    """Each share is of the time that is left when its step begins."""

    crowded: int = 1500
    """Beyond so many possible offers, the simplex method is slow, and a good deal is sought before a proof."""
    patience: int = 60
    """After so many neighbourhoods in a row without a new trade, a crowded book is solved whole."""
    searching_share: float = 0.95
    """For all but trimming the delays of the deal that is found."""
    heuristic_share: float = 0.5
    """For each quick step on a crowded book."""
    proving_share: float = 0.85
    """For proving the highest score."""


PARAMETERS = ClearingParameters()


def clear(best: Best, clock: Clock, gap: float, seed: int) -> bool:
    """Improve on the best deal, and say whether both its score and its cost are proven.

    Each step gets a share of the time that is left, so that one that does not finish leaves some for a cheaper one.
    """
    whole, searching = best.round.book.whole, _share(clock, PARAMETERS.searching_share)
    crowded = whole.offers.sum() > PARAMETERS.crowded
    if crowded and not searching.expired:
        part = shortlist(best, _share(searching, PARAMETERS.heuristic_share))
        Solver(best, part).round_off(_share(searching, PARAMETERS.heuristic_share))
        bound_roughly(best, _share(searching, PARAMETERS.heuristic_share))
        search_neighbourhoods(best, searching, seed, PARAMETERS.patience)
    solver = None if searching.expired else Solver(best, whole)
    if solver and not best.proven and solver.raise_score(_share(searching, PARAMETERS.proving_share)):
        best.prove(best.rated.score)
    search_neighbourhoods(best, searching, seed + 1, math.inf)
    if solver and best.proven and not crowded and solver.lower_cost(searching, gap):
        return True
    if not clock.expired:  # nobody should wait longer than the trades that were found require
        deal = best.rated.deal
        Solver(best, whole._replace(around=deal, offers=deal.executed, holding=False)).lower_cost(clock, gap)
    return bool(solver and best.proven and crowded and solver.lower_cost(clock, gap))


def _share(clock: Clock, share: float) -> Clock:
    return clock.part(share * clock.remaining)
