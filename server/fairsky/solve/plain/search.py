"""The steps of a solve without fairness, each limited by work and not by time, so that runs repeat."""

from itertools import count

import numpy as np

from fairsky.model.arrays import Ints
from fairsky.solve.exact import proofs
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.parts import Parts
from fairsky.solve.monolithic import solve_monolithic
from fairsky.solve.plain.columns import Columns
from fairsky.solve.plain.pool import Pool
from fairsky.solve.scip import Answer, solve_scip

_FEW, _MANY = 20, 500
"""Numbers of fractional aircraft: SCIP alone rounds a few at once, and cannot round many."""
_ROUNDINGS = 5


def solve_plain(best: Incumbent, seed: int = 0) -> None:
    """Solve until the gap is reached or the clock expires."""
    columns = relax_and_round(best, seed)
    if not best.done:
        _close_gap(best, columns, seed)


def relax_and_round(best: Incumbent, seed: int = 0) -> Columns:
    """Solve the relaxation, round it by annealing, and have SCIP take the best of all the roundings.

    Each rounding errs in a few places of its own, so on most days two or three reach a gap of 0.1%.
    """
    columns = Columns(best)
    plans: list[Ints] = []
    if not best.done:
        prices = columns.approach()
        if columns.fractional > 4 * _MANY and not best.done:  # the simplex method will be slow, and may not be needed
            plans += _anneal(best, columns, (seed,), 60)
        if not best.done:
            columns.settle(prices)
            best.offer(columns.rounded())
    for attempt in range(_ROUNDINGS if columns.fractional > _FEW else 0):
        if best.done:
            break
        plans += _anneal(best, columns, (seed, attempt), 15 * 2 ** (attempt // 2))
        if attempt and not best.done:
            _choose_columns(best, columns, plans, regret=-1.0)
    if not best.done and columns.fractional <= _MANY:
        _choose_columns(best, columns, plans, regret=0.3 * best.problem.unit)
    return columns


def _anneal(best: Incumbent, columns: Columns, seed: tuple[int, ...], sweeps: int) -> list[Ints]:
    from fairsky.solve.local.annealing import Annealing  # compiled only on the days that need it

    found = Annealing(best, columns.guide(), None, seed).run(best.clock.part(best.clock.remaining * 0.9), sweeps)
    return [] if found is None else [found]


def _choose_columns(best: Incumbent, columns: Columns, plans: list[Ints], regret: float) -> None:
    """Choose among the days of some plans, and those of the relaxation that cost less than `regret` too much."""
    network = best.problem.network
    pool = Pool(network, best.problem.table, columns.rounded() if best.timing is None else best.timing)
    for timing in [*plans, *columns.pool.timings(columns.pool.regrets(columns.prices)[0] < regret)]:
        pool.add(timing, np.arange(len(network.aircraft) - 1))
    program = pool.program(np.flatnonzero(pool.load.maximum(0).sum(axis=0) > pool.room))
    start = None if best.timing is None else np.zeros(len(pool.cost))
    limits = {"limits/primal": best.target, "limits/nodes": 100, "separating/maxroundsroot": 2}

    def record(answer: Answer) -> None:
        if answer.solution is not None and answer.objective < best.objective - 1e-9:
            best.offer(pool.timing(np.flatnonzero(answer.solution > 0.5)))

    record(solve_scip(program, best.clock, gap=best.gap / 20, start=start, parameters=limits, watch=record))


def _close_gap(best: Incumbent, columns: Columns, seed: int) -> None:
    """Take turns to raise the bound by branching and to lower the cost by local search."""
    guide, parts = columns.guide(), Parts(best.problem, (seed,))
    proof = proofs(best, columns.pricing.margins(columns.prices), best.clock)
    for turn in count():
        if (
            best.objective - best.bound > max(0.005 * abs(best.bound), 10 * best.problem.unit)
            and columns.fractional > _FEW
        ):
            _anneal(best, columns, (seed, _ROUNDINGS + turn), 200 * 3**turn)
        if not best.done and next(proof, False) is False and best.timing is None:
            solve_monolithic(best, fast=True)
        for _ in range(4 * (turn + 1)):
            if best.done or best.timing is None:
                break
            best.offer(parts.improve(best.timing, guide, best.clock))
        if best.done:
            return
