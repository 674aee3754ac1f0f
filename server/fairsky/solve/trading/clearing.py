"""Clears a round of trading within the time given."""

from fairsky.solve.clock import Clock
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.exact import Exact
from fairsky.solve.trading.program import Round


def clear(round_: Round, clock: Clock, gap: float, seed: int) -> tuple[Best, bool]:
    """The best deal found, and whether both its score and its cost are proven."""
    best = Best(round_, clock)
    exact = Exact(best, round_.book.whole, clock, gap)
    return best, exact.raise_score() and exact.lower_cost()
