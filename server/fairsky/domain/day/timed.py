"""Capacities as people state them, by the clock and by the hour, and what they come to in periods."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import NamedTuple

from fairsky.domain.day.capacity import Capacities, Cell, Rate, Resource, flatten
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError

HOUR_MINUTES = 60
_MARGIN_MINUTES = 24 * HOUR_MINUTES
"""How far round the day's flights a rate is spread period by period. Beyond that it is rounded up."""
_MOST_SPREAD_ROWS = 5_000_000
_TICK = timedelta.resolution


class TimedRate(NamedTuple):
    """From `start` to `end`, so many flights in each period, or else in each `per_minutes`. Zero is a closure."""

    resource: Resource
    start: datetime
    end: datetime
    capacity: int
    per_minutes: int | None = None

    def periods(self, scenario: Scenario) -> range:
        """The periods in which it holds. For a closure, those are all that it touches."""
        if self.capacity == 0 and self.start < self.end:
            return range(scenario.period(self.start), scenario.period(self.end - _TICK) + 1)
        return range(scenario.period(self.start), scenario.period(self.end))

    def level(self, scenario: Scenario) -> Fraction:
        """The flights in a period, on average."""
        return Fraction(self.capacity * scenario.period_minutes, self.per_minutes or scenario.period_minutes)

    def rates(self, scenario: Scenario) -> Iterator[Rate]:
        """The capacity in each of its periods."""
        periods = self.periods(scenario)
        if self.per_minutes is None:
            return iter([Rate(periods.start, periods.stop, self.capacity)])
        return spread(scenario, periods, self.level(scenario))


def spread(scenario: Scenario, periods: range, level: Fraction, before: Fraction = Fraction()) -> Iterator[Rate]:
    """Whole flights for a `level` in each period: the first k hold `ceil(before + k * level) - ceil(before)`."""
    margin = _MARGIN_MINUTES // scenario.period_minutes
    near = range(max(periods.start, scenario.horizon.start - margin), min(periods.stop, scenario.horizon.stop + margin))
    rounded_up = -(-level // 1)
    if level.denominator == 1 or not near:
        yield Rate(periods.start, periods.stop, rounded_up)
        return
    unit = level.denominator * before.denominator
    step, owed = int(level * unit), int(before * unit)

    def total(period: int) -> int:
        return -(-(owed + (period - periods.start) * step) // unit)

    if periods.start < near.start:
        yield Rate(periods.start, near.start, rounded_up)
    for capacity, alike in groupby(near, lambda period: total(period + 1) - total(period)):
        run = list(alike)
        yield Rate(run[0], run[-1] + 1, capacity)
    if near.stop < periods.stop:
        yield Rate(near.stop, periods.stop, rounded_up)


def laid_over(scenario: Scenario, rows: Iterable[TimedRate]) -> Capacities:
    """The scenario's capacities with `rows` laid over them, in order.

    A row overrides a closure only for its own minutes, so a period stays closed while any of the closure is left in it.
    """
    rows = list(rows)
    rates: list[tuple[Resource, Rate]] = []
    period = cache(scenario.period)
    for row in rows:
        if row.capacity and row.per_minutes is None:
            rates.append((row.resource, Rate(period(row.start), period(row.end), row.capacity)))
        else:
            rates += [(row.resource, rate) for rate in row.rates(scenario)]
        if len(rates) > len(rows) + _MOST_SPREAD_ROWS:
            cause = f"the rates change more often than the limit of {_MOST_SPREAD_ROWS:,} times; take longer periods"
            raise InputError(Fault(cause, field="per_minutes"))
    closures = _closures(scenario, rows)
    rates += [(closure.resource, rate) for closure in closures for rate in closure.rates(scenario)]
    laid = scenario.capacities.overridden(rates)
    return Capacities(laid.rates, _onsets(scenario, closures, dict(laid.onsets)))


def _closures(scenario: Scenario, rows: Sequence[TimedRate]) -> list[TimedRate]:
    """What later rows leave of the closures."""
    closed = {row.resource for row in rows if row.capacity == 0}
    origin = scenario.start.astimezone(UTC)
    exact: dict[Resource, list[Rate]] = defaultdict(list)
    for resource, start, end, capacity, _ in rows:
        if resource in closed:
            exact[resource].append(Rate((start - origin) // _TICK, (end - origin) // _TICK, capacity))
    return [
        TimedRate(resource, _after(origin, start), _after(origin, end), 0)
        for resource, spans in exact.items()
        for start, end, capacity in flatten(spans)
        if capacity == 0
    ]


def _after(origin: datetime, ticks: int) -> datetime:
    try:
        return origin + ticks * _TICK
    except OverflowError:  # an offset can put the first or last day of the calendar outside it
        return (datetime.max if ticks > 0 else datetime.min).replace(tzinfo=UTC)


def _onsets(scenario: Scenario, closures: Iterable[TimedRate], onsets: dict[Cell, int]) -> dict[Cell, int]:
    """`onsets` with those of more closures. Where several touch a period, the first to begin counts."""
    own = scenario.capacities
    begun = {cell: own.onsets[cell] for cell in onsets}
    for closure in closures:
        periods = closure.periods(scenario)
        cell = closure.resource, periods.start
        minutes = (closure.start - scenario.start) // timedelta(minutes=1) % scenario.period_minutes
        closed_already = own.at(*cell) == 0 and cell not in own.onsets
        begun[cell] = 0 if closed_already else min(minutes, begun.get(cell, minutes))
        if len(periods) > 1:
            begun[closure.resource, periods[-1]] = 0
    return {cell: minutes for cell, minutes in begun.items() if minutes}
