"""Small scenarios, written in periods."""

from datetime import UTC, datetime, timedelta

from fairsky import Capacities, Flight, Rate, Resource, Scenario
from fairsky.model.window import Window
from fairsky.plugins import Model, Network

START = datetime(2030, 6, 1, tzinfo=UTC)


def at(period):
    return START + timedelta(minutes=15 * period)


def flight(name, leaves, lands, origin="BOS", destination="ORD", airline=None, **more):
    """A flight of the airline that its name begins with."""
    return Flight(name, airline or name[0], origin, destination, at(leaves), at(lands), **more)


def scenario(flights, *rates, **settings):
    """Each rate is like `("ORD:arrival", capacity)`, or `("ORD:arrival", capacity, start, end)`."""
    rows = [(Resource(*name.split(":")), Rate(*(span or (0, 200)), capacity)) for name, capacity, *span in rates]
    return Scenario(START, flights, Capacities.from_rows(rows), **settings)


def whole_model(day):
    return Model(Window.whole(Network(day)))
