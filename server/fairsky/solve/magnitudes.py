"""Lets a search that was tuned for ordinary costs solve a problem whose costs are huge, tiny or far apart.

Beside a cancellation cost of 1e15, a minute of delay is lost in the rounding. So the search never sees both. It gets a
series of passes, each without the choices that cost more than the best plan so far, and in units that suit the rest.
"""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, fields, replace

import numpy as np

from fairsky.domain.errors import InputError, InternalError, SolverError
from fairsky.domain.plan.plan import Plan
from fairsky.model.arrays import Floats, Ints
from fairsky.model.monotone import Model
from fairsky.model.window import Window
from fairsky.plugins.terms import Term
from fairsky.solve.clock import Clock, Progress
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.problem import Problem
from fairsky.solve.regrets import Regrets, with_holding_at

Search = Callable[[Incumbent], None]


@dataclass(frozen=True)
class MagnitudeParameters:
    """The *stake* is what the best plan so far costs beyond what every plan must."""

    least_unit: float = 1e-2
    most_unit: float = 1e4
    """A period of delay ordinarily costs between these two."""
    least_cost: float = 1e-4
    """No ordinary cost is below this, unless it is 0."""
    most_cost: float = 1e7
    most_spread: float = 1e6
    """No ordinary choice or fairness weight is above `most_cost`, or above so many periods of delay."""
    scaled_stake: float = 2.0**10
    """What the stake is in the units of a pass."""
    fall: float = 1e-3
    """A pass ends once the stake has fallen to this share, as the next one sees more sharply."""
    resolution: float = 1e-4
    """A bound below this share of a pass's stake may be rounding error, and is not believed."""
    capped_cancellation: float = 1e4
    """What a cancellation costs at most, in periods of delay, in the pass that seeks a plan without dear ones."""
    capped_fairness: float = 1e4
    """What a flight's part of a random plan's unfairness costs at most, in stakes."""
    random_plans: int = 8
    """How many of them are measured."""
    dear: float = 1e-5
    """A flight that pays more than this share of the stake is held, while the others are improved."""
    stalled_gap: float = 1e-3
    """Costs are refused if rounding leaves a gap above both this and the one that was asked for."""
    first_share: float = 0.4
    coarse_share: float = 0.8
    """Of the time that is left, for the pass with capped cancellations and for each that is too coarse to see
    a period of delay."""


PARAMETERS = MagnitudeParameters()
_ROUNDING = 1e-9


def search_in_scale(best: Incumbent, search: Search) -> None:
    """Run `search` on `best` itself if its costs are ordinary, and otherwise in passes.

    Costs that defeat even those raise `InputError`.
    """
    if ordinary(best.problem):
        search(best)
        return
    try:
        _Passes(best, search).run()
    except (SolverError, InternalError) as error:
        raise too_far_apart(best.problem.window, best.problem.table, best.problem.terms) from error
    if best.status == "feasible" and not best.objective - best.bound < PARAMETERS.stalled_gap * abs(best.objective):
        raise too_far_apart(best.problem.window, best.problem.table, best.problem.terms)


def too_far_apart(window: Window, table: Floats, terms: tuple[Term, ...] = ()) -> InputError:
    """The refusal of costs that cannot be weighed together."""
    regrets = Regrets(window, table)
    dearest = regrets.dearest()
    flight = window.network.scenario.flights[int(dearest.argmax())]
    least = np.where(regrets.least > 0, regrets.least, np.inf).min()
    weights = "".join(f", and {term.metric.name} weighs {term.weight:.3g}" for term in terms)
    return InputError(
        f"the costs lie too far apart to be solved reliably: they range from {least:.3g} to {dearest.max():.3g} for "
        f"{flight.name}{weights}; bring cancellation_cost, airborne_cost and the weights closer to one another"
    )


def ordinary(problem: Problem) -> bool:
    """Whether the costs of a problem suit the searches as they are."""
    unit, sizes, costs = problem.unit, np.abs(problem.table), problem.network.cost
    most = min(PARAMETERS.most_cost, PARAMETERS.most_spread * unit)
    return (
        PARAMETERS.least_unit <= unit <= PARAMETERS.most_unit
        and costs.min(where=costs > 0, initial=1.0) >= PARAMETERS.least_cost
        and all(term.weight <= most for term in problem.terms)
        and bool(sizes.max() <= most or sizes[problem.window.allowed()].max(initial=0.0) <= most)
    )


def _affordable(regrets: Regrets, budget: float) -> tuple[Window, Floats]:
    """A window and a table that agree with the given ones on every plan within `budget`, and have no far larger cost.

    A window cannot rule out holding in the air. Where the budget does, holding gets a price that is just too high, and
    metrics see none.
    """
    window = regrets.within(budget)
    table = np.where(window.allowed(), regrets.table(), 0.0)
    premium, network = 2 * budget, copy(window.network)
    grounded = Regrets(window, table).grounded(premium)
    network.cost = with_holding_at(0.0, network.cost, network, grounded)
    table = np.where(window.allowed(), with_holding_at(premium, table, network, grounded), 0.0)
    return replace(window, network=network), table


@dataclass(frozen=True, kw_only=True)
class _Rescaled(Problem):
    """A problem with a table and a unit of its own. Metrics still see the true costs of flights."""

    own_table: Floats
    own_unit: float

    @property
    def table(self) -> Floats:
        return self.own_table

    @property
    def unit(self) -> float:
        return self.own_unit

    def model(self, window: Window | None = None) -> Model:
        model = Problem.model(replace(self, terms=()), window)
        model.objective = model.priced(self.table).sum()
        for term in self.terms:
            model.objective += term.weight * term.formulate(model)
        return model


