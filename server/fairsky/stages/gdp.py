"""A ground delay program from one sentence: this airport takes so many an hour, in these hours."""

import datetime as dt
import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fairsky.domain.day.limits import MAX_COST
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import HOUR_MINUTES
from fairsky.domain.errors import InputError, InputWarning
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope, Settings
from fairsky.domain.results.result import Result
from fairsky.importers.bts.day import read_date
from fairsky.importers.source import read_source
from fairsky.plugins.terms import fairness_terms
from fairsky.practice.ground_delay import PERIOD_MINUTES, Terms, unlimited, within_reach
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.stages.plan import plan
from fairsky.stages.rbs import rbs

FAIRNESS = {"reversal": 10.0}
"""By default a flight passes another only where that saves about 45 minutes of delay, or more."""

_LEAST_MAX_DELAY_MINUTES = 360
_SPARE_DELAY_MINUTES = 180
"""Allowed beyond the longest wait in the queue, so that a late report or a revision cancels nothing."""
_MOST_SPARE_MINUTES = 720
"""Memory and time grow with the longest delay, so it passes this only where the queue itself needs that."""


@dataclass(frozen=True)
class GroundDelayProgram:
    """The `scenario` of a program, network `rbs` on it, and the fair `plan`. `terms.describe()` says what was asked."""

    terms: Terms
    scenario: Scenario
    rbs: Result
    plan: Result


def gdp(
    source: Scenario | str | Path,
    airport: str,
    rate: int | Sequence[int],
    hours: str,
    *,
    date: dt.date | str | None = None,
    usual_rate: int | None = None,
    reserve: int = 0,
    fairness: Mapping[str, float] | None = None,
    gap: float = 0.001,
    time_limit: float = 10.0,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
) -> GroundDelayProgram:
    """Hold an airport's arrivals to `rate` an hour in some local `hours`, such as "14:00-21:00".

    `source` is a BTS file, a scenario folder or a scenario, whose own capacities are left out. `rate` may be a list
    with one for each hour. Afterwards the queue drains at `usual_rate`, by default the busiest scheduled hour's.
    `reserve` slots an hour are kept for pop-up flights. Periods are 5 minutes, and no flight is cancelled.
    `fairness` counts at the airport, and the other arguments are those of `plan`.
    """
    clock = Clock(time_limit)
    day = unlimited(source if isinstance(source, Scenario) else read_source(source, date, PERIOD_MINUTES))
    terms = Terms.read(day, airport, rate, hours, on=read_date(date), usual=usual_rate, reserve=reserve)
    fairness = FAIRNESS if fairness is None else fairness
    scenario = program_day(day, terms, fairness)
    rationed = rbs(scenario, fair_airports=[terms.airport], program=terms.program)
    planned = plan(
        scenario,
        fairness=fairness,
        fair_airports=[terms.airport],
        program=terms.program,
        gap=gap,
        time_limit=max(0.0, clock.remaining),
        progress=progress,
        stop=stop,
    )
    return GroundDelayProgram(terms, scenario, rationed, planned)


def program_day(day: Scenario, terms: Terms, fairness: Mapping[str, float]) -> Scenario:
    """An `unlimited` day under a program, in which no flight needs to be cancelled and none is worth cancelling."""
    queue = _queue(within_reach(day, terms.airport), terms)
    roomy = replace(
        day,
        max_delay_minutes=_max_delay_minutes(queue, terms),
        cancellation_cost=_prohibitive_cost(queue, Settings(fairness, Scope((terms.airport,)))),
        description=f"As first issued: {terms.describe()} {day.description}".strip(),
    )
    return terms.applied(roomy, terms.drained(queue))


def _queue(day: Scenario, terms: Terms) -> Plan:
    """Network RBS with as long a delay as it needs."""
    minutes = _LEAST_MAX_DELAY_MINUTES
    while True:
        try:
            trial = terms.applied(replace(day, max_delay_minutes=minutes))
        except InputError:
            days = minutes // 2 // (24 * HOUR_MINUTES)
            raise InputError(f"at these rates the queue takes more than {days} days to drain") from None
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # about delays that are only tried
            queue = rbs(trial, program=terms.program).plan
        if all(queue.delays.values()):
            return queue
        minutes *= 2


def _max_delay_minutes(queue: Plan, terms: Terms) -> int:
    """A flight that loses its slot may have to wait for the end of the queue, so that is within reach if it can be."""
    longest = PERIOD_MINUTES * max(delays[-1] for delays in queue.delays.values() if delays)
    lasts = min((terms.drained(queue) - terms.cut.start) / dt.timedelta(minutes=1), _MOST_SPARE_MINUTES)
    hours = math.ceil(max(longest + _SPARE_DELAY_MINUTES, lasts) / HOUR_MINUTES)
    return max(_LEAST_MAX_DELAY_MINUTES, hours * HOUR_MINUTES)


def _prohibitive_cost(queue: Plan, fair: Settings) -> float:
    """A round cost above the objective of the whole queue, which no cancellation can therefore repay."""
    unfairness = sum(term.weight * term.measure(replace(queue, settings=fair)) for term in fairness_terms(fair))
    least = max(Scenario.cancellation_cost, 2 * (queue.cost + unfairness))
    return min(MAX_COST, 10.0 ** math.ceil(math.log10(least)))
