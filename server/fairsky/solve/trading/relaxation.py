"""What a linear relaxation proves, and how it narrows the search for an integer solution."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fairsky.model.arrays import Floats
from fairsky.model.linear import Matrices
from fairsky.solve.clock import Clock
from fairsky.solve.highs import Highs
from fairsky.solve.scip import Answer, solve_scip
from fairsky.solve.trading.presolve import holds, presolve

_ROUNDING = 1e-9


class Relaxation:
    """A `solution` of a formulation's relaxation with its row prices, and the `bound` that these prove.

    The bound is the Lagrangian one. It holds for any prices, so also for those of a solve that has not converged.
    """

    def __init__(self, matrices: Matrices, solution: Floats, prices: Floats, basis: Any = None) -> None:
        self.matrices, self.solution, self.basis = matrices, solution, basis
        self._prices = np.where(matrices.equal, prices, np.minimum(prices, 0.0)) * np.isfinite(matrices.limit)
        reduced = matrices.cost - matrices.rows.T @ self._prices
        self._reduced = np.where(np.abs(reduced) < _ROUNDING, 0.0, reduced)
        cheapest = np.where(self._reduced > 0, matrices.lower, np.where(self._reduced < 0, matrices.upper, 0.0))
        self.bound = float(matrices.offset + self._prices @ _finite(matrices.limit) + self._reduced @ cheapest)

    def core(self, margin: float) -> Matrices:
        """A restriction that keeps every solution within `margin` of the bound.

        Moving an integer variable off its cheaper bound costs at least its reduced cost, and leaving slack in a row
        of whole numbers costs at least its price.
        """
        matrices, rows = self.matrices, self.matrices.rows
        if not math.isfinite(self.bound):
            return matrices
        ragged = np.bincount(rows.tocoo().row, (rows.data % 1 != 0) | ~matrices.integer[rows.indices], rows.shape[0])
        return replace(
            matrices,
            lower=np.where(matrices.integer & (self._reduced < -margin), matrices.upper, matrices.lower),
            upper=np.where(matrices.integer & (self._reduced > margin), matrices.lower, matrices.upper),
            equal=matrices.equal | ((ragged == 0) & (_finite(matrices.limit) % 1 == 0) & (self._prices < -margin)),
        )


def relax(matrices: Matrices, clock: Clock, like: Relaxation | None = None) -> Relaxation | None:
    """The relaxation by simplex, from the basis of one with the same rows.

    None if the time runs out or HiGHS fails, and then SCIP must do without its guidance.
    """
    highs = Highs(matrices.relaxed())
    if like and like.basis:
        highs.start_from(like.basis)
    return _read(highs, matrices) if highs.run_until(clock) == "optimal" else None


def estimate(matrices: Matrices, clock: Clock, iterations: int) -> Relaxation | None:
    """The relaxation, roughly, by a first-order method that is not slowed by degeneracy. None if out of time."""
    kept = np.isfinite(matrices.limit)
    matrices = replace(matrices, rows=matrices.rows[kept], limit=matrices.limit[kept], equal=matrices.equal[kept])
    highs = Highs(matrices.relaxed(), solver="pdlp", presolve="off", pdlp_iteration_limit=iterations)
    return _read(highs, matrices) if highs.run_until(clock) else None


def _finite(limits: Floats) -> Floats:
    return np.where(np.isfinite(limits), limits, 0.0)


def _read(highs: Highs, matrices: Matrices) -> Relaxation | None:
    return Relaxation(matrices, highs.solution, highs.prices, highs.basis) if highs.solved else None


def search(
    matrices: Matrices, clock: Clock, start: Floats | None, watch: Callable[[Answer], None], **options: Any
) -> Answer:
    """Presolve a formulation and hand it to SCIP, with `start` if that fits. `watch` hears the last answer too."""
    reduction = presolve(matrices)
    if reduction is None:
        answer = Answer(bound=math.inf, proven=True)
        watch(answer)
        return answer

    def tell(answer: Answer) -> None:
        watch(answer if answer.solution is None else replace(answer, solution=reduction.invert(answer.solution)))

    start = reduction.apply(start) if start is not None and holds(matrices, start) else None
    answer = solve_scip(reduction.matrices, clock, start=start, watch=tell, **options)
    tell(answer)
    return answer
