"""The day of a ground delay program: one airport's arrivals held to an hourly rate, and nothing else limited."""

import math
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from numbers import Integral
from operator import attrgetter

from fairsky.domain.day.airports import zone_of
from fairsky.domain.day.capacity import Capacities, Resource
from fairsky.domain.day.codes import Spelling
from fairsky.domain.day.cut import Cut, apply_cuts
from fairsky.domain.day.drain import usual_rate, with_drain
from fairsky.domain.day.hours import read_hours, split_hours
from fairsky.domain.day.places import Place
from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import HOUR_MINUTES
from fairsky.domain.errors import Fault, InputError, InputWarning, suggestion
from fairsky.domain.plan.plan import Plan

PERIOD_MINUTES = 5
_MOST_PER_HOUR = 10_000
_HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class Terms:
    """What a flow manager decides: the `cut` on an airport's arrivals, the rate after it, and the part kept back."""

    cut: Cut
    usual_rate: int
    reserve: int

    @classmethod
    def read(
        cls,
        day: Scenario,
        airport: str,
        rate: int | Sequence[int],
        hours: str,
        *,
        on: date | None = None,
        usual: int | None = None,
        reserve: int = 0,
    ) -> "Terms":
        """Check what was typed against a day. `hours` are local, and begin `on` a date or when most flights land."""
        place = Place(Resource(_airport(day, airport), "arrival"))
        start, end = _hours(day, place, hours, on)
        rates = tuple(rate) if isinstance(rate, Sequence) else (rate,)
        usual = usual_rate(day, place.resource.name) if usual is None else usual
        _check_rates(rates, math.ceil((end - start) / _HOUR), usual, reserve)
        zone = zone_of(place.resource.name)
        cut = Cut(place.resource, start, end, zone, counts=tuple(map(int, rates)), per_minutes=HOUR_MINUTES)
        return cls(cut, int(usual), int(reserve))

    @property
    def airport(self) -> str:
        """The airport's code, as the schedule spells it."""
        return self.cut.resource.name

    @property
    def rates(self) -> tuple[int, ...]:
        """The arrivals an hour: one rate for all the program's hours, or one for each."""
        return self.cut.counts

    @property
    def program(self) -> Program:
        """It has no end, since the flights that are due while the queue drains take their turn in it too."""
        return Program(airports=(str(self.cut.resource),), start=self.cut.start, reserve_per_hour=self.reserve)

    def describe(self, rates: str = "") -> str:
        """The terms in a sentence, by the airport's clock, with other `rates` if several are compared."""
        start, end = (time.astimezone(self.cut.zone) for time in (self.cut.start, self.cut.end))
        rates = rates or "/".join(map(str, self.rates))
        kept = f" Of each hour's rate, {self.reserve} are kept for pop-up flights." if self.reserve else ""
        arrivals = "1 arrival" if rates == "1" else f"{rates} arrivals"
        return (
            f"On {start:%Y-%m-%d} {self.airport} takes {arrivals} an hour from {start:%H:%M} to {end:%H:%M %Z}, "
            f"then {self.usual_rate} an hour until the queue has drained.{kept}"
        )

    def applied(self, day: Scenario, drain_until: datetime | None = None) -> Scenario:
        """An `unlimited` day under these terms, with the usual rate until some time, or to the end."""
        return with_drain(apply_cuts(day, [self.cut]), self.airport, self.cut.end, self.usual_rate, drain_until)

    def drained(self, queue: Plan) -> datetime:
        """When the usual rate may be lifted: some whole hours after the program, and one more than `queue` needs.

        Held for longer, it would delay the flights of every later bank, which have nothing to do with the program.
        It does hold through any later hour whose schedule passes it.
        """
        day = queue.scenario
        arrivals = sorted((f for f in day.flights if f.destination == self.airport), key=attrgetter("arrival"))
        hours = Counter(flight.arrival.astimezone(UTC).replace(minute=0, second=0) for flight in arrivals)
        clear = max([self.cut.end, *(hour + _HOUR for hour, flights in hours.items() if flights > self.usual_rate)])
        for flight in arrivals:
            if flight.arrival < clear and (delays := queue.delays[flight.name]):
                clear = max(clear, flight.arrival + timedelta(minutes=delays[-1] * day.period_minutes))
        return self.cut.end + _HOUR * (math.ceil((clear - self.cut.end) / _HOUR) + 1)