class _Passes:
    """Each pass that `proves` solves a relaxation of the plans that are as good as the best, so its bound holds.

    This relies on the contract that no fairness metric is negative.
    """

    def __init__(self, best: Incumbent, search: Search) -> None:
        self._best, self._problem, self._search = best, best.problem, search
        self._cut_short = False
        self._timing = best.timing
        """The best plan, judged more sharply than the sum of all its costs allows."""

    def run(self) -> None:
        best, window = self._best, self._problem.window
        regrets = Regrets(window, self._problem.table)
        best.prove(float(regrets.floor.sum()))
        self._avoid_dear_cancellations(regrets)
        stake = self._descend(window, proves=True)
        while self._timing is not None and not best.clock.expired:
            dear = regrets.paid(self._timing) > PARAMETERS.dear * stake
            window = Window.at(window.network, self._timing).where(dear, window)
            regrets = Regrets(window, self._problem.table)
            if not 0 < self._stake(regrets) < PARAMETERS.fall * stake:
                break
            stake = self._descend(window, proves=False)
        best.stalled = not (self._cut_short or best.clock.expired)

    def _avoid_dear_cancellations(self, regrets: Regrets) -> None:
        """Seek the plan of least cost with cancellations merely dear, which is quick and mostly avoids them."""
        if self._timing is None:
            return
        window, cap = regrets.window, PARAMETERS.capped_cancellation * regrets.typical()
        network = window.network
        cancelled = self._timing[network.landing] == network.cancelled
        if (regrets.paid(self._timing)[cancelled] > cap).any():
            table, too_dear = regrets.table(), window.may_cancel & (regrets.least[:, -1] > cap)
            table[too_dear[network.flight], -1] = 0
            table[network.landing[too_dear], -1] = cap
            capped = Regrets(window, table)
            stake = float(capped.paid(self._timing).sum())
            self._pass(capped, (), stake, PARAMETERS.first_share, floor=None)
            self._timing = self._best.timing

    def _descend(self, window: Window, *, proves: bool) -> float:
        """Make passes over a window for as long as the stake falls steeply, and return the last stake."""
        regrets, before = Regrets(window, self._problem.table), math.inf
        while 0 < (stake := self._stake(regrets)) <= PARAMETERS.fall * before and not self._best.clock.expired:
            affordable = regrets.within(stake)
            terms = tuple(self._capped(term, affordable, stake) for term in self._problem.terms)
            floor = float(regrets.floor.sum()) if proves else None
            hides = stake > PARAMETERS.most_spread * regrets.typical()
            found = self._pass(regrets, terms, stake, PARAMETERS.coarse_share if hides else 1.0, floor)
            if found is not None and (self._timing is None or self._stake(regrets, found) <= stake):
                self._timing = found
            before = stake
        return stake

    def _stake(self, regrets: Regrets, timing: Ints | None = None) -> float:
        """What a plan, by default the best, costs beyond the floors. Without a plan, about the most that one could."""
        timing = self._timing if timing is None else timing
        if timing is None:
            return float(regrets.dearest().sum()) or 1.0
        fairness = sum(term.weight * self._figure(term, timing) for term in self._problem.terms)
        if not math.isfinite(fairness):
            raise too_far_apart(self._problem.window, self._problem.table, self._problem.terms)
        return float(regrets.paid(timing).sum()) + fairness

    def _figure(self, term: Term, timing: Ints) -> float:
        network = self._problem.network
        return term.measure(Plan(network.scenario, network.delays(timing)))

    def _capped(self, term: Term, window: Window, stake: float) -> Term:
        """The term with a weight no higher than it takes to put it before all else. Any lower weight is a relaxation.

        A metric may count reversals or sum up costs, so some random plans show how large its figures are.
        """
        network, random = window.network, np.random.default_rng(0)
        flights, figures = len(network.takeoff), []
        for _ in range(PARAMETERS.random_plans):
            late, dropped = random.random((2, flights)) < 0.5
            flown = window.may_fly & ~(dropped & late & window.may_cancel)
            delays = np.where(late[network.flight], window.most, window.least)
            figures.append(self._figure(term, np.where(flown[network.flight], delays, network.cancelled)))
        typical = max(figures) / flights or 1.0
        return term._replace(weight=min(term.weight, PARAMETERS.capped_fairness * stake / typical))

    def _pass(
        self, regrets: Regrets, terms: tuple[Term, ...], stake: float, share: float, floor: float | None
    ) -> Ints | None:
        """Search what the stake can pay for, and return the plan found. Given the `floor`, also prove a bound."""
        best = self._best
        scale = 2.0 ** round(math.log2(PARAMETERS.scaled_stake) - math.log2(stake))
        window, table, scaled_stake = regrets.window, regrets.table(), stake * scale
        if self._timing is not None:
            window, table = _affordable(regrets, stake * (1 + _ROUNDING))
        table = table * scale
        unit = min(max(Regrets(window, table).typical(), scaled_stake / PARAMETERS.most_spread), scaled_stake)
        given = {field.name: getattr(self._problem, field.name) for field in fields(Problem)}
        given |= {"window": window, "terms": tuple(term._replace(weight=term.weight * scale) for term in terms)}

        def relay(news: Progress) -> None:
            best.offer(inner.timing)
            if floor is not None and inner.bound >= PARAMETERS.resolution * scaled_stake:
                best.prove(floor + inner.bound / scale)

        clock = Clock(share * best.clock.remaining, relay, lambda: best.clock.expired)
        inner = Incumbent(_Rescaled(**given, own_table=table, own_unit=unit), clock, best.gap)
        inner.enough = PARAMETERS.fall * scaled_stake / 2
        inner.offer(self._timing)
        self._search(inner)
        self._cut_short |= clock.expired and not inner.closed
        return inner.timing
