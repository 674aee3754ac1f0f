"""Solves a large formulation whose linear relaxation is nearly integral, as those of policies are."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fairsky.domain.results.result import checked_bound
from fairsky.model.arrays import Flags, Floats
from fairsky.model.linear import Matrices
from fairsky.solve.clock import Clock
from fairsky.solve.highs import Highs
from fairsky.solve.scip import Answer, solve_scip


@dataclass(frozen=True)
class RoundingParameters:
    """Shares are of the time that is left."""

    far_start: float = 2.0
    alone_share: float = 0.3
    """If the start differs in so many times more variables than are fractional, the latter first get a share alone."""
    between_share: float = 0.8
    """For the search between the relaxation and the start."""
    interior_below: float = 0.5
    """With a smaller part of integer variables, most are duals. Those are very degenerate, which slows the simplex
    method, so the interior point method goes first."""


PARAMETERS = RoundingParameters()
_TOLERANCE = 1e-6


class Relaxation(NamedTuple):
    """An optimal vertex of a linear relaxation."""

    solution: Floats
    reduced_costs: Floats
    value: float


def solve_from_relaxation(
    matrices: Matrices, clock: Clock, start: Floats | None, keep: Callable[[Floats], object], gap: float, enough: float
) -> Answer:
    """Minimise, and hand each better solution to `keep`. The answer is `proven` if no step was cut short.

    HiGHS solves the relaxation. SCIP then settles the variables that it left fractional, and those in which it differs
    from the start. Unless that ends within the gap `enough`, SCIP goes on to all that reduced costs do not rule out.
    """
    search = _Search(matrices, clock, keep, gap)
    if start is not None:
        search.best = Answer(start, float(matrices.cost @ start) + matrices.offset)
    if (relaxation := relax(matrices, clock)) is None:
        return search.best
    bound, nearest = relaxation.value, relaxation.solution.round()
    settled = matrices.integer & (abs(relaxation.solution - nearest) < _TOLERANCE)
    agreed = settled if start is None else settled & (nearest == start)
    fractional, finished = (matrices.integer & ~settled).sum(), True
    if not fractional:
        search.record(Answer(np.where(settled, nearest, relaxation.solution), bound))
    if not search.within(gap, bound) and (settled & ~agreed).sum() > PARAMETERS.far_start * fractional:
        search.around(nearest, settled, bound, share=PARAMETERS.alone_share)
    if not search.within(gap, bound):
        finished = search.around(nearest, agreed, bound, share=PARAMETERS.between_share).proven
    if not search.within(max(gap, enough), bound):
        hopeless = abs(relaxation.reduced_costs) > search.best.objective - bound + _TOLERANCE
        answer = search.around(nearest, settled & hopeless, bound, share=1.0)
        if finished := answer.proven:  # what was ruled out costs more than the best solution, and SCIP saw the rest
            bound = max(bound, min(answer.bound, search.best.objective))
    bound = checked_bound(bound, search.best.objective)
    return replace(search.best, bound=bound, proven=finished or search.within(gap, bound))


class _Search:
    def __init__(self, matrices: Matrices, clock: Clock, keep: Callable[[Floats], object], gap: float) -> None:
        self.best = Answer()
        self._matrices, self._clock, self._keep, self._gap = matrices, clock, keep, gap

    def record(self, answer: Answer) -> None:
        if answer.solution is not None and answer.objective < self.best.objective - _TOLERANCE:
            self.best = answer
            self._keep(answer.solution)

    def within(self, gap: float, bound: float) -> bool:
        objective = self.best.objective
        return self.best.solution is not None and objective - bound <= gap * abs(objective) + _TOLERANCE

    def around(self, values: Floats, held: Flags, bound: float, share: float) -> Answer:
        """Solve with some variables held at `values`, in a share of the time that is left."""
        matrices, start = self._matrices, self.best.solution
        lower, upper = np.where(held, values, matrices.lower), np.where(held, values, matrices.upper)
        answer = solve_scip(
            replace(matrices, lower=lower, upper=upper),
            self._clock.part(share * self._clock.remaining),
            gap=self._gap,
            start=start if start is not None and np.array_equal(start[held], values[held]) else None,
            parameters={"limits/primal": bound * (1 + self._gap)},
            watch=self.record,
        )
        self.record(answer)
        return answer


def relax(matrices: Matrices, clock: Clock) -> Relaxation | None:
    """Solve the linear relaxation, if there is time. It must have a solution, so any other end raises `SolverError`."""
    mostly_duals = matrices.integer.mean() < PARAMETERS.interior_below
    for solver in ("ipm", "simplex") if mostly_duals else ("simplex", "ipm"):
        highs = Highs(matrices.relaxed(), solver=solver)
        stop = highs.run_until(clock)
        if stop in (None, "limit"):
            return None
        if stop == "optimal":
            return Relaxation(highs.solution, highs.reduced_costs, highs.bound)
    raise highs.failure()
