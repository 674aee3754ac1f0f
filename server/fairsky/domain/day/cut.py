"""A restriction to try on a scenario without editing its files."""

import re
import warnings
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from typing import cast

from fairsky.domain.day.capacity import Kind, Rate, Resource
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.traffic import traffic
from fairsky.domain.errors import InputError, InputWarning, suggestion

_FORM = re.compile(
    r"(?P<name>.+):(?P<kind>arrival|departure|sector)s?=(?:(?P<percent>\d{1,3}(?:\.\d+)?)%|(?P<rate>\d{1,9}))"
    r"(?:@(?P<start>[^/]+)/(?P<end>.+))?"
)
_DURATION = re.compile(r"(?:(\d{1,5}(?:\.\d+)?)h)?(?:(\d{1,7})m)?")
_CLOCK = re.compile(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)Z?")
_EXAMPLE = "ORD:arrival=60%@18:00/4h"


@dataclass(frozen=True)
class Cut:
    """Only `share` of a resource's capacity, or else a flat `rate`, over the periods `[start, end)`."""

    resource: Resource
    start: int
    end: int
    share: float | None = None
    rate: int = 0

    @classmethod
    def parse(cls, text: str, scenario: Scenario) -> "Cut":
        """Read `NAME:KIND=AMOUNT[@START/END]`.

        AMOUNT is a percentage or a number of flights per period. START is a UTC time, with or without its date. END
        is another, or a duration such as `4h` or `90m`. With no date, the cut falls on the day on which it meets most
        of the resource's flights. With no times, it lasts the whole day.
        """
        if not (parts := _FORM.fullmatch(text.strip())):
            raise InputError(f"cannot read the cut {text!r}; write it like {_EXAMPLE}")
        resource = Resource(parts["name"], cast(Kind, parts["kind"]))
        if resource not in scenario.resources:
            known = [other.name for other in scenario.resources if other.kind == resource.kind]
            raise InputError(f"cut {text}: no flight uses {resource}{suggestion(resource.name, known)}")
        first, last = scenario.horizon.start, scenario.horizon.stop
        try:
            start, end = _periods(parts["start"], parts["end"], scenario, resource) if parts["start"] else (first, last)
        except (ValueError, OverflowError):
            raise InputError(f"cut {text}: cannot read its times; write it like {_EXAMPLE}") from None
        if end <= start:
            raise InputError(f"cut {text}: it must last at least one period")
        if end <= first or start >= last:
            raise InputError(f"cut {text}: no flight flies then; the first leaves at {scenario.time(first)}")
        if parts["rate"]:
            rates = [r.capacity for r in scenario.capacities.rates.get(resource, ()) if r.start < end and start < r.end]
            if rates and int(parts["rate"]) > max(rates):
                message = f"cut {text} raises {resource} from {max(rates)} flights a period; for a share, add %"
                warnings.warn(message, InputWarning, stacklevel=2)
            return cls(resource, start, end, rate=int(parts["rate"]))
        if float(parts["percent"]) > 100:
            raise InputError(f"cut {text}: the share that is left must be 100% or less")
        if not any(rate.start < end and start < rate.end for rate in scenario.capacities.rates.get(resource, ())):
            raise InputError(f"cut {text}: {resource} has no capacity to take a share of; give flights per period")
        return cls(resource, start, end, share=round(float(parts["percent"]) / 100, 12))

    def apply(self, scenario: Scenario) -> Scenario:
        """The scenario under this restriction."""
        if self.share is not None:
            return scenario.with_capacities(scenario.capacities.scaled(self.resource, self.start, self.end, self.share))
        rate = Rate(self.start, self.end, self.rate)
        return scenario.with_capacities(scenario.capacities.overridden([(self.resource, rate)]))


def _periods(start: str, end: str, scenario: Scenario, resource: Resource) -> tuple[int, int]:
    if not _CLOCK.fullmatch(start):
        return _span(_moment(start, scenario.start), end, scenario)
    demand = {period: flights for (used, period), flights in traffic(scenario).items() if used == resource}
    days = {scenario.time(period).date() for period in demand or scenario.horizon[:1]}
    midnights = [datetime.combine(day, time(), UTC) for day in (*sorted(days), min(days) - timedelta(days=1))]
    spans = [_span(_moment(start, midnight), end, scenario) for midnight in midnights]
    return max(spans, key=lambda span: sum(n for period, n in demand.items() if span[0] <= period < span[1]))


def _span(begins: datetime, end: str, scenario: Scenario) -> tuple[int, int]:
    if duration := _DURATION.fullmatch(end):
        ends = begins + timedelta(hours=float(duration[1] or 0), minutes=int(duration[2] or 0))
    else:
        ends = _moment(end, after=begins)
    return scenario.period(begins), scenario.period(ends)


def _moment(text: str, after: datetime) -> datetime:
    """A time with its date, or the first time from `after` on that a UTC clock shows `text`."""
    if clock := _CLOCK.fullmatch(text):
        midnight = datetime.combine(after.astimezone(UTC), time(), UTC)
        moment = midnight + timedelta(hours=int(clock[1]), minutes=int(clock[2]))
        return moment if moment >= after else moment + timedelta(days=1)
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
