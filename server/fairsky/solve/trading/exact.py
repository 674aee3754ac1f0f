"""Finds the best deal of a part: first the highest score, then the least cost at that score."""

import math
from collections.abc import Callable

from fairsky.model.linear import Matrices
from fairsky.solve.clock import Clock
from fairsky.solve.scip import Answer
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.book import Part
from fairsky.solve.trading.goal import TOLERANCE
from fairsky.solve.trading.program import TradeProgram
from fairsky.solve.trading.relaxation import Relaxation, relax, search

_REWARD = 100.0
"""What a trade is worth in periods of delay while both objectives are pursued at once. No proof depends on it."""
_SMALL = 2000
"""Up to so many variables, SCIP needs no guidance, and the least cost is proven exactly."""


class Exact:
    """Solves a part with SCIP, on the cores that its relaxations pick out. Only the whole book yields bounds."""

    def __init__(self, best: Best, part: Part, clock: Clock, gap: float = 0.0) -> None:
        book = best.round.book
        self._best, self._clock, self._whole = best, clock, part is book.whole
        self._program = TradeProgram(best.round, part)
        self._small = self._program.width <= _SMALL
        self._gap = 1e-9 if self._small else max(gap, 1e-9)
        self._unit = float(book.network.cost[book.network.landing[book.up], 1].mean()) / 2 or 1.0
        self._reward = _REWARD * self._unit
        self._guide: Relaxation | None = None

    def raise_score(self) -> bool:
        """Search for the highest score, and say whether it is proven."""
        if self._small:
            return self._search_score(self._program.scoring(), math.inf)
        program, best, clock = self._program, self._best, self._clock
        self._guide = relax(program.costing(self._reward), clock)
        if not (top := relax(program.scoring(), clock, self._guide)):
            return False
        ceiling = best.round.goal.attainable(-top.bound)
        if self._whole:
            best.prove(ceiling)
        # The ceiling can often be met, and the deals that meet it cheaply are few.
        self._guide = guide = relax(program.costing(self._reward, most=ceiling), clock, self._guide)
        for margin in 1, 4:
            if guide and best.rated.score < ceiling - TOLERANCE:
                self._search(guide.core(margin * self._unit), clock.part(clock.remaining / 2), gap=self._gap)
        if best.rated.score >= ceiling - TOLERANCE:
            return True
        return self._search_score(top.core(-top.bound - best.rated.score + TOLERANCE), ceiling)

    def lower_cost(self) -> bool:
        """Search for the least cost at the best score so far, and say whether it is proven."""
        best, score = self._best, self._best.rated.score
        slack = 0.0 if best.round.goal.counts_trades else TOLERANCE / 2
        matrices = self._program.costing(self._reward, score - slack, score + slack)
        earned = self._reward * (score - slack)
        guide = None if self._small else relax(matrices, self._clock, self._guide)
        margin, bound = self._unit if guide else math.inf, guide.bound + earned if guide else -math.inf
        while not self._clock.expired:
            excess = best.rated.cost - earned - guide.bound if guide else math.inf
            margin = min(2 * margin, excess + 1e-6)
            if excess < 2 * self._unit or best.rated.cost - bound > self._gap * best.rated.cost:
                answer = self._search(guide.core(margin) if guide else matrices, self._clock, gap=self._gap)
                bound = max(bound, min(answer.bound, guide.bound + margin if guide else math.inf) + earned)
                if not answer.proven or margin < excess:
                    continue
            break
        if self._whole:
            best.cost_bound = min(bound, best.rated.cost)
        return not self._clock.expired

    def _search_score(self, matrices: Matrices, ceiling: float) -> bool:
        best = self._best

        def prove(answer: Answer) -> None:
            if self._whole:
                best.prove(min(ceiling, -answer.bound))

        return self._search(matrices, self._clock, watch=prove).proven

    def _search(
        self, matrices: Matrices, clock: Clock, gap: float = 0.0, watch: Callable[[Answer], None] = lambda _: None
    ) -> Answer:
        heard = math.inf

        def hear(answer: Answer) -> None:
            nonlocal heard
            if answer.solution is not None and answer.objective < heard:
                heard = answer.objective
                self._best.offer(self._program.decode(answer.solution))
            watch(answer)

        start = self._program.encode(self._best.rated.deal)
        return search(matrices, clock, start, hear, parameters={"limits/absgap": gap * self._best.rated.cost})
