"""Finds the best deal of a part: first the highest score, then the least cost at that score."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fairsky.domain.results.result import checked_bound
from fairsky.model.linear import Matrices
from fairsky.solve.clock import Clock
from fairsky.solve.scip import Answer
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.book import Part
from fairsky.solve.trading.formulation import PresolvedTrades
from fairsky.solve.trading.goal import TOLERANCE
from fairsky.solve.trading.relaxation import Relaxation, relax, search


@dataclass(frozen=True)
class SolverParameters:
    """Costs and margins are in periods of delay. No proof depends on these."""

    reward: float = 100.0
    """What a trade is worth while both objectives are pursued at once."""
    small: int = 1500
    """Up to so many variables, SCIP needs no guidance, and the least cost is proven exactly."""
    improving_nodes: int = 20
    """The branching in a neighbourhood."""
    rounding_nodes: int = 10
    rounding_gap: float = 0.01
    """The branching between a deal and the relaxation, which ends within this share of the bound on the score."""
    nodes_without_cuts: int = 500
    """The branching for the highest score, before SCIP starts again with cuts."""
    step_share: float = 0.99
    """Where scores come in steps, a bound within this share of one proves the score."""

    aims: tuple[tuple[float, float], ...] = ((1, 0), (4, 6))
    """The margin of each core in which the bound on the score is tried for, and the gap at which that try ends."""
    aiming_nodes: int = 30
    aiming_share: float = 1 / 3
    """The branching of a try, and its share of the time that is left."""

    first_margin: float = 2.0
    margin_growth: float = 2.0
    """The first core in the search for the least cost, and how much wider each next one is."""
    exact_margin: float = 2.0
    """So small a core is solved exactly, whatever the gap."""
    gap_share: float = 0.25
    """The share of the gap that SCIP may leave open within a wider one."""


PARAMETERS = SolverParameters()
_ROUNDING = 1e-6
_NO_LIMIT = 10**9
_QUICK = {"separating/maxroundsroot": 0, "separating/maxrounds": 0, "presolving/maxrestarts": 0}
"""These relaxations are nearly integral. Cuts make them dense and slow, and keep SCIP's dives from succeeding."""


class Solver:
    """Solves a part with SCIP, on the cores that its relaxations pick out. Only the whole book yields bounds."""

    def __init__(self, best: Best, part: Part) -> None:
        book = best.round.book
        self._best, self._whole = best, part is book.whole
        self._formulation = PresolvedTrades(best.round, part)
        self._small = self._formulation.width <= PARAMETERS.small
        self._unit = book.unit_cost
        self._reward = PARAMETERS.reward * self._unit
        self._guide: Relaxation | None = None

    def improve(self, clock: Clock) -> bool:
        """Search briefly for a higher score or a lower cost, and say whether the search was complete."""
        matrices = self._formulation.costing(self._reward, least=self._best.rated.score - TOLERANCE / 2)
        return self._search(matrices, clock, nodes=PARAMETERS.improving_nodes, within=self._unit).proven

    def round_off(self, clock: Clock) -> None:
        """Search between the best deal and the relaxation, by fixing each variable on which they agree."""
        formulation, best = self._formulation, self._best
        self._guide = self._guide or relax(formulation.costing(self._reward), clock)
        if self._guide and (start := formulation.encode(best.rated.deal)) is not None:
            matrices = formulation.scoring()
            agreed = matrices.integer & (np.abs(self._guide.solution - start) < _ROUNDING)
            lower, upper = np.where(agreed, start, matrices.lower), np.where(agreed, start, matrices.upper)
            between, within = replace(matrices, lower=lower, upper=upper), PARAMETERS.rounding_gap * best.score_bound
            self._search(between, clock, nodes=PARAMETERS.rounding_nodes, within=within)

    def raise_score(self, clock: Clock) -> bool:
        """Search the whole book for the highest score, and say whether it is proven."""
        formulation, best = self._formulation, self._best
        matrices = formulation.scoring()
        if not self._small:
            self._guide = relax(formulation.costing(self._reward), clock)
            if top := relax(matrices, clock, self._guide):
                best.prove(-top.bound)
                self._aim_at_bound(clock)
                if not best.proven:
                    self.round_off(clock)
                matrices = top.core(-top.bound - best.rated.score + TOLERANCE)
        within = PARAMETERS.step_share * best.round.goal.step
        return best.proven or any(
            self._search(matrices, clock, nodes=nodes, within=within, proves=True).proven
            for nodes in (PARAMETERS.nodes_without_cuts, None)
        )

    def lower_cost(self, clock: Clock, gap: float) -> bool:
        """Search for the least cost at the best score so far, and say whether it is proven to within `gap`."""
        best, score = self._best, self._best.rated.score
        slack = 0.0 if best.round.goal.counts_trades else TOLERANCE / 2
        matrices = self._formulation.costing(self._reward, score - slack, score + slack)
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
        capped = self._formulation.costing(self._reward, most=best.score_bound)
        self._guide = guide = relax(capped, clock, self._guide)
        for margin, within in PARAMETERS.aims:
            if guide and not best.proven:
                core = guide.core(margin * self._unit)
                part = clock.part(PARAMETERS.aiming_share * clock.remaining)
                self._search(core, part, nodes=PARAMETERS.aiming_nodes, within=within * self._unit)

    def _widen(self, guide: Relaxation, earned: float, clock: Clock, gap: float) -> tuple[float, bool]:
        """Search ever wider cores until nothing outside can cost less. Return the bound, and whether `gap` is met."""
        best, least = self._best, guide.bound + earned
        bound, margin = least, PARAMETERS.first_margin * self._unit
        while True:
            excess = best.rated.cost - least + _ROUNDING
            narrow = excess <= PARAMETERS.exact_margin * self._unit
            if not narrow and best.rated.cost - bound <= gap * best.rated.cost:
                return bound, True
            within = 0.0 if narrow else PARAMETERS.gap_share * gap * least
            answer = self._search(guide.core(min(margin, excess)), clock, nodes=_NO_LIMIT, within=within)
            inside, outside = answer.bound + earned, least + margin
            bound = max(bound, min(inside, outside))
            if not answer.proven or best.rated.cost - least <= margin:
                return bound, answer.proven
            margin *= PARAMETERS.margin_growth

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
                best.offer(self._formulation.decode(answer.solution))
            if proves:
                best.prove(-answer.bound)

        parameters = {"limits/absgap": max(0.0, within)}
        if nodes:
            parameters |= {"limits/nodes": nodes, **_QUICK}
        return search(matrices, clock, self._formulation.encode(best.rated.deal), hear, parameters=parameters)
