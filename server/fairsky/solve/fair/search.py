"""The anytime solve with fairness, in rounds of growing length on two threads."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from fairsky.model.monotone import Model
from fairsky.model.window import Window
from fairsky.solve.clock import Clock
from fairsky.solve.exact import proofs
from fairsky.solve.fair.relaxation import Relaxation
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.annealing import Annealing
from fairsky.solve.local.guide import Guide
from fairsky.solve.local.parts import Parts
from fairsky.solve.local.tangent import Tangent
from fairsky.solve.monolithic import solve_monolithic
from fairsky.solve.plain.search import relax_and_round
from fairsky.solve.problem import Problem, Term

_TINY_TABLE = 600
"""SCIP takes a problem whole if it has no more choices of a delay at a mark than this."""
_PROVABLE_ROWS = 150_000
_MOST_ROWS = 8_000_000
_FIRST_SWEEPS = 150
_WORK_PER_CHOICE = 5
"""A sweep takes about as long as this many products of the relaxation, for each delay at each mark."""


def solve_fair(best: Incumbent, seed: int) -> None:
    """Solve until the gap is reached or the clock expires."""
    problem = best.problem
    guide = _without_fairness(best)
    if not best.done and np.sum(problem.window.most - problem.window.least) <= _TINY_TABLE:
        solve_monolithic(best, fast=True)
    if not best.done:
        _Search(best, guide, seed).run()


def _without_fairness(best: Incumbent) -> Guide:
    """Offer the plan of least cost. Its bound holds with fairness too, if no metric can be negative."""
    problem, network = best.problem, best.problem.network
    plain = Incumbent(Problem(problem.window, (), problem.surcharge), best.clock.part(best.clock.remaining / 2), 0.001)
    plain.offer(best.timing)
    columns = relax_and_round(plain)
    best.offer(plain.timing)
    if plain.bound == math.inf or all(term.counts_order for term in problem.terms):
        best.prove(plain.bound)
    return Guide.of(network, columns.rounded(), columns.prices)


class _Search:
    """One thread raises the bound for as long as that pays, and otherwise both look for plans.

    A round is a fixed amount of work, three times that of the last, so that its outcome does not depend on the speed
    of the machine. Only the last round, which takes all the time that is left, goes by the clock.
    """

    def __init__(self, best: Incumbent, guide: Guide, seed: int) -> None:
        self._best, self._guide, self._seed = best, guide, seed
        self._terms = _affordable_terms(best.problem)
        self._general = not all(term.counts_order for term in best.problem.terms)
        self._relaxation: Relaxation | None = None
        self._tangent: Tangent | None = None

    def run(self) -> None:
        clock, sweeps, expected = self._best.clock, float(_FIRST_SWEEPS), 0.0
        with ThreadPoolExecutor(1, "fairsky-solve") as helper:
            for number in range(10**6):
                if self._best.done:
                    return
                last = clock.remaining < 3 * expected
                turn = clock.part(clock.remaining * (1 if last else 0.6))
                find = partial(self._find, turn, math.inf if last else sweeps, self._guide, self._tangent)
                other = helper.submit(find, (self._seed, number, 0))
                try:
                    self._bound(turn, math.inf if last else sweeps, partial(find, (self._seed, number, 1)))
                except BaseException:
                    turn.limit = 0
                    raise
                other.result()
                sweeps, expected = 3 * sweeps, max(expected, 3 * turn.elapsed)

    def _bound(self, turn: Clock, sweeps: float, find: Callable[[], None]) -> None:
        best, relaxation = self._best, self._relaxation
        if relaxation is None and self._terms:
            relaxation = self._relaxation = self._relax()
        elif relaxation is None or relaxation.settled:
            if relaxation and sweeps == math.inf and relaxation.model.height <= _PROVABLE_ROWS and self._whole:
                for _ in proofs(best, relaxation.margins(), turn):
                    pass
            return find()
        work = 2 * sweeps * _WORK_PER_CHOICE * best.problem.table.size
        while work > 0 and not (turn.expired or relaxation.settled):
            work -= relaxation.advance()
        model, x = relaxation.model, relaxation.x
        cancelled = 1 - model.flown(np.arange(len(model.network.takeoff))).value(x)
        surcharge = self._tangent.table(relaxation.duals) if self._tangent else 0.0
        self._guide = Guide(model.decode(x), relaxation.prices, cancelled, surcharge)
        if sweeps == math.inf:
            self._find(turn, sweeps, self._guide, self._tangent, (self._seed, 0, 2))

    @property
    def _whole(self) -> bool:
        return len(self._terms) == len(self._best.problem.terms)

    def _relax(self) -> Relaxation:
        """The relaxation of the affordable terms. It proves nothing if it lacks one that could be negative."""
        problem = self._best.problem
        model = Problem(problem.window, tuple(t for t in self._terms if t.counts_order), problem.surcharge).model()
        height, width = model.height, model.width
        figures = [term.weight * term.formulate(model) for term in self._terms if not term.counts_order]
        if figures:
            figure = sum(figures[1:], figures[0])
            model.objective += figure
        proves = all(term.counts_order or term in self._terms for term in problem.terms)
        prove = self._best.prove if proves else lambda _: None
        relaxation = Relaxation(model, self._guide.timing, self._guide.prices, problem.unit, prove)
        if figures:
            self._tangent = Tangent(model, relaxation.program, figure, height, width)
        return relaxation

    def _find(self, turn: Clock, sweeps: float, guide: Guide, tangent: Tangent | None, seed: tuple[int, ...]) -> None:
        best = self._best
        share = 0.5 if self._general else 1.0
        timing = Annealing(best, guide, tangent, seed).run(turn.part(turn.remaining * share), sweeps)
        if self._general and sweeps > _FIRST_SWEEPS:
            parts, count = Parts(best.problem, seed), 0
            while count < sweeps / 150 and not turn.expired and not (sweeps == math.inf and best.closed):
                timing = best.timing if sweeps == math.inf else timing
                if timing is None:
                    return
                better = parts.improve(timing, guide.timing, turn.part(max(1.0, turn.limit / 8)))
                best.offer(better)
                if sweeps == math.inf and best.timing is not None:  # the other thread may have moved on meanwhile
                    best.offer(np.where(better != timing, better, best.timing))
                timing, count = better, count + 1


def _affordable_terms(problem: Problem) -> list[Term]:
    """The terms that fit in memory together, judged on a tenth of the flights as if rows went by pairs of flights."""
    whole, network = problem.window, problem.network
    sample = np.random.default_rng(0).random(len(network.takeoff)) < 0.1
    window = Window(network, whole.least, whole.most, whole.may_fly & sample, whole.may_cancel | ~sample)
    model, terms, rows = Model(window, capacities=False), [], 0
    for term in problem.terms:
        before = model.height
        term.formulate(model)
        if rows + 100 * (model.height - before) <= _MOST_ROWS:
            terms.append(term)
            rows += 100 * (model.height - before)
    return terms
