"""Improves a plan by having SCIP re-solve small parts of it, with the rest fixed. It works for any metric."""

import numpy as np

from fairsky.model.arrays import Flags, Ints
from fairsky.model.window import Window
from fairsky.solve.clock import Clock
from fairsky.solve.exact import solve_window
from fairsky.solve.local.guide import Guide
from fairsky.solve.problem import Problem

_LIMITS = {"limits/nodes": 10, "limits/absgap": 0.01, "separating/maxroundsroot": 2, "presolving/maxrestarts": 0}
_PIVOTS = 3000


class Parts:
    """Frees some aircraft at a time: more of them after a part that SCIP found easy, and fewer after a hard one."""

    def __init__(self, problem: Problem, seed: tuple[int, ...]) -> None:
        self._problem, self._random, self._size = problem, np.random.default_rng(seed), 200.0

    def improve(self, timing: Ints, guide: Guide, clock: Clock) -> Ints:
        """A plan that is no worse than `timing`, in which some aircraft move a little, or towards the guide's plan."""
        problem, network, plans = self._problem, self._problem.network, [timing]
        hint = guide.rounded(self._random)
        holds = network.holds(timing) | network.holds(hint) | (self._random.random(len(timing)) < 0.03)
        window = self._window(timing, hint)
        answer = solve_window(problem, window, holds, clock, plans.append, start=timing, parameters=_LIMITS)
        easy = answer.pivots < _PIVOTS and not clock.expired
        self._size = min(max(self._size * (1.3 if easy else 0.7), 5.0), 1000.0)
        return plans[-1]

    def _window(self, timing: Ints, hint: Ints) -> Window:
        whole, network = self._problem.window, self._problem.network
        reach = int(self._random.choice([1, 1, 2, max(3, network.cancelled // 4)]))
        now = Window.at(network, timing)
        least, most = np.maximum(whole.least, now.least - reach), np.minimum(whole.most, now.most + reach)
        near = whole.where(now.may_cancel, Window(network, least, most, now.may_fly, now.may_cancel))
        free = near.where(self._random.random(len(network.legs)) < 1 / reach**0.5, now)
        return free.hull(Window.at(network, hint)).where(self._flights(timing, hint), now)

    def _flights(self, timing: Ints, hint: Ints) -> Flags:
        """The flights of aircraft that meet a troubled flight at an airport, or else of aircraft from anywhere."""
        network, random = self._problem.network, self._random
        lands, leaves = (network.due[marks] + timing[marks] for marks in (network.landing, network.takeoff))
        trouble = 0.01 + (timing[network.landing] > 0) + 3 * (timing != hint)[network.landing]
        distance = random.exponential(size=len(lands)) / trouble
        if random.random() < 0.6:
            centre = distance.argmin()
            names = np.unique([resource.name for resource in network.resources], return_inverse=True)[1]
            airport = names[network.destination[centre]]
            arriving = np.abs(lands - lands[centre]) + network.periods * (names[network.destination] != airport)
            leaving = 2 * np.abs(leaves - lands[centre]) + 2 + network.periods * (names[network.origin] != airport)
            distance = np.minimum(arriving, leaving) + random.random(len(lands))
        nearest = np.minimum.reduceat(distance[network.legs], network.aircraft[:-1])
        chosen: Flags = np.isin(network.aircraft_of, np.argsort(nearest)[: int(self._size)])
        return chosen
