"""Capacities as few rows: a rate that was spread over many periods is written as the rate again."""

from collections.abc import Iterator
from typing import NamedTuple

from fairsky.domain.day.capacity import Capacities, Rate, Resource
from fairsky.domain.day.timed import HOUR_MINUTES

_LEAST_CHANGES = 5
"""A pattern that changes less often than this is as easy to read period by period."""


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
            if join and rate.capacity and _alternates(rates[index : index + _LEAST_CHANGES + 1]):
                stretch = _longest_rate(capacities, resource, range(start, stop), period_minutes) or stretch
            yield stretch
            done = stretch.end


def _alternates(rates: tuple[Rate, ...]) -> bool:
    """Whether some rates go back and forth between two values, as those of a spread rate do."""
    return len(rates) > _LEAST_CHANGES and len({rate.capacity for rate in rates}) == 2


def _longest_rate(capacities: Capacities, resource: Resource, periods: range, period_minutes: int) -> Stretch | None:
    """The hourly rate, or the interval between single flights, that explains most of the first of `periods`."""
    hour = [capacities.at(resource, period) or 0 for period in periods[: max(1, HOUR_MINUTES // period_minutes)]]
    guesses = [(sum(hour), HOUR_MINUTES)]
    if max(hour) == 1 and 1 in hour[1:]:
        gap = hour.index(1, 1) * period_minutes
        guesses += [(1, minutes) for minutes in range(gap, gap + period_minutes)]
    best, most_changes = None, _LEAST_CHANGES - 1
    for count, per_minutes in guesses:
        step = count * period_minutes
        if step % per_minutes == 0:
            continue
        end, total, changes, last = periods.start, 0, 0, hour[0]
        for period in periods:
            due = -(-(period - periods.start + 1) * step // per_minutes) - total
            if capacities.at(resource, period) != due:
                break
            end, total, changes, last = period + 1, total + due, changes + (due != last), due
        if changes > most_changes:
            best, most_changes = Stretch(periods.start, end, count, per_minutes), changes
    return _in_whole_hours(best, period_minutes) if best else None


def _in_whole_hours(stretch: Stretch, period_minutes: int) -> Stretch:
    """The stretch without a last few periods that fit it by chance, and belong to the next hour's rate."""
    length, hour = stretch.end - stretch.start, max(1, HOUR_MINUTES // period_minutes)
    return stretch._replace(end=stretch.end - length % hour) if length > hour else stretch
