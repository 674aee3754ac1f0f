"""The steps of a solve without fairness, each limited by work and not by time, so that runs repeat."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import numpy as np

from fairsky.domain.errors import SolverError
from fairsky.model.arrays import Ints
from fairsky.solve.exact import proofs
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.parts import Parts
from fairsky.solve.monolithic import solve_monolithic
from fairsky.solve.plain.columns import Columns
from fairsky.solve.plain.pool import Pool
from fairsky.solve.scip import Answer, solve_scip


@dataclass(frozen=True)
class PlainParameters:
    """Costs are in periods of ground delay."""

    few: int = 20
    many: int = 500
    """Numbers of fractional aircraft: SCIP alone rounds a few at once, and cannot round many."""
    too_many: int = 2000
    early_sweeps: int = 60
    """With too many, the simplex method will be slow. So an anneal comes first, which may make it needless."""
    roundings: int = 5
    rounding_sweeps: int = 15
    """How many anneals round the relaxation. The first two have so many sweeps, and each next two twice as many."""
    annealing_share: float = 0.9
    """The most that an anneal takes of the time that is left."""

    regret: float = 0.3
    """SCIP may choose the days of the relaxation that cost less than this too much."""
    choice_nodes: int = 100
    choice_cut_rounds: int = 2
    choice_gap_divisor: float = 20.0
    """Its limits in doing so. It aims at the gap divided by the last."""

    wide_gap: float = 0.005
    wide_gap_cost: float = 10.0
    """A gap above both this share and this cost is worth more annealing."""
    closing_sweeps: int = 200
    closing_growth: int = 3
    """The sweeps of the first such anneal, and how many times longer each next one is."""
    parts_per_turn: int = 4
    """Each turn at closing the gap re-solves so many more parts than the last."""


PARAMETERS = PlainParameters()
_IMPROVEMENT = 1e-9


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
        if columns.fractional > PARAMETERS.too_many and not best.done:
            plans += _anneal(best, columns, (seed,), PARAMETERS.early_sweeps)
        if not best.done:
            columns.settle(prices)
            best.offer(columns.rounded())
    for attempt in range(PARAMETERS.roundings if columns.fractional > PARAMETERS.few else 0):
        if best.done:
            break
        plans += _anneal(best, columns, (seed, attempt), PARAMETERS.rounding_sweeps * 2 ** (attempt // 2))
        if attempt and not best.done:
            _choose_columns(best, columns, plans, regret=-math.inf)
    if not best.done and columns.fractional <= PARAMETERS.many:
        _choose_columns(best, columns, plans, regret=PARAMETERS.regret * best.problem.unit)
    return columns


def _anneal(best: Incumbent, columns: Columns, seed: tuple[int, ...], sweeps: int) -> list[Ints]:
    from fairsky.solve.local.annealing import Annealing  # compiled only on the days that need it

    annealing = Annealing(best, columns.guide(), None, seed)
    found = annealing.run(best.clock.part(best.clock.remaining * PARAMETERS.annealing_share), sweeps)
    return [] if found is None else [found]


def _choose_columns(best: Incumbent, columns: Columns, plans: list[Ints], regret: float) -> None:
    """Choose among the days of some plans, and those of the relaxation that cost less than `regret` too much."""
    network = best.problem.network
    pool = Pool(network, best.problem.table, columns.rounded() if best.timing is None else best.timing)
    nearly_cheapest = columns.pool.regrets(columns.prices)[0] < regret
    for timing in [*plans, *columns.pool.timings(nearly_cheapest)]:
        pool.add(timing, np.arange(len(network.aircraft) - 1))
    contested = np.flatnonzero(pool.load.maximum(0).sum(axis=0) > pool.room)
    choice = pool.formulation(contested)
    start = None if best.timing is None else np.zeros(len(pool.cost))
    limits = {
        "limits/primal": best.target,
        "limits/nodes": PARAMETERS.choice_nodes,
        "separating/maxroundsroot": PARAMETERS.choice_cut_rounds,
    }

    def record(answer: Answer) -> None:
        if answer.solution is not None and answer.objective < best.objective - _IMPROVEMENT:
            best.offer(pool.timing(np.flatnonzero(answer.solution > 0.5)))

    gap = best.gap / PARAMETERS.choice_gap_divisor
    with suppress(SolverError):  # the later steps can do without this one
        record(solve_scip(choice, best.clock, gap=gap, start=start, parameters=limits, watch=record))


def _close_gap(best: Incumbent, columns: Columns, seed: int) -> None:
    """Take turns to raise the bound by branching and to lower the cost by local search."""
    guide, parts = columns.guide(), Parts(best.problem, (seed,))
    proof = proofs(best, columns.pricing.margins(columns.prices), best.clock)
    for turn in count():
        wide = max(PARAMETERS.wide_gap * abs(best.bound), PARAMETERS.wide_gap_cost * best.problem.unit)
        if best.objective - best.bound > wide and columns.fractional > PARAMETERS.few:
            sweeps = PARAMETERS.closing_sweeps * PARAMETERS.closing_growth**turn
            _anneal(best, columns, (seed, PARAMETERS.roundings + turn), sweeps)
        out_of_windows = not best.done and next(proof, False) is False
        if out_of_windows and best.timing is None:
            solve_monolithic(best, fast=True)
        for _ in range(PARAMETERS.parts_per_turn * (turn + 1)):
            if best.done or best.timing is None:
                break
            best.offer(parts.improve(best.timing, guide, best.clock))
        if best.done:
            return
