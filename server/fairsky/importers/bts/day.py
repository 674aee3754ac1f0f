"""A scenario from the flight records of the US Bureau of Transportation Statistics."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from fairsky.domain.day.flight import Flight
from fairsky.domain.day.limits import YEARS, setting_faults
from fairsky.domain.day.program import NOMINAL_RATES
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.traffic import traffic
from fairsky.domain.errors import Fault, InputError
from fairsky.files.table.dialect import warn
from fairsky.files.table.source import refuse
from fairsky.importers import airspace
from fairsky.importers.bts.legs import Leg, UnusableError, flown_leg, scheduled_leg
from fairsky.importers.bts.ontime import Day, Record, read_day
from fairsky.importers.estimates import declared_capacities, flown_capacities

Estimate = Literal["declared", "flown", "none"]
TURNAROUND_MINUTES = 30
OTHER_DAY = "on another day"
_BASIS = {
    "declared": f"Sectors and capacities are estimates: a grid, with {NOMINAL_RATES}.",
    "flown": "Sectors and capacities are estimates: a grid, with a margin over what flew in each period.",
    "none": "Sectors are a grid, and no capacity is estimated.",
}


class Imported(NamedTuple):
    """A day's scenario, and how many rows of the file were left out for each reason."""

    scenario: Scenario
    left_out: dict[str, int]


@dataclass
class _Sieve:
    """The rows that were left out, by reason."""

    counts: Counter[str] = field(default_factory=Counter)
    examples: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def keep(self, legs: list[Leg], test: Callable[[Record], bool], reason: str) -> list[Leg]:
        kept = [leg for leg in legs if test(leg.record)]
        self.counts[reason] += len(legs) - len(kept)
        return kept

    def drop(self, record: Record, reason: str, detail: str = "") -> None:
        self.counts[reason] += 1
        self.examples[reason].append(f"{detail} in row {record.line}" if detail else f"row {record.line}")

    def report(self) -> dict[str, int]:
        def shown(examples: list[str]) -> str:
            return f" ({', '.join(examples[:3])}{', ...' * (len(examples) > 3)})" if examples else ""

        return {reason + shown(self.examples[reason]): rows for reason, rows in self.counts.most_common() if rows}


