"""The anytime solve with fairness, in rounds of growing length on two threads."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Ints
from fairsky.solve.clock import Clock
from fairsky.solve.exact import proofs
from fairsky.solve.fair.bounding import affordable_terms, relax
from fairsky.solve.fair.queues import long_queues, solve_queues
from fairsky.solve.fair.relaxation import Relaxation
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.annealing import Annealing
from fairsky.solve.local.guide import Guide
from fairsky.solve.local.parts import Parts
from fairsky.solve.local.tangent import Tangent
from fairsky.solve.monolithic import solve_monolithic
from fairsky.solve.plain.search import relax_and_round


@dataclass(frozen=True)
class FairParameters:
    """Shares are of the time that is left, unless they say otherwise."""

    tiny_table: int = 600
    """SCIP takes a problem whole if it has no more choices of a delay at a mark than this."""
    plain_share: float = 0.5
    plain_gap: float = 0.001
    """The limits of the solve without fairness, which comes first."""

    first_sweeps: int = 150
    growth: int = 3
    """The work of the first round, and how many times more each next one has."""
    round_share: float = 0.5
    """The most that a round takes, but for the last."""
    rounds_ahead: int = 3
    """A round is the last if less time is left than so many like it would need."""
    work_per_choice: int = 8
    """A sweep of annealing takes about as long as this much of the relaxation's work, for each delay at each mark."""

    quick_rows: int = 45_000
    provable_rows: int = 150_000
    """Models up to the first size get some branching after each round, and up to the second in the last round."""
    branching_share: float = 0.25
    first_windows: int = 3
    """The limits of the branching after the first round. Each later round gets one more window."""

    annealing_if_all: float = 0.92
    annealing_if_some: float = 0.6
    annealing_if_none: float = 0.2
    """Annealing's share of a round, by how many of the metrics count order. The rest goes to re-solving parts."""
    sweeps_without_order: int = 60
    """If none does, it anneals only in the second round or for want of a plan, with so many sweeps."""
    sweeps_per_part: int = 50
    """A part takes about as long as so many sweeps."""
    least_part_seconds: float = 1.0
    parts_per_round: int = 6
    """A part may take the first, or a round's time divided by the second if that is more."""


PARAMETERS = FairParameters()


def solve_fair(best: Incumbent, seed: int) -> None:
    """Solve until the gap is reached or the clock expires."""
    window, start = best.problem.window, best.timing
    tiny = np.sum(window.most - window.least) <= PARAMETERS.tiny_table
    if not tiny and start is not None and (queues := long_queues(best.problem, start)):
        solve_queues(best, queues, start, seed)
        return
    guide = _without_fairness(best, seed)
    if tiny and not best.done:
        solve_monolithic(best, fast=True)
    if not best.done:
        _Search(best, guide, seed).run()


def _without_fairness(best: Incumbent, seed: int) -> Guide:
    """Offer the plan of least cost. Its bound holds with fairness too, if no metric can be negative."""
    problem = best.problem
    clock = best.clock.part(PARAMETERS.plain_share * best.clock.remaining)
    plain = Incumbent(replace(problem, terms=()), clock, PARAMETERS.plain_gap)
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

    @classmethod
    def start(cls, number: int, clock: Clock, *, last: bool) -> "_Round":
        if last:
            return cls(number, math.inf, clock.part())
        sweeps = PARAMETERS.first_sweeps * PARAMETERS.growth**number
        return cls(number, sweeps, clock.part(PARAMETERS.round_share * clock.remaining))

    @property
    def last(self) -> bool:
        return self.sweeps == math.inf


class _Search:
    """One thread raises the bound for as long as that pays, and otherwise both look for plans.

    A round is a fixed amount of work, some times that of the one before, so that its outcome does not depend on the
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
                turn = _Round.start(number, clock, last=clock.remaining < PARAMETERS.rounds_ahead * expected)
                timing = self._best.timing
                other = helper.submit(self._find, turn, self._guide, self._tangent, timing, 0)
                try:
                    self._prove_or_find(turn, timing)
                except BaseException:
                    turn.clock.limit = 0
                    raise
                other.result()
                expected = max(expected, PARAMETERS.growth * turn.clock.elapsed)
                branching = clock.part(PARAMETERS.branching_share * clock.remaining)
                self._branch(PARAMETERS.quick_rows, branching, windows=PARAMETERS.first_windows + number)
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
        if self._relaxation and self._relaxation.settled and self._relaxation.model.height > PARAMETERS.provable_rows:
            self._relaxation, self._terms = None, []  # it has no more to give, and holds most of the memory
        if turn.last:
            self._branch(PARAMETERS.provable_rows, turn.clock)
        self._find(turn, self._guide, self._tangent, timing, 1)

    def _tighten(self, relaxation: Relaxation, turn: _Round) -> None:
        work = turn.sweeps * PARAMETERS.work_per_choice * self._best.problem.table.size
        while work > 0 and not (turn.clock.expired or relaxation.settled or (turn.last and self._best.closed)):
            work -= relaxation.advance()
        surcharge = self._tangent.table(relaxation.duals) if self._tangent else 0.0
        self._guide = Guide(self._guide.network, relaxation.within(), relaxation.prices, surcharge)

    def _find(self, turn: _Round, guide: Guide, tangent: Tangent | None, timing: Ints | None, thread: int) -> None:
        """Anneal, which suits metrics that are about order, and then re-solve parts, which suits the others."""
        best, seed = self._best, (self._seed, turn.number, thread)
        ordered = [term.counts_order for term in best.problem.terms]
        share, sweeps = PARAMETERS.annealing_if_none, float(PARAMETERS.sweeps_without_order)
        if any(ordered):
            share = PARAMETERS.annealing_if_all if all(ordered) else PARAMETERS.annealing_if_some
            sweeps = turn.sweeps
        if not turn.clock.expired and (any(ordered) or timing is None or turn.number == 1):
            found = Annealing(best, guide, tangent, seed).run(turn.clock.part(turn.clock.remaining * share), sweeps)
            plans = [each for each in (timing, found) if each is not None]
            timing = min(plans, key=best.problem.objective, default=None)
        most_parts = (1 - share) * turn.sweeps / PARAMETERS.sweeps_per_part
        self._improve_parts(turn, Parts(best.problem, seed), guide, timing, most_parts)

    def _improve_parts(self, turn: _Round, parts: Parts, guide: Guide, timing: Ints | None, most: float) -> None:
        best = self._best
        for tried in count(1):
            timing = best.timing if turn.last else timing
            if timing is None or tried > most or turn.clock.expired or (turn.last and best.closed):
                return
            seconds = max(PARAMETERS.least_part_seconds, turn.clock.limit / PARAMETERS.parts_per_round)
            better = parts.improve(timing, guide, turn.clock.part(seconds))
            best.offer(better)
            if turn.last and best.timing is not None:  # the other thread may have moved on meanwhile
                best.offer(np.where(better != timing, better, best.timing))
            timing = better
