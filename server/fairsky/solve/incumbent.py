"""The best plan and the best bound so far."""

import math
import threading

from fairsky.domain.results.result import Status, checked_bound
from fairsky.model.arrays import Ints
from fairsky.solve.clock import Clock
from fairsky.solve.problem import Problem

_TOLERANCE = 1e-6
"""A gap of so little counts as closed, in periods of delay where those cost less than 1."""
_ROUNDING = 1e-9


class Incumbent:
    """Shared by all steps of a solve, and safe to read at any moment."""

    def __init__(self, problem: Problem, clock: Clock, gap: float) -> None:
        self.problem, self.clock, self.gap = problem, clock, gap
        self.timing: Ints | None = None
        self.objective = math.inf
        self.bound = -math.inf
        self.enough = -math.inf
        """An objective so low that the search may end without a proof."""
        self.stalled = False
        """Whether the search has ended with time to spare, as its arithmetic could not narrow the gap any further."""
        self._tolerance = _TOLERANCE * min(1.0, problem.unit)
        self._lock = threading.Lock()

    def offer(self, timing: Ints | None) -> bool:
        """Keep a timing if it is feasible and better than the best so far. The order of offers does not matter."""
        if timing is None or not self.problem.admits(timing):
            return False
        objective = self.problem.objective(timing)
        with self._lock:
            if self.timing is not None and (objective, timing.tobytes()) >= (self.objective, self.timing.tobytes()):
                return False
            self.timing, self.objective = timing, objective
        self._report()
        return True

    def prove(self, bound: float) -> None:
        """Record a lower bound that holds for the whole problem."""
        with self._lock:
            if not bound > self.bound:
                return
            self.bound = float(bound)
        self._report()

    def state(self) -> tuple[Ints | None, float | None, float | None]:
        """The timing, its objective and the bound, each None while there is none."""
        with self._lock:
            bound = checked_bound(self.bound, self.objective)
            return self.timing, None if self.timing is None else self.objective, bound if math.isfinite(bound) else None

    @property
    def target(self) -> float:
        """An objective that is low enough to reach the gap."""
        return self.bound + self.gap * abs(self.bound) if math.isfinite(self.bound) else self.bound

    @property
    def closed(self) -> bool:
        """Whether the gap is reached, or it is proven that there is no plan."""
        _, objective, bound = self.state()
        if objective is None:
            return self.bound == math.inf
        allowed = max(self._tolerance, (self.gap + _ROUNDING) * abs(objective))
        return objective <= self.enough or (bound is not None and objective - bound <= allowed)

    @property
    def status(self) -> Status:
        """Why the search has ended."""
        return "optimal" if self.closed else "feasible" if self.stalled else self.clock.status

    @property
    def done(self) -> bool:
        """Whether to stop."""
        return self.closed or self.stalled or self.clock.expired

    def _report(self) -> None:
        self.clock.report(*self.state()[1:])
