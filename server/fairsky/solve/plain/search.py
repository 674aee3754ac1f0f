"""The steps of a solve without fairness, each limited by work and not by time, so that runs repeat."""

from itertools import count

import numpy as np

from fairsky.solve.exact import proofs
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.guide import Guide
from fairsky.solve.monolithic import solve_monolithic
from fairsky.solve.plain.columns import Columns
from fairsky.solve.scip import Answer, solve_scip

_MOST_FRACTIONAL = 500


def solve_plain(best: Incumbent, seed: int = 0) -> None:
    """Solve until the gap is reached or the clock expires."""
    columns = relax_and_round(best)
    if not best.done:
        _close_gap(best, columns, seed)


def relax_and_round(best: Incumbent) -> Columns:
    """Solve the relaxation, and have SCIP choose among its columns. On most days that reaches a gap of 0.1%."""
    columns = Columns(best)
    if not best.done:
        columns.settle(columns.approach())
    for regret in 0.02, 0.3:
        if not best.done and columns.fractional <= _MOST_FRACTIONAL:
            _choose_columns(best, columns, regret * best.problem.unit)
    return columns


def _choose_columns(best: Incumbent, columns: Columns, regret: float) -> None:
    keep = (columns.shares > 1e-6) | (columns.pool.regrets(columns.prices)[0] < regret)
    pool = columns.pool.around(columns.shares, keep)
    best.offer(pool.base)
    regrets, of_base = pool.regrets(columns.prices)
    chosen = np.flatnonzero((regrets < regret) | (of_base[pool.aircraft] > 1e-6))
    cells = np.flatnonzero(pool.load[chosen].maximum(0).sum(axis=0) > pool.room)
    limits = {"limits/primal": best.target, "limits/nodes": 200}

    def record(answer: Answer) -> None:
        if answer.solution is not None and answer.objective < best.objective:
            best.offer(pool.timing(chosen[answer.solution > 0.5]))

    if not best.done:
        record(solve_scip(pool.program(cells, chosen), best.clock, gap=best.gap / 5, parameters=limits, watch=record))


def _close_gap(best: Incumbent, columns: Columns, seed: int) -> None:
    """Take turns to raise the bound by branching and to lower the cost by local search."""
    from fairsky.solve.local.parts import Parts

    guide, parts = Guide.of(columns.pool.network, columns.rounded(), columns.prices), Parts(best.problem, (seed,))
    proof = proofs(best, columns.pricing.margins(columns.prices), best.clock)
    for turn in count():
        far = best.objective - best.bound > max(0.005 * abs(best.bound), 10 * best.problem.unit)
        if far and best.problem.table.size > 2000:
            from fairsky.solve.local.annealing import Annealing  # compiled only on the days that need it

            Annealing(best, guide, None, (seed, turn)).run(best.clock.part(best.clock.remaining * 0.8), 100 * 3**turn)
        if not best.done and next(proof, False) is False and best.timing is None:
            solve_monolithic(best, fast=True)
        for _ in range(8 * (turn + 1)):
            if best.done or best.timing is None:
                break
            best.offer(parts.improve(best.timing, guide.timing, best.clock))
        if best.done:
            return
