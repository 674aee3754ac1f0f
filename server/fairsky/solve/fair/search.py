"""The anytime solve with fairness, in rounds of growing length on two threads."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Ints
from fairsky.solve.clock import Clock
from fairsky.solve.exact import proofs
from fairsky.solve.fair.bounding import affordable_terms, relax
from fairsky.solve.fair.relaxation import Relaxation
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.annealing import Annealing
from fairsky.solve.local.guide import Guide
from fairsky.solve.local.parts import Parts
from fairsky.solve.local.tangent import Tangent
from fairsky.solve.monolithic import solve_monolithic
from fairsky.solve.plain.search import relax_and_round

_TINY_TABLE = 600
"""SCIP takes a problem whole if it has no more choices of a delay at a mark than this."""
_QUICK_ROWS, _PROVABLE_ROWS = 45_000, 150_000
"""Models up to the first size get some branching after each round, and up to the second in the last round."""
_WORK_PER_CHOICE = 8
"""A sweep of annealing takes about as long as this much of the relaxation's work, for each delay at each mark."""


def solve_fair(best: Incumbent, seed: int) -> None:
    """Solve until the gap is reached or the clock expires."""
    guide, window = _without_fairness(best, seed), best.problem.window
    if not best.done and np.sum(window.most - window.least) <= _TINY_TABLE:
        solve_monolithic(best, fast=True)
    if not best.done:
        _Search(best, guide, seed).run()


def _without_fairness(best: Incumbent, seed: int) -> Guide:
    """Offer the plan of least cost. Its bound holds with fairness too, if no metric can be negative."""
    problem = best.problem
    plain = Incumbent(replace(problem, terms=()), best.clock.part(best.clock.remaining / 2), 0.001)
    plain.offer(best.timing)
    columns = relax_and_round(plain, seed)
    best.offer(plain.timing)
    if plain.bound == math.inf or all(term.counts_order for term in problem.terms):
        best.prove(plain.bound)
    return Guide.of(problem.network, columns.rounded(), columns.prices)


class _Round(NamedTuple):
    """So many sweeps of annealing, or work that takes as long. The last round goes by its clock instead."""

    number: int
    sweeps: float
    clock: Clock

    @property
    def last(self) -> bool:
        return self.sweeps == math.inf


class _Search:
    """One thread raises the bound for as long as that pays, and otherwise both look for plans.

    A round is a fixed amount of work, three times that of the one before, so that its outcome does not depend on the
    speed of the machine. Only the last, which takes all the time that is left, goes by the clock.
    """

    def __init__(self, best: Incumbent, guide: Guide, seed: int) -> None:
        self._best, self._guide, self._seed = best, guide, seed
        self._terms = affordable_terms(best.problem)
        self._relaxation: Relaxation | None = None
        self._tangent: Tangent | None = None

    def run(self) -> None:
        clock, expected = self._best.clock, 0.0
        with ThreadPoolExecutor(1, "fairsky-solve") as helper:
            for number in count():
                last = clock.remaining < 3 * expected
                turn = _Round(number, math.inf if last else 150 * 3**number, clock.part(clock.remaining / (2 - last)))
                timing = self._best.timing
                other = helper.submit(self._find, turn, self._guide, self._tangent, timing, 0)
                try:
                    self._prove_or_find(turn, timing)
                except BaseException:
                    turn.clock.limit = 0
                    raise
                other.result()
                expected = max(expected, 3 * turn.clock.elapsed)
                self._branch(_QUICK_ROWS, clock.part(clock.remaining / 4), windows=number + 3)
                if self._best.done:
                    return

    def _branch(self, most_rows: int, clock: Clock, windows: int | None = None) -> None:
        """Raise the bound past the relaxation's, if the model is small enough for SCIP to get anywhere."""
        relaxation, whole = self._relaxation, len(self._terms) == len(self._best.problem.terms)
        if relaxation and whole and relaxation.model.height <= most_rows and not self._best.done:
            for _ in islice(proofs(self._best, relaxation.margins(), clock), windows):
                pass

    def _prove_or_find(self, turn: _Round, timing: Ints | None) -> None:
        best = self._best
        if self._terms and not self._relaxation:
            self._relaxation, self._tangent = relax(best, self._terms, self._guide)
        if self._relaxation and not (self._relaxation.settled and turn.number):
            self._tighten(self._relaxation, turn)
            if not turn.last:
                return
        if self._relaxation and self._relaxation.settled and self._relaxation.model.height > _PROVABLE_ROWS:
            self._relaxation, self._terms = None, []  # it has no more to give, and holds most of the memory
        if turn.last:
            self._branch(_PROVABLE_ROWS, turn.clock)
        self._find(turn, self._guide, self._tangent, timing, 1)

    def _tighten(self, relaxation: Relaxation, turn: _Round) -> None:
        work = turn.sweeps * _WORK_PER_CHOICE * self._best.problem.table.size
        while work > 0 and not (turn.clock.expired or relaxation.settled or (turn.last and self._best.closed)):
            work -= relaxation.advance()
        surcharge = self._tangent.table(relaxation.duals) if self._tangent else 0.0
        self._guide = Guide(self._guide.network, relaxation.within(), relaxation.prices, surcharge)

    def _find(self, turn: _Round, guide: Guide, tangent: Tangent | None, timing: Ints | None, thread: int) -> None:
        """Anneal, which suits metrics that are about order, and then re-solve parts, which suits the others."""
        best, seed = self._best, (self._seed, turn.number, thread)
        ordered = [term.counts_order for term in best.problem.terms]
        share = 0.92 if all(ordered) else 0.6 if any(ordered) else 0.2
        sweeps = turn.sweeps if any(ordered) else 60
        if not turn.clock.expired and (any(ordered) or timing is None or turn.number == 1):
            found = Annealing(best, guide, tangent, seed).run(turn.clock.part(turn.clock.remaining * share), sweeps)
            timing = min(
                (each for each in (timing, found) if each is not None), key=best.problem.objective, default=None
            )
        parts = Parts(best.problem, seed)
        for tried in count(1):
            timing = best.timing if turn.last else timing
            if (
                timing is None
                or turn.clock.expired
                or tried > (1 - share) * turn.sweeps / 50
                or (turn.last and best.closed)
            ):
                return
            better = parts.improve(timing, guide, turn.clock.part(max(1.0, turn.clock.limit / 6)))
            best.offer(better)
            if turn.last and best.timing is not None:  # the other thread may have moved on meanwhile
                best.offer(np.where(better != timing, better, best.timing))
            timing = better
