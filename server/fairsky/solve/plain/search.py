"""The fast path without fairness: column generation, then SCIP on what is left fractional."""

import numpy as np

from fairsky.solve.exact import close_gap
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.plain.columns import Columns
from fairsky.solve.scip import Answer, solve_scip


def solve_plain(best: Incumbent) -> Columns:
    """Solve until the gap is reached or the clock expires, and return the relaxation."""
    columns = Columns(best)
    if not best.done:
        columns.settle(columns.approach())
    for slack in 0.02, 0.3:
        if not best.done:
            _choose_columns(best, columns, slack * best.problem.unit)
    if not best.done:
        close_gap(best, *columns.pricing.margins(columns.prices))
    return columns


def _choose_columns(best: Incumbent, columns: Columns, slack: float) -> None:
    pool = columns.pool.around(
        columns.shares, (columns.shares > 1e-6) | (columns.pool.regrets(columns.prices)[0] < slack)
    )
    if best.offer(pool.base) and best.done:
        return
    regrets, base = pool.regrets(columns.prices)
    chosen = np.flatnonzero((regrets < slack) | (base[pool.aircraft] > 1e-6))
    cells = np.flatnonzero(pool.load[chosen].maximum(0).sum(axis=0) > pool.room)
    settings = {"limits/primal": best.target, "limits/stallnodes": 200, "limits/nodes": 1000}

    def record(answer: Answer) -> None:
        if answer.solution is not None and answer.objective < best.objective:
            best.offer(pool.timing(chosen[answer.solution > 0.5]))

    record(solve_scip(pool.program(cells, chosen), best.clock, gap=best.gap / 5, parameters=settings, watch=record))
