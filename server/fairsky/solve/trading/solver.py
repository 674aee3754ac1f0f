"""Finds the best deal of a part: first the highest score, then the least cost at that score."""

import math
from dataclasses import replace

import numpy as np

from fairsky.domain.results.result import checked_bound
from fairsky.model.linear import Matrices
from fairsky.solve.clock import Clock
from fairsky.solve.scip import Answer
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.book import Part
from fairsky.solve.trading.formulation import TradeProgram
from fairsky.solve.trading.goal import TOLERANCE
from fairsky.solve.trading.relaxation import Relaxation, relax, search

_REWARD = 100.0
"""What a trade is worth, in periods of delay, while both objectives are pursued at once. No proof depends on it."""
_SMALL = 1500
"""Up to so many variables, SCIP needs no guidance, and the least cost is proven exactly."""
_NO_LIMIT = 10**9
_QUICK = {"separating/maxroundsroot": 0, "separating/maxrounds": 0, "presolving/maxrestarts": 0}
"""These relaxations are nearly integral. Cuts make them dense and slow, and keep SCIP's dives from succeeding."""


class Solver:
    """Solves a part with SCIP, on the cores that its relaxations pick out. Only the whole book yields bounds."""

    def __init__(self, best: Best, part: Part) -> None:
        book = best.round.book
        self._best, self._whole = best, part is book.whole
        self._program = TradeProgram(best.round, part)
        self._small = self._program.width <= _SMALL
        self._unit = book.unit_cost
        self._reward = _REWARD * self._unit
        self._guide: Relaxation | None = None

    def improve(self, clock: Clock) -> bool:
        """Search briefly for a higher score or a lower cost, and say whether the search was complete."""
        matrices = self._program.costing(self._reward, least=self._best.rated.score - TOLERANCE / 2)
        return self._search(matrices, clock, nodes=20, within=self._unit).proven

    def round_off(self, clock: Clock) -> None:
        """Search between the best deal and the relaxation, by fixing each variable on which they agree."""
        program, best = self._program, self._best
        self._guide = self._guide or relax(program.costing(self._reward), clock)
        if self._guide and (start := program.encode(best.rated.deal)) is not None:
            matrices = program.scoring()
            agreed = matrices.integer & (np.abs(self._guide.solution - start) < 1e-6)
            lower, upper = np.where(agreed, start, matrices.lower), np.where(agreed, start, matrices.upper)
            self._search(replace(matrices, lower=lower, upper=upper), clock, nodes=10, within=0.01 * best.score_bound)

    def raise_score(self, clock: Clock) -> bool:
        """Search the whole book for the highest score, and say whether it is proven."""
        program, best = self._program, self._best
        matrices = program.scoring()
        if not self._small:
            self._guide = relax(program.costing(self._reward), clock)
            if top := relax(matrices, clock, self._guide):
                best.prove(-top.bound)
                self._aim_at_bound(clock)
                if not best.proven:
                    self.round_off(clock)
                matrices = top.core(-top.bound - best.rated.score + TOLERANCE)
        within = 0.99 * best.round.goal.step
        return best.proven or any(
            self._search(matrices, clock, nodes=nodes, within=within, proves=True).proven for nodes in (500, None)
        )

    def lower_cost(self, clock: Clock, gap: float) -> bool:
        """Search for the least cost at the best score so far, and say whether it is proven to within `gap`."""
        best, score = self._best, self._best.rated.score
        slack = 0.0 if best.round.goal.counts_trades else TOLERANCE / 2
        matrices = self._program.costing(self._reward, score - slack, score + slack)
        earned = self._reward * (score - slack)
        if self._small or not (guide := relax(matrices, clock, self._guide)):
            answer = self._search(matrices, clock, nodes=_NO_LIMIT)
            bound, proven = answer.bound + earned, answer.proven
        else:
            bound, proven = self._widen(guide, earned, clock, gap)
        if self._whole:
            best.cost_bound = checked_bound(bound, best.rated.cost)
        return proven

    def _aim_at_bound(self, clock: Clock) -> None:
        """Try for the score that the relaxation allows. It can often be met, and few deals meet it cheaply."""
        best = self._best
        self._guide = guide = relax(self._program.costing(self._reward, most=best.score_bound), clock, self._guide)
        for margin in 1, 4:
            if guide and not best.proven:
                core = guide.core(margin * self._unit)
                self._search(core, clock.part(clock.remaining / 3), nodes=30, within=(margin - 1) * 2 * self._unit)

    def _widen(self, guide: Relaxation, earned: float, clock: Clock, gap: float) -> tuple[float, bool]:
        """Search ever wider cores until nothing outside can cost less. Return the bound, and whether `gap` is met."""
        best, least = self._best, guide.bound + earned
        bound, margin = least, 2 * self._unit
        while True:
            excess = best.rated.cost - least + 1e-6
            narrow = excess <= 2 * self._unit  # so small a core is solved exactly, whatever the gap
            if not narrow and best.rated.cost - bound <= gap * best.rated.cost:
                return bound, True
            within = 0.0 if narrow else gap * least / 4
            answer = self._search(guide.core(min(margin, excess)), clock, nodes=_NO_LIMIT, within=within)
            bound = max(bound, min(answer.bound + earned, least + margin))
            if not answer.proven or best.rated.cost - least <= margin:
                return bound, answer.proven
            margin *= 2

    def _search(
        self, matrices: Matrices, clock: Clock, *, nodes: int | None, within: float = 0.0, proves: bool = False
    ) -> Answer:
        """Run SCIP from the best deal until it is `within` so much of its bound. Only `nodes=None` allows cuts."""
        best, heard = self._best, math.inf
        if clock.expired:
            return Answer()

        def hear(answer: Answer) -> None:
            nonlocal heard
            if answer.solution is not None and answer.objective < heard:
                heard = answer.objective
                best.offer(self._program.decode(answer.solution))
            if proves:
                best.prove(-answer.bound)

        parameters = {"limits/absgap": max(0.0, within), **({"limits/nodes": nodes, **_QUICK} if nodes else {})}
        return search(matrices, clock, self._program.encode(best.rated.deal), hear, parameters=parameters)
