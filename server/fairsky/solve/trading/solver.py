"""Finds the best deal of a part: first the highest score, then the least cost at that score."""

import math

from fairsky.model.linear import Matrices
from fairsky.solve.clock import Clock
from fairsky.solve.scip import Answer
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.book import Part
from fairsky.solve.trading.goal import TOLERANCE
from fairsky.solve.trading.program import TradeProgram
from fairsky.solve.trading.relaxation import Relaxation, relax, search

_REWARD = 100.0
"""What a trade is worth, in periods of delay, while both objectives are pursued at once. No proof depends on it."""
_AIMS = 1.0, 0.995, 0.98, 0.95, 0.9
_SMALL = 1500
"""Up to so many variables, SCIP needs no guidance, and the least cost is proven exactly."""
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
        return self._search(matrices, clock, nodes=20, gap=1e-4).proven

    def aim(self, clock: Clock) -> Relaxation | None:
        """Try for the score that the relaxation allows, then for ever less, until a deal is found.

        Few deals meet a given score cheaply, so each try is a small program. Returns the relaxation of the score.
        """
        program, best, goal = self._program, self._best, self._best.round.goal
        self._guide = relax(program.costing(self._reward), clock)
        if not (top := relax(program.scoring(), clock, self._guide)):
            return None
        ceiling = goal.attainable(-top.bound)
        if self._whole:
            best.prove(ceiling)
        for target in dict.fromkeys(goal.attainable(share * ceiling) for share in _AIMS):
            if best.rated.score < target - TOLERANCE:
                self._guide = relax(program.costing(self._reward, most=target), clock, self._guide)
            for margin in 1, 4:
                if self._guide and best.rated.score < target - TOLERANCE:
                    self._search(self._guide.core(margin * self._unit), clock, nodes=30, gap=1e-3)
            if best.rated.score >= 0.99 * target:
                break
        return top

    def raise_score(self, clock: Clock) -> bool:
        """Search for the highest score, and say whether it is proven."""
        best, matrices = self._best, self._program.scoring()
        if not self._small and (top := self.aim(clock)):
            matrices = top.core(-top.bound - best.rated.score + TOLERANCE)
        return best.proven or any(self._search(matrices, clock, nodes=n, proves=True).proven for n in (500, None))

    def lower_cost(self, clock: Clock, gap: float) -> bool:
        """Search for the least cost at the best score so far, and say whether it is proven to within `gap`."""
        best, score = self._best, self._best.rated.score
        slack = 0.0 if best.round.goal.counts_trades else TOLERANCE / 2
        matrices = self._program.costing(self._reward, score - slack, score + slack)
        earned = self._reward * (score - slack)
        if self._small or not (guide := relax(matrices, clock, self._guide)):
            answer = self._search(matrices, clock, nodes=10**9)
            bound, proven = answer.bound + earned, answer.proven
        else:
            bound, proven = self._widen(guide, earned, clock, gap)
        if self._whole:
            best.cost_bound = min(bound, best.rated.cost)
        return proven

    def _widen(self, guide: Relaxation, earned: float, clock: Clock, gap: float) -> tuple[float, bool]:
        """Search ever wider cores until nothing outside can cost less. Return the bound, and whether `gap` is met."""
        best, least = self._best, guide.bound + earned
        bound, margin = least, 2 * self._unit
        while True:
            excess = best.rated.cost - least + 1e-6
            narrow = excess <= 2 * self._unit  # so small a core is solved exactly, whatever the gap
            if not narrow and best.rated.cost - bound <= gap * best.rated.cost:
                return bound, True
            answer = self._search(guide.core(min(margin, excess)), clock, nodes=10**9, gap=0 if narrow else gap / 4)
            bound = max(bound, min(answer.bound + earned, least + margin))
            if not answer.proven or best.rated.cost - least <= margin:
                return bound, answer.proven
            margin *= 2

    def _search(
        self, matrices: Matrices, clock: Clock, *, nodes: int | None, gap: float = 0.0, proves: bool = False
    ) -> Answer:
        """Run SCIP from the best deal: without cuts for so many `nodes`, or else with them and to the end."""
        best, heard = self._best, math.inf
        if clock.expired:
            return Answer()

        def hear(answer: Answer) -> None:
            nonlocal heard
            if answer.solution is not None and answer.objective < heard:
                heard = answer.objective
                best.offer(self._program.decode(answer.solution))
            if proves and self._whole:
                best.prove(-answer.bound)

        parameters = {"limits/absgap": gap * best.rated.cost, **({"limits/nodes": nodes, **_QUICK} if nodes else {})}
        return search(matrices, clock, self._program.encode(best.rated.deal), hear, parameters=parameters)
