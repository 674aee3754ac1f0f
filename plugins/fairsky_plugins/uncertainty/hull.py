"""The polyhedron of weather fronts, in "dropped by" and "revived by" variables (thesis section 4.4)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fairsky import Scenario
from fairsky.plugins import FOREVER, Expr, Polyhedron, share_of
from fairsky_plugins.uncertainty.front import Front, Phase


class _Event(NamedTuple):
    """Something that happens in one of `periods`. `steps` is 0, and then whether it has happened by each of them."""

    periods: range
    steps: Expr

    def by(self, periods: ArrayLike) -> Expr:
        return self.steps[np.clip(np.asarray(periods) - self.periods[0] + 1, 0, len(self.periods))]


def hull(scenario: Scenario, fronts: Sequence[Front], budget: int | None) -> Polyhedron:
    """Each phase cuts its resources to `b[t] = C - (C - floor(share * C)) * (y[t] - z[t])`, at its lowest share.

    `y[t]` says that it has arrived by `t`, and `z[t]` that it has left. Both end at 1, or under a budget at a
    parameter that says whether the front strikes at all.
    """
    polyhedron, striking = Polyhedron(), Expr.of(0.0)
    phases = [phase for front in fronts for phase in front.phases]
    for front in fronts:
        sights = [_in_sight_until(scenario, phase, phases) for phase in front.phases]
        strikes, latest = Expr.of(1.0), front.phases[0].arrivals[-1]
        if budget is not None:
            strikes = polyhedron.parameters([f"{front.name} strikes"], latest if latest < sights[0] else FOREVER)
            striking += strikes
        dropped = _Event(range(1), strikes * [0, 1])
        for number, (phase, sight) in enumerate(zip(front.phases, sights, strict=True), 1):
            name = f"{front.name} phase {number}"
            dropped = _after(polyhedron, scenario, dropped, phase.lags, f"{name} dropped", sight)
            revived = _after(polyhedron, scenario, dropped, phase.durations, f"{name} revived", sight)
            _limit(polyhedron, scenario, phase, dropped, revived)
    if budget is not None:
        polyhedron.require(striking <= budget)
    return polyhedron


def _after(polyhedron: Polyhedron, scenario: Scenario, cause: _Event, lags: range, name: str, sight: int) -> _Event:
    """An event `z` that follows `y` by one of `lags`: `z[t + least lag] <= y[t] <= z[t + most lag]`."""
    periods = range(cause.periods[0] + lags[0], cause.periods[-1] + lags[-1] + 1)
    if len(lags) == 1:
        return _Event(periods, cause.steps)
    open_, size = np.array(periods[:-1]), len(periods) + 1
    names = [f"{name} by {scenario.time(period):%d %H:%M}" for period in periods[:-1]]
    between = polyhedron.parameters(names, np.where(open_ < sight, open_, FOREVER))
    steps = between.sum_by(np.arange(1, size - 1), size) + cause.steps[-1].sum_by([size - 1], size)
    event, causes = _Event(periods, steps), np.array(cause.periods[:-1], dtype=np.int64)
    polyhedron.require(event.by(open_) <= event.by(open_ + 1))
    polyhedron.require(event.by(causes + lags[0]) <= cause.by(causes))
    polyhedron.require(cause.by(causes) <= event.by(causes + lags[-1]))
    return event


def _limit(polyhedron: Polyhedron, scenario: Scenario, phase: Phase, dropped: _Event, revived: _Event) -> None:
    for resource in phase.resources:
        rates = {t: rate for t in phase.span if (rate := scenario.capacities.at(resource, t)) is not None}
        periods, full = np.array(list(rates), dtype=np.int64), np.array(list(rates.values()))
        lost = full - [share_of(rate, phase.shares[0]) for rate in rates.values()]
        polyhedron.limit([(resource, t) for t in rates], full - lost * (dropped.by(periods) - revived.by(periods)))


def _in_sight_until(scenario: Scenario, phase: Phase, phases: Sequence[Phase]) -> int:
    """The first period in which no resource shows whether this phase, and not another, is on."""
    if not phase.durations[0] or phase.shares[-1] == 1:  # it can pass without a trace
        return -FOREVER
    for period in phase.span:
        hidden = {r for other in phases if other is not phase and period in other.span for r in other.resources}
        if not any(scenario.capacities.at(resource, period) for resource in phase.resources if resource not in hidden):
            return period
    return FOREVER