def import_bts(
    path: str | Path,
    *,
    date: dt.date | str | None = None,
    airlines: int | None = None,
    airports: int | None = None,
    capacity: Estimate = "declared",
    period_minutes: int = Scenario.period_minutes,
    max_delay_minutes: int = Scenario.max_delay_minutes,
    sectors: bool = True,
) -> Imported:
    """One day of a BTS On-Time Performance file, by default its busiest, as a scenario.

    `airlines` and `airports` keep only so many of the busiest. The schedule and the aircraft rotations are real.
    Sectors and capacities are estimates: `declared` ones are flat rates just above each resource's scheduled peak, and
    `flown` ones follow what really flew in each period. With `none`, nothing is limited. Without `sectors`,
    flights have no routes.
    """
    path, sieve = Path(path), _Sieve()
    settings = {"period_minutes": period_minutes, "max_delay_minutes": max_delay_minutes}
    _check_choices(airlines, airports, capacity, settings)
    day = read_day(path, read_date(date))
    if day.date.year not in YEARS[1:-1]:
        refuse(path, f"has flights on {day.date}, which is outside the years {YEARS[1]} to {YEARS[-2]}")
    sieve.counts.update({OTHER_DAY: day.others, "no readable date": day.undated})
    legs = _busiest(sorted(_legs(day, sieve)), airlines, airports, sieve)
    if not legs:
        reasons = "; ".join(f"{rows:,} {reason}" for reason, rows in sieve.report().items())
        refuse(path, f"gives no flight on {day.date}; rows left out: {reasons}")
    if not any(_tail(leg.record) for leg in legs):
        warn(Fault("has no tail numbers, so the flights come without aircraft rotations", str(path)))
    description = f"Flights of {day.date} from the US Bureau of Transportation Statistics."
    description += f" {_BASIS[capacity]}" if sectors or capacity != "none" else ""
    midnight = dt.datetime.combine(day.date, dt.time(), dt.UTC)
    start = midnight + dt.timedelta(hours=min(0, legs[0].departure // 60))
    blank = partial(Scenario, start, period_minutes=period_minutes, max_delay_minutes=max_delay_minutes)
    scenario = blank(tuple(_flights(legs, midnight, sectors)), description=description)
    if capacity == "none":
        return Imported(scenario, sieve.report())
    if capacity == "declared":
        return Imported(scenario.with_capacities(declared_capacities(scenario)), sieve.report())
    if not (flown := sorted(filter(None, map(flown_leg, legs)))):
        refuse(path, "has no actual times or delays (DEP_DELAY, ARR_DELAY), which flown capacities need")
    load = traffic(blank(tuple(_flights(flown, midnight, sectors))))
    return Imported(scenario.with_capacities(flown_capacities(scenario, load)), sieve.report())


def _check_choices(airlines: int | None, airports: int | None, capacity: str, settings: dict[str, int]) -> None:
    if faults := list(setting_faults(settings)):
        raise InputError(*faults)
    for name, count in ("airlines", airlines), ("airports", airports):
        if count is not None and count < 1:
            raise InputError(Fault(f"must be 1 or more, not {count}", field=name))
    if capacity not in get_args(Estimate):
        raise InputError(Fault(f"must be declared, flown or none, not {capacity!r}", field="capacity"))


def read_date(date: dt.date | str | None) -> dt.date | None:
    """The day that was asked for, if any."""
    try:
        return None if date is None else dt.datetime.fromisoformat(str(date)).date()
    except ValueError:
        raise InputError(Fault(f"cannot read {date!r}; write it like 2025-07-18", field="date")) from None


def _legs(day: Day, sieve: _Sieve) -> Iterator[Leg]:
    seen = set()
    for record in day.records:
        try:
            leg = scheduled_leg(record, day.date)
        except UnusableError as error:
            sieve.drop(record, *error.args)
            continue
        identity = (record.airline, record.number or record.tail, record.origin, record.destination, leg.departure)
        if identity in seen:
            sieve.drop(record, "repeats an earlier row")
        else:
            seen.add(identity)
            yield leg


def _busiest(legs: list[Leg], airlines: int | None, airports: int | None, sieve: _Sieve) -> list[Leg]:
    def top(names: Iterable[str], count: int | None) -> set[str]:
        return {name for name, _ in Counter(sorted(names)).most_common(count)}  # ties go by code

    if airlines:
        largest = top((leg.record.airline for leg in legs), airlines)
        legs = sieve.keep(legs, lambda record: record.airline in largest, f"not of the {airlines} largest airlines")
    if airports:
        busy = top((leg.record.destination for leg in legs), airports)
        reason = f"not between the {airports} busiest airports"
        legs = sieve.keep(legs, lambda record: record.origin in busy and record.destination in busy, reason)
    return legs


def _tail(record: Record) -> str:
    """The aircraft, or nothing for the likes of UNKNOWN and 000000."""
    return record.tail if any(digit in record.tail for digit in "123456789") else ""


def _flights(legs: Iterable[Leg], midnight: dt.datetime, sectors: bool) -> Iterator[Flight]:
    """Flights from legs in order of departure. Each continues its aircraft's last leg, if that had landed there."""
    uses: Counter[str] = Counter()
    last: dict[tuple[str, str], tuple[str, str, int]] = {}
    for departure, arrival, record in legs:
        name = f"{record.airline}{record.number}-{record.origin}"
        uses[name] += 1
        name += f"-{uses[name]}" if uses[name] > 1 else ""
        inbound, place, landed = last.get((record.airline, record.tail), ("", "", 0))
        linked = place == record.origin and landed <= departure
        if _tail(record):
            last[record.airline, record.tail] = name, record.destination, arrival
        yield Flight(
            name,
            record.airline,
            record.origin,
            record.destination,
            midnight + dt.timedelta(minutes=departure),
            midnight + dt.timedelta(minutes=arrival),
            inbound if linked else None,
            min(TURNAROUND_MINUTES, departure - landed) if linked else 0,
            airspace.route(record.origin, record.destination, arrival - departure) if sectors else (),
        )
