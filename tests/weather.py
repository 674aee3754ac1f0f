"""Small weather, written in periods, and the days that it falls on."""

from hypothesis import strategies as st

from fairsky.domain.day.weather import Weather
from fairsky.testing import scenarios
from fairsky.testing.weather import fronts
from tests.builders import at, flight, scenario


def phase(resources="ORD:arrival", *, arrives=None, lag=None, lasts=(1, 1), share=(0.0,)):
    timing = {"arrives": [at(t).isoformat() for t in arrives]} if arrives else {"lag_minutes": [15 * t for t in lag]}
    return {"resources": resources.split(), **timing, "duration_minutes": [15 * d for d in lasts], "share": list(share)}


def weather(*fronts, budget=None):
    """Each front is a phase, or a list of phases."""
    options = {"front": [{"phase": front if isinstance(front, list) else [front]} for front in fronts]}
    return Weather(options=options) if budget is None else Weather("budget", {**options, "budget": budget})


def change(start, end, capacity, resources="ORD:arrival"):
    return {
        "resources": resources.split(),
        "start": at(start).isoformat(),
        "end": at(end).isoformat(),
        "capacity": capacity,
    }


def ensemble(*members, probabilities=()):
    """Each member is a list of changes."""
    chances = [{"probability": chance} for chance in probabilities] or [{}] * len(members)
    return Weather("scenarios", {"scenario": [{"change": m, **c} for m, c in zip(members, chances, strict=True)]})


def queue():
    """Five short flights into ORD, which takes one a period."""
    flights = [flight(f"A{lands}", lands - 1, lands) for lands in range(4, 9)]
    return scenario(flights, ("ORD:arrival", 1), ("BOS:departure", 2), epsilon=0.0, max_delay_minutes=60)


FOG = weather(phase(arrives=(4, 4), lasts=(1, 4)))
"""Closes ORD from period 4 on, for one to four periods."""


@st.composite
def stormy_days(draw, max_flights=4, **limits):
    day = draw(scenarios(min_flights=2, max_flights=max_flights))
    made = draw(fronts(day, **limits))
    budget = draw(st.sampled_from([None, None, 1]))
    return day, made if budget is None else Weather("budget", {**made.options, "budget": budget})
