"""A restriction to try on a scenario without editing its files."""

import math
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo
from fractions import Fraction
from operator import itemgetter

from fairsky.domain.day.capacity import KINDS, Rate, Resource
from fairsky.domain.day.flow import Flow
from fairsky.domain.day.hours import Span, hours_text, read_hours, split_hours
from fairsky.domain.day.places import find_place
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import HOUR_MINUTES, TimedRate, laid_over, spread
from fairsky.domain.errors import InputError, InputWarning

_FORM = re.compile(r"(?P<name>.+):(?P<kind>[a-zA-Z]+)=(?P<amount>[^@=]+)(?:@(?P<hours>.+))?")
_KIND_WORDS = {word: kind for kind in KINDS for word in (kind, f"{kind}s", kind.replace("y", "ies"))}
_PERCENT = re.compile(r"(\d{1,3}(?:\.\d{1,30})?)%")
_COUNTS = re.compile(
    r"(?P<counts>\d{1,9}(?:[/,]\d{1,9})*)"
    r"(?:/(?:(?P<hourly>h|hr|hour)|(?P<minutes>[1-9]\d{0,3})m(?:in)?|(?P<period>period)))?"
)
_EXAMPLE = "EWR:arrival=30/h@14:00-21:00 or ORD:arrival=60%@18:00/4h"
_HOUR = timedelta(hours=1)
_LEAST_HOURLY_RATE = 6
"""A smaller number with no unit is unlikely to be meant for an hour."""
_SHORT_PERIOD_MINUTES = 10
"""With periods no longer than this, people think in hours."""


def with_cuts(scenario: Scenario, cuts: Iterable[str], *, zone: str = "UTC") -> Scenario:
    """The scenario under some cuts, whose times are in `zone`: "UTC", "local", or a name like "America/Chicago".

    A share is one of the scenario's own capacity, and where cuts overlap the lowest holds, so their order is free.
    """
    return apply_cuts(scenario, read_cuts(scenario, cuts, zone))


def read_cuts(scenario: Scenario, cuts: Iterable[str], zone: str = "UTC") -> list["Cut"]:
    """Each of some cuts, or a single one, read against the same scenario."""
    return [Cut.parse(text, scenario, zone) for text in ([cuts] if isinstance(cuts, str) else cuts)]


def apply_cuts(scenario: Scenario, cuts: Sequence["Cut"]) -> Scenario:
    """The scenario under cuts that have been read.

    The lowest is judged by the average, since the lower of two unevenly spread rates in each period is below both.
    """
    if not cuts:
        return scenario
    if flows := sorted({cut.flow for cut in cuts if cut.flow}, key=lambda flow: flow.name):
        by_name = {flow.name: flow for flow in (*scenario.flows, *flows)}
        scenario = replace(scenario, flows=tuple(by_name.values()))
    pieces = [((level, cut.start, cut.end), cut.resource, rate) for cut in cuts for level, rate in cut.rates(scenario)]
    pieces.sort(key=itemgetter(0, 2), reverse=True)
    limited = scenario.with_capacities(scenario.capacities.overridden(piece[1:] for piece in pieces))
    closures = [row for cut in cuts for row in cut.rows() if row.capacity == 0]
    return limited.with_capacities(laid_over(limited, closures))


@dataclass(frozen=True)
class Cut:
    """From `start` to `end`, only a `share` of a resource's capacity, or else a count of flights.

    The count is for each period, or each `per_minutes`. Several `counts` hold for an hour each. A cut on a city pair
    brings its `flow`.
    """

    resource: Resource
    start: datetime
    end: datetime
    zone: tzinfo
    share: Fraction | None = None
    counts: tuple[int, ...] = ()
    per_minutes: int | None = None
    flow: Flow | None = None

    @classmethod
    def parse(cls, text: str, scenario: Scenario, zone: str = "UTC") -> "Cut":
        """Read `NAME:KIND=AMOUNT[@START-END]`, or the same with `START/END`.

        NAME is an airport, a sector, a flow, or a city pair like `BOS-EWR` or `*-EWR`.
        AMOUNT is `60%`, `30/h`, `28/20/36/h` with a rate for each hour, `1/20m`, or a number of flights per period.
        START is a time, with or without its date. END is another, or a duration such as `4h` or `90m`. With no date,
        the cut falls on the day on which it meets most of the resource's flights. With no times, it lasts all day.
        """
        parts = _FORM.fullmatch(text.strip())
        if not parts or parts["kind"].lower() not in _KIND_WORDS:
            raise InputError(f"cannot read the cut {text!r}; write it like {_EXAMPLE}")
        try:
            cut, doubt = _read(parts, scenario, zone)
        except InputError as error:
            raise InputError(f"cut {text}: {error}") from None
        if doubt:
            warnings.warn(f"cut {text} {doubt}", InputWarning, stacklevel=2)
        return cut

    def rows(self) -> list[TimedRate]:
        """Its counts, each with its own times."""
        starts = [self.start + hour * _HOUR for hour in range(len(self.counts))]
        spans = zip(starts, [*starts[1:], self.end], self.counts, strict=False)
        return [TimedRate(self.resource, start, end, count, self.per_minutes) for start, end, count in spans]

    def rates(self, scenario: Scenario) -> Iterator[tuple[Fraction, Rate]]:
        """The capacities that it leaves, other than closures, each with the average that it stands for."""
        for row in self.rows():
            if row.capacity:
                yield from ((row.level(scenario), rate) for rate in row.rates(scenario))
        if self.share:
            before = Fraction()
            for start, end, capacity in self.own_rates(scenario):
                level = self.share * capacity
                yield from ((level, rate) for rate in spread(scenario, range(start, end), level, before))
                before += level * (end - start)

    def own_rates(self, scenario: Scenario) -> list[Rate]:
        """What the scenario itself allows while the cut lasts."""
        first, last = scenario.period(self.start), scenario.period(self.end)
        own = scenario.capacities.rates.get(self.resource, ())
        clipped = (Rate(max(first, start), min(last, end), capacity) for start, end, capacity in own)
        return [rate for rate in clipped if rate.start < rate.end]

    def describe(self) -> str:
        """The cut in words, with its times by its own clock."""
        return f"{self.resource} {self._amount()} {hours_text(self.start, self.end, self.zone)}"

    def _amount(self) -> str:
        if self.share:
            return f"keeps {float(self.share * 100):g}% of its capacity"
        if not any(self.counts):
            return "is closed"
        units = {None: "a period", HOUR_MINUTES: "an hour"}
        unit = units.get(self.per_minutes, f"in {self.per_minutes} minutes")
        return f"takes {'/'.join(map(str, self.counts))} {unit}"


