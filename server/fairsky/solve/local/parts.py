"""Improves a plan by having SCIP re-solve small parts of it, with the rest fixed. It works for any metric."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fairsky.domain.errors import SolverError
from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.window import Window
from fairsky.solve.clock import Clock
from fairsky.solve.exact import solve_window
from fairsky.solve.local.guide import Guide
from fairsky.solve.problem import Problem


@dataclass(frozen=True)
class PartsParameters:
    """How parts are chosen, and how hard SCIP tries on each."""

    first_size: float = 200.0
    least_size: float = 5.0
    most_size: float = 1000.0
    """Aircraft in a part."""
    easy_pivots: int = 3000
    growth: float = 1.3
    shrinkage: float = 0.7
    """The size grows after a part that took fewer pivots than this, and shrinks after any other."""
    nodes: int = 10
    cut_rounds: int = 2
    close_enough: float = 0.01
    """SCIP's limits on a part. The last is a gap, in periods of delay where those cost less than 1."""

    hold_share: float = 0.03
    """The share of marks before which a flight may hold, although neither the plan nor the guide does."""
    short_reaches: tuple[int, ...] = (1, 1, 2)
    long_reach: int = 3
    long_reach_share: float = 0.25
    """How many periods a flight may move: one of the short reaches, or as often a share of the longest delay, but at
    least `long_reach`. The further flights may move, the fewer do."""

    calm_trouble: float = 0.01
    unguided_trouble: float = 3.0
    """How likely a flight is to be chosen: the first, plus 1 if it is late, plus the second if the guide differs."""
    local_share: float = 0.6
    """The share of parts that gather around one flight's landing."""
    departure_stretch: float = 2.0
    departure_offset: float = 2.0
    """A take-off there counts as so many times as far away as a landing, and so many periods more."""


PARAMETERS = PartsParameters()


class Parts:
    """Frees some aircraft at a time: more of them after a part that SCIP found easy, and fewer after a hard one."""

    def __init__(self, problem: Problem, seed: tuple[int, ...]) -> None:
        self._problem, self._random, self._size = problem, np.random.default_rng(seed), PARAMETERS.first_size
        self._limits = {
            "limits/nodes": PARAMETERS.nodes,
            "limits/absgap": PARAMETERS.close_enough * min(1.0, problem.unit),
            "separating/maxroundsroot": PARAMETERS.cut_rounds,
            "presolving/maxrestarts": 0,
        }

    def improve(self, timing: Ints, guide: Guide, clock: Clock) -> Ints:
        """A plan that is no worse than `timing`, in which some aircraft move a little, or towards the guide's plan."""
        problem, network, plans = self._problem, self._problem.network, [timing]
        hint = guide.rounded(self._random)
        by_chance = self._random.random(len(timing)) < PARAMETERS.hold_share
        holds = network.holds(timing) | network.holds(hint) | by_chance
        window, easy = self._window(timing, hint), False
        with suppress(SolverError):  # one part is not worth the whole search
            answer = solve_window(problem, window, holds, clock, plans.append, start=timing, parameters=self._limits)
            easy = answer.pivots < PARAMETERS.easy_pivots and not clock.expired
        size = self._size * (PARAMETERS.growth if easy else PARAMETERS.shrinkage)
        self._size = min(max(size, PARAMETERS.least_size), PARAMETERS.most_size)
        return plans[-1]

    def _window(self, timing: Ints, hint: Ints) -> Window:
        whole, network = self._problem.window, self._problem.network
        long_reach = max(PARAMETERS.long_reach, int(PARAMETERS.long_reach_share * network.cancelled))
        reach = int(self._random.choice([*PARAMETERS.short_reaches, long_reach]))
        now = Window.at(network, timing)
        least, most = np.maximum(whole.least, now.least - reach), np.minimum(whole.most, now.most + reach)
        near = whole.where(now.may_cancel, Window(network, least, most, now.may_fly, now.may_cancel))
        moving = self._random.random(len(network.legs)) < 1 / np.sqrt(reach)
        free = near.where(moving, now).hull(Window.at(network, hint))
        return free.where(self._flights(timing, hint), now)

    def _flights(self, timing: Ints, hint: Ints) -> Flags:
        """The flights of aircraft that meet a troubled flight at an airport, or else of aircraft from anywhere."""
        network, random = self._problem.network, self._random
        late, unguided = timing[network.landing] > 0, (timing != hint)[network.landing]
        trouble = PARAMETERS.calm_trouble + late + PARAMETERS.unguided_trouble * unguided
        distance = random.exponential(size=len(trouble)) / trouble
        if random.random() < PARAMETERS.local_share:
            distance = self._distance(timing, int(distance.argmin())) + random.random(len(trouble))
        nearest = np.minimum.reduceat(distance[network.legs], network.aircraft[:-1])
        chosen: Flags = np.isin(network.aircraft_of, np.argsort(nearest)[: int(self._size)])
        return chosen

    def _distance(self, timing: Ints, centre: int) -> Floats:
        """How many periods each flight is from one flight's landing. Another airport is a whole day away."""
        network = self._problem.network
        lands, leaves = (network.due[marks] + timing[marks] for marks in (network.landing, network.takeoff))
        places = np.unique([resource.name for resource in network.resources], return_inverse=True)[1]
        away = network.periods * (places != places[network.destination[centre]])
        arriving = np.abs(lands - lands[centre]) + away[network.destination]
        leaving = PARAMETERS.departure_stretch * np.abs(leaves - lands[centre]) + PARAMETERS.departure_offset
        distance: Floats = np.minimum(arriving, leaving + away[network.origin])
        return distance
