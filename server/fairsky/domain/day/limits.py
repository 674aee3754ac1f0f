"""The largest input that fairsky takes. Each limit is far above real use, and below what would fill memory."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from numbers import Integral, Real
from typing import Any

from fairsky.domain.errors import Fault

MAX_FLIGHTS = 500_000
MAX_FLOWS = 2_000
MAX_PERIODS = 50_000
"""From the first take-off to the last possible landing."""
MAX_DELAY_PERIODS = 5_000
MAX_ROUTE_SECTORS = 200
MAX_NAME_LENGTH = 200
MAX_TURNAROUND_MINUTES = 1_000_000
MAX_WEIGHT = 10**9
MAX_COST = 10**15
MAX_CURVE_POINTS = 1_000
MAX_CURVE_MINUTES = 1_000_000
MAX_CHOICES = 150_000_000
"""Marks times possible delays: the size of the table of costs."""
MAX_CELLS = 50_000_000
"""Resources times periods, the periods that all flights spend in sectors, and flights times flows."""
YEARS = range(1900, 3000)

SETTINGS = {
    "period_minutes": (Integral, 1, 1440),
    "max_delay_minutes": (Integral, 0, 1_000_000),
    "airborne_cost": (Real, 1, 10**6),
    "epsilon": (Real, 0, 3),
    "cancellation_cost": (Real, 0, MAX_COST),
}
"""The type, the least and the most of each number in `scenario.toml`."""


def setting_faults(settings: Mapping[str, Any]) -> Iterator[Fault]:
    """What is wrong with those of a scenario's settings that are given."""
    sound = {}
    for name in filter(settings.__contains__, SETTINGS):
        value, (kind, least, most) = settings[name], SETTINGS[name]
        if isinstance(value, bool) or not isinstance(value, kind):
            yield Fault(f"must be a {'whole ' * (kind is Integral)}number, not {value!r:.60}", field=name)
        elif not least <= settings[name] <= most:
            yield Fault(f"must be {least} or more, and at most the limit of {most:,}", field=name)
        else:
            sound[name] = settings[name]
    if "period_minutes" in sound and sound.get("max_delay_minutes", 0) // sound["period_minutes"] > MAX_DELAY_PERIODS:
        yield Fault(f"is more than the limit of {MAX_DELAY_PERIODS:,} periods", field="max_delay_minutes")
    if not isinstance(settings.get("description", ""), str):
        yield Fault("must be text", field="description")
    if "start" in settings:
        if not isinstance(start := settings["start"], datetime) or start.tzinfo is None:
            yield Fault("must be a time with a time zone", field="start")
        elif start.year not in YEARS:
            yield Fault(f"must lie in the years {YEARS[0]} to {YEARS[-1]}", field="start")
