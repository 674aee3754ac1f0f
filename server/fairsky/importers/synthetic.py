"""A synthetic hub-and-spoke day: invented airlines on real airports, with a storm in the afternoon."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import cache, partial
from itertools import accumulate, cycle, islice
from random import Random

from fairsky.domain.day.capacity import Capacities, Rate, Resource
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.limits import MAX_FLIGHTS
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.traffic import traffic
from fairsky.domain.errors import Fault, InputError
from fairsky.importers import airspace
from fairsky.importers.estimates import tight_capacities

START = datetime(2030, 6, 1, tzinfo=UTC)
AIRLINES = ("ALDER", "BIRCH", "CEDAR", "HAZEL", "MAPLE", "OLIVE", "ROWAN", "TEAK")
HUBS = ("ORD", "ATL", "DFW", "DEN", "CLT", "IAH", "MSP", "DTW", "PHX", "SLC", "EWR", "LAX")
_SPOKES = (
    "LGA BOS DCA MCO STL BNA MCI PHL CLE MSY AUS MIA PIT RDU IND TPA OMA MEM SAT CMH BWI LAS MKE OKC JAX SEA SFO SAN "
    "ABQ BUF SDF RIC TUL DSM BHM PDX BDL CHS ORF LIT ELP BOI TUS SMF RNO ICT GRR SAV SYR PVD FAR BIL GEG COS TYS PWM"
)
_TURNAROUND_MINUTES = 30
_STORM_HOUR = 19
_FLIGHTS_PER_HUB = 400


def synthetic_day(seed: int = 0, flights: int = 600, *, airlines: int = 5, storm: bool = True) -> Scenario:
    """A made-up day of exactly so many flights. The same arguments give the same day.

    Aircraft shuttle between a hub and its spokes from morning to night. Capacities are flat rates near each peak. The
    storm reaches ORD at 19:00 UTC, and on a large day moves on to other hubs.
    """
    for name, value, most in ("flights", flights, MAX_FLIGHTS), ("airlines", airlines, len(AIRLINES)):
        if not 1 <= value <= most:
            raise InputError(Fault(f"must be from 1 to {most:,}, not {value}", field=name))
    hubs = HUBS[: 2 + flights // _FLIGHTS_PER_HUB]
    spokes = tuple(_SPOKES.split()[: 8 + flights // 50])
    legs = islice(_schedule(Random(seed), AIRLINES[:airlines], hubs, spokes), flights)
    day = Scenario(
        START,
        tuple(sorted(legs, key=lambda flight: (flight.departure, flight.name))),
        description=f"Synthetic day (seed {seed}): the airports are real, and everything else is made up.",
    )
    day = day.with_capacities(tight_capacities(day))
    return day.with_capacities(_storm(day, hubs[: math.ceil(len(hubs) / 3)])) if storm else day


def _schedule(
    random: Random, airlines: Sequence[str], hubs: Sequence[str], spokes: tuple[str, ...]
) -> Iterator[Flight]:
    """Flights without end, aircraft by aircraft. The first airlines and the first hubs are the largest."""
    numbers: Counter[str] = Counter()
    route = cache(airspace.route)
    fleet = [airline for size in range(len(airlines), 0, -1) for airline in airlines[: size + 2]]
    for airline in cycle(fleet):
        hub, previous = random.choices(hubs, [1 / (rank + 1) for rank in range(len(hubs))])[0], None
        for origin, destination, leaves, minutes in _rotation(random, hub, spokes):
            numbers[airline] += 1
            name, departure = f"{airline}{100 + numbers[airline]}", START + timedelta(minutes=leaves)
            times = departure, departure + timedelta(minutes=minutes)
            inbound = previous, _TURNAROUND_MINUTES if previous else 0
            yield Flight(name, airline, origin, destination, *times, *inbound, route(origin, destination, minutes))
            previous = name


def _rotation(random: Random, hub: str, spokes: tuple[str, ...]) -> Iterator[tuple[str, str, int, int]]:
    """One aircraft's legs, each with its minute of departure and its length."""
    spoke = partial(random.choices, spokes, cum_weights=_nearness(hub, spokes))
    here = spoke()[0] if random.random() < 0.7 else hub
    dawn = round((6 - airspace.airports()[here].longitude / 15 - 1) * 12) * 5  # about six on the local summer clock
    leaves = dawn + random.randrange(0, 210, 5)
    while leaves < dawn + 15 * 60:
        there = spoke()[0] if here == hub else hub
        minutes = 5 * round(airspace.likely_minutes(here, there) / 5)
        yield here, there, leaves, minutes
        here, leaves = there, leaves + minutes + _TURNAROUND_MINUTES + random.randrange(5, 50, 5)


@cache
def _nearness(hub: str, spokes: tuple[str, ...]) -> list[float]:
    """Cumulative weights that favour the spokes near a hub."""
    return list(accumulate(1 / (300 + airspace.distance(hub, spoke)) ** 2 for spoke in spokes))


def _storm(day: Scenario, hubs: Sequence[str]) -> Capacities:
    """Each hub takes no landings for 45 minutes, and for two more hours only just keeps up with its schedule."""
    demand, rows = traffic(day), []
    for order, hub in enumerate(hubs):
        closes = day.period(START + timedelta(hours=_STORM_HOUR + order))
        reopens, clears = closes + 3, closes + 11
        arrivals, overhead = Resource(hub, "arrival"), Resource(airspace.sector_of(hub), "sector")
        for resource in arrivals, Resource(hub, "departure"), overhead:
            if usual := day.capacities.at(resource, closes):
                mean = sum(demand[resource, period] for period in range(closes, clears)) / (clears - closes)
                rows.append((resource, Rate(closes, clears, min(usual, max(1, math.ceil(mean))))))
        if arrivals in day.capacities.rates:
            rows.append((arrivals, Rate(closes, reopens, 0)))
    return day.capacities.overridden(rows)
