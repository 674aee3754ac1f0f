"""Improves the plan of some long queues by having SCIP re-solve a stretch of them, with the rest fixed."""

from dataclasses import replace

import numpy as np

from fairsky.model.arrays import Ints
from fairsky.model.monotone import Model
from fairsky.model.pairs import Pairs
from fairsky.model.window import Window
from fairsky.plugins.fairness import Queues
from fairsky.solve.clock import Clock
from fairsky.solve.exact import solve_window
from fairsky.solve.local.guide import Guide
from fairsky.solve.problem import Problem

_FREEDOMS = (0.02, 0), (0.25, 0), (0.5, 1), (0.1, 0)
"""For each attempt in turn: the share of each flight that is ignored at both ends of the guide's delays, and by how
many periods the rest is widened."""
_ROWS_PER_FLIGHT = 6
"""The most rows for pairs in a stretch, for each flight in the queues. SCIP's time grows much faster than these."""
_SHRINK = 0.7
_ROOT_ONLY = {
    "limits/nodes": 1,
    "separating/maxroundsroot": 0,
    "presolving/maxrestarts": 0,
    "branching/pscost/priority": 10**6,  # spares the strong branching for a tree that is never searched
}


class Stretches:
    """Frees the aircraft that land nearest to some time, as many of them as SCIP can take quickly."""

    def __init__(self, problem: Problem, queues: list[Queues], seed: int) -> None:
        self._problem, self._queues, self._random = problem, queues, np.random.default_rng(seed)
        self._marks = np.unique(np.concatenate([each.marks for each in queues]))

    def improve(self, timing: Ints, guide: Guide, attempt: int, clock: Clock) -> Ints:
        """A plan that is no worse than `timing`, in which some aircraft move towards the guide's plan."""
        problem, network, plans = self._problem, self._problem.network, [timing]
        (share, margin), now = _FREEDOMS[attempt % len(_FREEDOMS)], Window.at(network, timing)
        wide = widened(guide.support(share).hull(now), margin, problem.window)
        turn = self._turns(timing, wide)[network.aircraft_of]
        size = float(turn.max() + 1)
        while self._rows(window := wide.where(turn < size, now)) > _ROWS_PER_FLIGHT * len(self._marks):
            size = int(size * _SHRINK)
        holds = network.holds(timing) | network.holds(guide.rounded())
        solve_window(problem, window, holds, clock, plans.append, start=timing, parameters=_ROOT_ONLY)
        return min(filter(problem.admits, plans), key=problem.objective)

    def _turns(self, timing: Ints, wide: Window) -> Ints:
        """Each aircraft's place, by how near it lands to a flight that is drawn by how far it may move."""
        network, marks = self._problem.network, self._marks
        lands, freedom = network.due[marks] + timing[marks], (wide.most - wide.least)[marks] + 0.01
        centre = self._random.choice(lands, p=freedom / freedom.sum())
        distance = np.full(len(network.aircraft) - 1, np.inf)
        np.minimum.at(distance, network.aircraft_of[network.flight[marks]], np.abs(lands - centre))
        return np.argsort(np.argsort(distance, kind="stable"))

    def _rows(self, window: Window) -> int:
        """The rows for pairs in which a flight may move."""
        moves = window.least < window.most
        return sum(
            int((moves[each.first] | moves[each.second])[each.pair].sum()) for each in pairs_in(window, self._queues)
        )


def widened(window: Window, periods: int, whole: Window) -> Window:
    """A window with so many more periods at both ends, as far as it stays within `whole`."""
    least, most = (np.clip(end, whole.least, whole.most) for end in (window.least - periods, window.most + periods))
    return replace(
        window,
        least=least,
        most=most,
        may_fly=window.may_fly & whole.may_fly,
        may_cancel=window.may_cancel & whole.may_cancel,
    )


def pairs_in(window: Window, queues: list[Queues]) -> list[Pairs]:
    """The pairs of each of some queues that a window could reverse."""
    model = Model(window, capacities=False)
    return [Pairs.reversible(model, each.marks, each.queue) for each in queues]