def unlimited(day: Scenario) -> Scenario:
    """A day in short periods, with no capacities and with no flight that is cheap to cancel."""
    if limited := len(day.capacities.rates):
        places = f"{limited:,} resource" + "s" * (limited > 1)
        message = f"a ground delay program limits only its airport, so the scenario's capacities at {places} "
        warnings.warn(f"{message}are left out; to keep them, use plan with a cut", InputWarning, stacklevel=2)
    priced = any(flight.cancellation_cost is not None for flight in day.flights)
    if not (limited or priced or day.period_minutes != PERIOD_MINUTES):
        return day
    flights = tuple(replace(flight, cancellation_cost=None) for flight in day.flights) if priced else day.flights
    return replace(day, flights=flights, capacities=Capacities(), period_minutes=PERIOD_MINUTES, max_delay_minutes=0)


def within_reach(day: Scenario, airport: str) -> Scenario:
    """The part of a day that can be late: each aircraft that lands at the airport, or that is late of itself."""
    reached = [f for f in day.flights if f.destination == airport or day.slack(f) < 0 or day.least_delay(f)]
    names: set[str] = set()
    waiting = [flight.name for flight in reached]
    while waiting:
        if (name := waiting.pop()) not in names:
            names.add(name)
            waiting += filter(None, (day.by_name[name].previous, day.onward.get(name)))
    return replace(day, flights=tuple(flight for flight in day.flights if flight.name in names))


def _airport(day: Scenario, typed: str) -> str:
    code = Spelling(day.airports)(typed.strip())
    if code not in day.airports:
        raise InputError(Fault(f"unknown airport {typed}{suggestion(typed, day.airports)}", field="airport"))
    if not any(flight.destination == code for flight in day.flights):
        raise InputError(Fault(f"no flight lands at {code}", field="airport"))
    return code


def _hours(day: Scenario, place: Place, hours: str, on: date | None) -> tuple[datetime, datetime]:
    airport, demand = place.resource.name, place.demand(day)
    try:
        zone = zone_of(airport)
    except InputError:
        cause = f"no time zone is known for {airport}, so its hours cannot be read; name it by its IATA or ICAO code"
        raise InputError(Fault(cause, field="airport")) from None
    first, last = split_hours(hours.strip())
    try:
        start, end = read_hours(first, last, day, demand, zone, on)
    except (ValueError, OverflowError):
        raise InputError(Fault(f"cannot read {hours!r}; write it like 14:00-21:00", field="hours")) from None
    if day.period(end) <= day.period(start):
        raise InputError(Fault(f"{hours} must last at least {PERIOD_MINUTES} minutes", field="hours"))
    if not any(day.period(start) <= period < day.period(end) for period in demand):
        raise InputError(Fault(_nothing_due(day, demand, airport, hours, start), field="hours"))
    return start, end


def _nothing_due(day: Scenario, demand: Mapping[int, int], airport: str, hours: str, start: datetime) -> str:
    zone = zone_of(airport)
    first, last = (day.time(period).astimezone(zone) for period in (min(demand), max(demand)))
    return (
        f"no flight is due at {airport} in {hours} on {start.astimezone(zone):%Y-%m-%d}; "
        f"its arrivals run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M %Z}"
    )


def _check_rates(rates: tuple[int, ...], hours: int, usual: int, reserve: int) -> None:
    numbers = [*(("rate", rate, 0) for rate in rates), ("usual_rate", usual, 1), ("reserve", reserve, 0)]
    for name, number, least in numbers:
        if not isinstance(number, Integral) or not least <= number <= _MOST_PER_HOUR:
            cause = f"must be a whole number of flights an hour, from {least} to {_MOST_PER_HOUR:,}, not {number!r}"
            raise InputError(Fault(cause, field=name))
    if len(rates) not in (1, hours):
        raise InputError(Fault(f"gives {len(rates)} rates for {hours} hours", field="rate"))
    if reserve and reserve >= (lowest := min(*rates, usual)):
        cause = f"{reserve} an hour leaves no slot to assign at the rate of {lowest}; it must be lower"
        raise InputError(Fault(cause, field="reserve"))
