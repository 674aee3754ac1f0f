"""Flights with a mark between take-off and landing, so that a rule which reads the wrong mark is found out."""

from tests import builders, trading


def flight(*arguments, **more):
    return builders.flight(*arguments, route=(("S1", 0), ("S2", 15)), **more)


def planned(day, **delays):
    """A pair of delays is for take-off and landing, and the flight holds after its middle mark."""
    pairs = {name: way for name, way in delays.items() if isinstance(way, tuple) and len(way) == 2}
    return trading.planned(day, **delays | {name: (way[0], *way) for name, way in pairs.items()})
