"""Flights with a mark between take-off and landing, so that a rule which reads the wrong mark is found out."""

from tests import builders, trading


def flight(*arguments, **more):
    return builders.flight(*arguments, route=(("S1", 0), ("S2", 15)), **more)


def planned(day, **delays):
    """A pair of delays is for take-off and landing, and the flight holds after its middle mark."""
    return trading.planned(day, **{name: (d[0], *d) if isinstance(d, tuple) else d for name, d in delays.items()})
