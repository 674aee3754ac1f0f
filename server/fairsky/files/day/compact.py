"""Capacities as few rows: a rate that was spread over many periods is written as the rate again."""

from collections.abc import Iterator
from typing import NamedTuple

from fairsky.domain.day.capacity import Capacities, Rate, Resource
from fairsky.domain.day.timed import HOUR_MINUTES

_LEAST_ROWS = 3
"""A rate is written only in place of so many rows, or more."""
_LEAST_PERIODS = 6
"""Nor for fewer periods, which often fit one by chance."""


class Stretch(NamedTuple):
    """A capacity over the periods `[start, end)`: in each of them, or else in each `per_minutes`."""

    start: int
    end: int
    capacity: int
    per_minutes: int | None = None


def stretches(
    capacities: Capacities, resource: Resource, period_minutes: int, *, join: bool = True
) -> Iterator[Stretch]:
    """A resource's capacities in order, with spread rates joined unless told.

    A closure that begins within a period also begins a stretch.
    """
    onsets = sorted(period for closed, period in capacities.onsets if closed == resource)
    rates = capacities.rates[resource]
    done = rates[0].start if rates else 0
    for index, rate in enumerate(rates):
        while (start := max(done, rate.start)) < rate.end:
            stop = next((period for period in onsets if period > start), rates[-1].end)
            stretch = Stretch(start, min(rate.end, stop), rate.capacity)
            if join and rate.capacity and _alternates(rates[index : index + _LEAST_ROWS]):
                stretch = _longest_rate(capacities, resource, range(start, stop), period_minutes) or stretch
            yield stretch
            done = stretch.end


def _alternates(rates: tuple[Rate, ...]) -> bool:
    """Whether some rates go back and forth between two values, as those of a spread rate do."""
    return len(rates) == _LEAST_ROWS and len({rate.capacity for rate in rates}) == 2


def _longest_rate(capacities: Capacities, resource: Resource, periods: range, period_minutes: int) -> Stretch | None:
    """The hourly rate, or the interval between single flights, that explains most of the first of `periods`."""
    hour = [capacities.at(resource, period) or 0 for period in periods[: max(1, HOUR_MINUTES // period_minutes)]]
    guesses = [(sum(hour), HOUR_MINUTES)]
    if max(hour) == 1 and 1 in hour[1:]:
        gap = hour.index(1, 1) * period_minutes
        guesses += [(1, minutes) for minutes in range(gap, gap + period_minutes)]
    best, most_rows = None, _LEAST_ROWS - 1
    for count, per_minutes in guesses:
        step = count * period_minutes
        if step % per_minutes == 0:
            continue
        end, total, rows, last = periods.start, 0, 1, hour[0]
        for period in periods:
            due = -(-(period - periods.start + 1) * step // per_minutes) - total
            if capacities.at(resource, period) != due:
                break
            end, total, rows, last = period + 1, total + due, rows + (due != last), due
        if rows > most_rows and end - periods.start >= _LEAST_PERIODS:
            best, most_rows = Stretch(periods.start, end, count, per_minutes), rows
    return _in_whole_hours(best, period_minutes) if best else None


def _in_whole_hours(stretch: Stretch, period_minutes: int) -> Stretch:
    """The stretch without a last few periods that fit it by chance, and belong to the next hour's rate."""
    length, hour = stretch.end - stretch.start, max(1, HOUR_MINUTES // period_minutes)
    return stretch._replace(end=stretch.end - length % hour) if length > hour else stretch
