"""Solves a problem with precedences by searches that know none."""

from collections.abc import Callable
from dataclasses import replace

from fairsky.model.arrays import Ints
from fairsky.model.precedence import NO_PRECEDENCES
from fairsky.model.window import Window
from fairsky.solve.incumbent import Incumbent

Search = Callable[[Incumbent], None]
_FREE_SHARE, _PARTED_SHARE = 1 / 3, 2 / 3
"""The parts of the time that is left for the search without precedences, and for each one in a parted window."""


class _Relay(Incumbent):
    """The incumbent of a search without precedences in some window. It passes every plan on to the real one."""

    def __init__(self, best: Incumbent, window: Window, share: float) -> None:
        problem = replace(best.problem, window=window, precedences=NO_PRECEDENCES)
        super().__init__(problem, best.clock.part(share * best.clock.remaining), best.gap)
        self._best, self.enough = best, best.enough
        self.offer(best.timing)

    def offer(self, timing: Ints | None) -> bool:
        self._best.offer(timing)
        return super().offer(timing)


def solve_in_order(best: Incumbent, search: Search) -> None:
    """Ignore the precedences for a bound, and then search windows that cannot cross them for a plan.

    The first such window lies round the free plan, with the periods of its crossed pairs exchanged, and the second
    round the best plan so far. Any time that is left goes to the whole problem, where only SCIP sees the precedences.
    """
    window, precedences = best.problem.window, best.problem.precedences
    free = _Relay(best, window, _FREE_SHARE)
    search(free)
    best.prove(free.bound)
    for guide in free, best:
        if guide.timing is not None and not best.done:
            search(_Relay(best, precedences.around(window, guide.timing), _PARTED_SHARE))
    if not best.done:
        search(best)
