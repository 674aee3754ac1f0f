"""Finds affine rules for the relaxed recourse, under integral decisions that respond to nothing (thesis 4.5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fairsky.domain.day.weather import FOREVER
from fairsky.domain.results.result import Sheet, checked_bound
from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.polyhedron import Polyhedron
from fairsky.model.uncertain import cell_numbers, decision_periods, uncertain_formulation
from fairsky.model.window import Window, tightened
from fairsky.solve.clock import Clock
from fairsky.solve.weather.counterpart import Counterpart, counterpart
from fairsky.solve.weather.restriction import Restriction, restrictions
from fairsky.solve.weather.rounding import relax, solve_from_relaxation
from fairsky.solve.weather.units import Units


@dataclass(frozen=True)
class AffineParameters:
    """How much of the space of rules is searched."""

    variables_per_slope: int = 4
    """A slope brings about so many variables: itself, and the prices of the rows around it."""
    reach: float = 1e3
    """Among extreme costs, rules use no choice that costs so many times the robust plan, and then prove no bound."""


PARAMETERS = AffineParameters()
_TINY = 1e-6


class Stage(NamedTuple):
    """From the period `start` on, decisions may depend on the parameters that are seen before `sight`."""

    start: int
    sight: int


class Rules(NamedTuple):
    """The plan variables of `model` are `constants + slopes @ parameters`, which costs at most `value`."""

    model: Model
    constants: Floats
    slopes: Floats
    value: float

    def support(self, before: int = FOREVER) -> Window:
        """The plans that agree with every variable that is decided `before` a period and is always 0 or always 1."""
        model, window, mark, delay = self.model, self.model.window, self.model.column_mark, self.model.column_delay
        steady = (decision_periods(model) < before) & (abs(self.slopes) < _TINY).all(axis=1)
        never, always = steady & (self.constants < _TINY), steady & (self.constants > 1 - _TINY)
        least, most, timed = window.least.copy(), window.most.copy(), delay < window.most[mark]
        np.maximum.at(least, mark[never & timed], delay[never & timed] + 1)
        np.minimum.at(most, mark[always], delay[always])
        may_fly, may_cancel = window.may_fly.copy(), window.may_cancel.copy()
        may_fly[model.network.flight[mark[never & ~timed]]] = False
        may_cancel[model.network.flight[mark[always]]] = False
        return tightened(replace(window, least=least, most=most, may_fly=may_fly, may_cancel=may_cancel))

    def sheet(self, parameters: Sequence[str]) -> Sheet:
        """A row for each term of each variable that responds to the weather. The first term is the constant."""
        names, rows = self.model.variable_names(), []
        for variable in np.flatnonzero((abs(self.slopes) > _TINY).any(axis=1)):
            terms = zip(["", *parameters], [self.constants[variable], *self.slopes[variable]], strict=True)
            rows += [(names[variable], name, round(float(value), 7)) for name, value in terms if abs(value) > _TINY]
        return Sheet(["variable", "parameter", "coefficient"], rows)


def two_stages(polyhedron: Polyhedron) -> list[Stage]:
    """A second stage that starts with the first uncertain capacity, and sees the whole outcome."""
    moving = np.flatnonzero(np.diff(polyhedron.limits()[0].indptr))
    return [Stage(min(polyhedron.cells[row][1] for row in moving), FOREVER + 1)] if len(moving) else []


def sight(model: Model, adaptive: Flags, stages: Sequence[Stage], polyhedron: Polyhedron) -> Flags:
    """Whether each plan variable may depend on each parameter."""
    stage = np.searchsorted([stage.start for stage in stages], decision_periods(model), side="right")
    sights = np.array([-FOREVER, *(stage.sight for stage in stages)])[stage]
    sees: Flags = adaptive[model.network.flight[model.column_mark], None] & (polyhedron.seen < sights[:, None])
    return sees


class AffineSearch:
    """The best `rules` so far, beginning with the robust plan. Safe to read at any moment.

    `bound` holds for every affine policy. `solved` is the widest restriction in which the gap was reached.
    """

    def __init__(self, whole: Window, robust: Ints, polyhedron: Polyhedron, clock: Clock) -> None:
        self._units = Units(whole, robust, PARAMETERS.reach)
        self._whole, self._robust, self._polyhedron, self._clock = self._units.window, robust, polyhedron, clock
        self._network = network = self._whole.network
        self._value = float(network.cost[np.arange(len(robust)), robust].sum())
        alone, no_slopes = Model(Window.at(network, robust), capacities=False), np.zeros((0, len(polyhedron.names)))
        self.rules = Rules(alone, np.zeros(0), no_slopes, self._units.invert(self._value))
        self.bound: float | None = None
        self.solved: Restriction | None = None

    def run(self, stages: Sequence[Stage], margin: int, gap: float) -> bool:
        """Search ever wider restrictions, and say whether every search ran to its end."""
        network, cells = self._network, cell_numbers(self._network, self._polyhedron.cells)
        uncertain = np.isin(np.arange(network.capacity.size), cells).reshape(network.capacity.shape)
        copies = 1 + PARAMETERS.variables_per_slope * len(self._polyhedron.names)
        with self._units.blamed():
            for restriction in restrictions(self._whole, self._robust, uncertain, copies, margin):
                if self._clock.expired or not self._improve(restriction, stages, gap):
                    return False
                self.solved = restriction
        return True

    def _improve(self, restriction: Restriction, stages: Sequence[Stage], gap: float) -> bool:
        clock = self._clock
        model, certain = self._formulate(restriction, stages)
        if restriction.margin:  # SCIP gets only the flights that the relaxation does not leave as in the robust plan
            if (relaxation := relax(certain.matrices, clock)) is None:
                return False
            if self._value - relaxation.value <= gap * self._value + _TINY:
                return True
            used = Rules(model, *certain.rule(relaxation.solution), relaxation.value).support()
            used = used.hull(Window.at(self._network, self._robust))
            open_ = np.logical_or.reduceat(used.least < used.most, self._network.takeoff)
            model, certain = self._formulate(restriction._replace(window=restriction.window.where(open_, used)), stages)

        def keep(solution: Floats) -> None:
            value = float(certain.matrices.cost @ solution) + certain.matrices.offset
            if value < self._value - _TINY:
                self._value, self.rules = value, Rules(model, *certain.rule(solution), self._units.invert(value))
                clock.report(self.rules.value, None)

        start = certain.static(model.encode(self._robust), clock.remaining)
        answer = solve_from_relaxation(certain.matrices, clock, start, keep, gap, restriction.enough)
        if restriction.margin is None and not self._units.narrowed and math.isfinite(answer.bound):
            self.bound = self._units.invert(checked_bound(answer.bound, self._value))
        return answer.proven

    def _formulate(self, restriction: Restriction, stages: Sequence[Stage]) -> tuple[Model, Counterpart]:
        model = Model(restriction.window, capacities=False)
        sees = sight(model, restriction.adaptive, stages, self._polyhedron)
        keep_between_0_and_1(model, sees)
        return model, counterpart(uncertain_formulation(model, self._polyhedron), sees)


def keep_between_0_and_1(model: Model, sees: Flags) -> None:
    """Bound the variables that have rules, but for those that the rows `w <= other w` of the model bound already."""
    rows, ruled = model.compile().rows, sees.any(axis=1)
    rows = rows[np.flatnonzero(np.diff(rows.indptr) == 2)]
    above, below = (np.isin(np.arange(model.width), rows.indices[sign * rows.data > 0]) for sign in (-1, 1))
    model.require(Expr.select(np.flatnonzero(ruled & ~above)) >= 0, "least")
    model.require(Expr.select(np.flatnonzero(ruled & ~below)) <= 1, "most")
