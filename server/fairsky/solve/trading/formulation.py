"""The formulation of a round of trading."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fairsky.domain.errors import PluginError
from fairsky.model.arrays import Floats, Ints, spans
from fairsky.model.expression import Expr
from fairsky.model.linear import Matrices
from fairsky.model.monotone import Model
from fairsky.model.pairs import Pairs, landing_queues
from fairsky.plugins.registry import blame
from fairsky.plugins.trading import Market, TradingModel
from fairsky.solve.highs import solve_highs
from fairsky.solve.trading.book import Book, Deal, Part
from fairsky.solve.trading.goal import Goal
from fairsky.solve.trading.presolve import holds, merge_cliques, presolve


@dataclass(frozen=True)
class Round:
    """The offers on a plan, with the rules under which they are cleared."""

    book: Book
    formulation: TradingModel
    goal: Goal
    max_new_reversals: int | None = None


class TradeModel(Model):
    """The deals of a part, with delay cost as the objective. The variables of `offers` follow the plan's own.

    `executed` is 1 for each executed offer of the whole book, and `score` is the goal's.
    """

    def __init__(self, round_: Round, part: Part) -> None:
        book = round_.book
        window, possible = book.narrowed(part)
        super().__init__(window)
        self.offers: Ints = np.flatnonzero(possible)
        names = [book.offers[number].name for number in self.offers.tolist()]
        chosen = self.variables("offer", len(names), upper=1, integer=True, labels=lambda: names)
        self.executed = chosen.sum_by(self.offers, len(possible)) + (part.around.executed & ~part.offers)
        if market := book.market(possible):
            self.require(chosen == self._formulated(round_.formulation, market), "formulated")
            self._keep_trajectories(market, chosen, book)
        if book.precedences.size:
            precedence, offer = book.overrides()
            book.precedences.require(self, self.executed[offer].sum_by(precedence, book.precedences.size))
        if round_.max_new_reversals is not None:
            self.require(self._new_reversals(book) <= round_.max_new_reversals, "new_reversals")
        self.score = round_.goal.formulate(self, self.executed)

    def _formulated(self, formulation: TradingModel, market: Market) -> Expr:
        with blame("trading model", formulation.name):
            executed = formulation.formulate(self, market)
        if not isinstance(executed, Expr) or len(executed) != len(market):
            raise PluginError(f"the trading model {formulation.name} must return an expression for each offer")
        return executed

    def _keep_trajectories(self, market: Market, chosen: Expr, book: Book) -> None:
        """`w[mark, base] - w[mark, base - 1] >= 1 - traded`: (3.2d) at every mark before the landing."""
        traded = self.variables("traded", len(market.flights), upper=1, integer=True)
        first, landing = self.network.takeoff[market.flights], self.network.landing[market.flights]
        flight, marks = spans(first, np.where(book.retimable[market.flights], first, landing))
        stays = self.within(marks, book.base[marks]) - self.within(marks, book.base[marks] - 1)
        self.require(traded == market.per_flight(chosen), "traded")
        self.require(stays >= 1 - traded[flight], "bystander")

    def _new_reversals(self, book: Book) -> Expr:
        """The pairs that are reversed, and were not before. Only a pair of two movable flights needs a variable."""
        pairs = Pairs.reversible(self, *landing_queues(self.network, book.plan.settings.scope))
        was, moves = self.network.due + book.base, self.window.least < self.window.most
        fresh, both = was[pairs.first] <= was[pairs.second], moves[pairs.first] & moves[pairs.second]
        lands = self.network.due + self.window.least
        first, second = pairs.first[fresh & ~both], pairs.second[fresh & ~both]
        period = np.where(moves[first], lands[second], lands[first] - 1)
        rows, loose = np.flatnonzero((fresh & both)[pairs.pair]), np.flatnonzero(fresh & both)
        reversed_ = self.variables("reversed", len(loose), upper=1, integer=True)
        self.require(pairs.overtaken(self)[rows] <= reversed_[np.searchsorted(loose, pairs.pair[rows])], "reversal")
        return (self.reached(second, period) - self.reached(first, period)).sum() + reversed_.sum()

    def tie_marks(self, *timings: Ints, holding: bool) -> None:
        """Give marks the delay of the next one, where all of `timings` do.

        With `holding`, these are only sector entries that no capacity row tells apart, so that nothing is lost.
        """
        network = self.network
        tied = np.all([timing == np.roll(timing, -1) for timing in timings], axis=0)
        tied[network.landing] = False
        if holding:
            tied[network.takeoff] = False
            tied[self.column_mark[self.load().flights.columns]] = False
        marks, delays = self.column_mark[tied[self.column_mark]], self.column_delay[tied[self.column_mark]]
        self.require(self.within(marks, delays) == self.within(marks + 1, delays), "tied")


class PresolvedTrades:
    """A part's model after presolve, under either of its two objectives."""

    def __init__(self, round_: Round, part: Part) -> None:
        self._model = model = TradeModel(round_, part)
        model.tie_marks(round_.book.base, part.around.timing, holding=part.holding)
        self._unreduced = model.compile()
        reduction = presolve(self._unreduced)
        if reduction is None:
            raise PluginError(f"the trading model {round_.formulation.name} rules out a plan that keeps every rule")
        self._reduction = replace(reduction, matrices=merge_cliques(reduction.matrices))
        self._score, constant = reduction.linear(model.score.matrix(model.width).toarray()[0])
        self._score_offset = constant + float(model.score.constant[0])
        self.width = len(self._score)

    def scoring(self) -> Matrices:
        """Minimise minus the score. The rows are those of `costing`, so that one's basis fits the other."""
        return replace(self.costing(0.0), cost=-self._score, offset=-self._score_offset)

    def costing(self, reward: float, least: float = -math.inf, most: float = math.inf) -> Matrices:
        """Minimise the delay cost less `reward` times the score, which must lie between `least` and `most`."""
        matrices, score = self._reduction.matrices, sparse.csr_array([-self._score, self._score])
        limits = [self._score_offset - least, most - self._score_offset]
        return replace(
            matrices,
            cost=matrices.cost - reward * self._score,
            offset=matrices.offset - reward * self._score_offset,
            rows=sparse.vstack([matrices.rows, score], format="csr"),
            limit=np.append(matrices.limit, limits),
            equal=np.append(matrices.equal, [False, False]),
        )

    def executed(self, solution: Floats) -> Floats:
        """How far a solution, which may be fractional, executes each offer of the book."""
        return self._model.executed.value(self._reduction.invert(solution))

    def decode(self, solution: Floats) -> Deal:
        """The deal of an integral solution."""
        return Deal(self.executed(solution) > 0.5, self._model.decode(self._reduction.invert(solution)))

    def encode(self, deal: Deal) -> Floats | None:
        """A solution for a deal, with values for the variables that the plugin added, or None if it has none."""
        model = self._model
        known = np.append(model.encode(deal.timing), deal.executed[model.offers]).astype(np.float64)
        cost = -model.score.matrix(model.width).toarray()[0]
        rest = presolve(replace(self._unreduced, cost=cost).fixed(known))
        if rest is None or (values := solve_highs(rest.matrices)) is None:
            return None
        solution = self._reduction.apply(rest.invert(values))
        return solution if holds(self._reduction.matrices, solution) else None