def _read(parts: re.Match[str], scenario: Scenario, zone: str) -> tuple[Cut, str]:
    """A cut, and what is doubtful about it."""
    place = find_place(scenario, parts["name"], _KIND_WORDS[parts["kind"].lower()])
    share, counts, per_minutes = _amount(parts["amount"].lower())
    clock, demand = place.clock(scenario, zone if parts["hours"] else "UTC"), place.demand(scenario)
    start, end = _hours(parts["hours"], len(counts), scenario, demand, clock)
    cut = Cut(place.resource, start, end, clock, share, counts, per_minutes, place.flow)
    _check(cut, scenario)
    if parts["amount"].isdecimal() and counts[0]:
        return cut, _doubt(cut, scenario, demand, by_the_clock="/" not in (parts["hours"] or "/"))
    return cut, ""


def _amount(text: str) -> tuple[Fraction | None, tuple[int, ...], int | None]:
    """A share, or else counts and the minutes that each is for."""
    if percent := _PERCENT.fullmatch(text):
        share = Fraction(percent[1]) / 100
        if share > 1:
            raise InputError("the share that is left must be 100% or less")
        return (share, (), None) if share else (None, (0,), None)
    if not (parts := _COUNTS.fullmatch(text)):
        raise InputError(f"cannot read the amount {text!r}; write it like 30/h, 28/20/36/h, 1/20m or 60%")
    counts = tuple(map(int, re.split("[/,]", parts["counts"])))
    if len(counts) > 1 and not parts["hourly"]:
        raise InputError(f"{text} has no unit; for a rate in each hour, write {parts['counts']}/h")
    minutes = int(parts["minutes"]) if parts["minutes"] else None
    return None, counts, HOUR_MINUTES if parts["hourly"] else minutes


def _hours(text: str | None, rates: int, scenario: Scenario, demand: Mapping[int, int], clock: tzinfo) -> Span:
    if text is None:
        if rates > 1:
            raise InputError("a rate for each hour needs the time at which the first begins, like @14:00")
        return scenario.time(scenario.horizon.start), scenario.time(scenario.horizon.stop)
    start, end = split_hours(text)
    try:
        return read_hours(start, end or (f"{rates}h" if rates > 1 else ""), scenario, demand, clock)
    except (ValueError, OverflowError):
        raise InputError(f"cannot read its times; write it like {_EXAMPLE}") from None


def _check(cut: Cut, scenario: Scenario) -> None:
    whole = TimedRate(cut.resource, cut.start, cut.end, 0 if cut.counts == (0,) else 1)
    periods, horizon = whole.periods(scenario), scenario.horizon
    if not periods:
        raise InputError("it must last at least one period")
    if periods.stop <= horizon.start or periods.start >= horizon.stop:
        raise InputError(f"no flight flies then; the first leaves at {scenario.time(horizon.start)}")
    hours = math.ceil((cut.end - cut.start) / _HOUR)
    if len(cut.counts) > 1 and len(cut.counts) != hours:
        raise InputError(f"it has {len(cut.counts)} rates for {hours} hours")
    if cut.share and not cut.own_rates(scenario):
        raise InputError(f"{cut.resource} has no capacity to take a share of; give a rate, like 30/h")
    if cut.per_minutes and cut.resource.kind == "sector":
        raise InputError(f"a sector's capacity counts the flights inside; for a rate, cut {cut.resource.name}:entry")


def _doubt(cut: Cut, scenario: Scenario, demand: Mapping[int, int], *, by_the_clock: bool) -> str:
    """Why a number with no unit may not be meant for each period."""
    count, minutes = cut.counts[0], scenario.period_minutes
    own = max((rate.capacity for rate in cut.own_rates(scenario)), default=count)
    rate_is_possible = cut.resource.kind != "sector" and minutes != HOUR_MINUTES
    if count > own:
        hint = "; for an hourly rate, /h" if rate_is_possible else ""
        return f"raises {cut.resource} from {own} flights a period; for a share, add %{hint}"
    limits_nothing = count >= max(demand.values(), default=0)
    looks_hourly = count >= _LEAST_HOURLY_RATE and (limits_nothing or minutes <= _SHORT_PERIOD_MINUTES)
    if rate_is_possible and (by_the_clock or looks_hourly):
        return (
            f"has no unit, and is read as {count} in each {minutes}-minute period, or "
            f"{count * HOUR_MINUTES / minutes:g} an hour; write {count}/h or {count}/period"
        )
    return ""
