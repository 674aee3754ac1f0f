"""Small rounds of trading."""

from fairsky import Offer, Plan
from tests.builders import at, flight, scenario


def planned(day, **delays):
    """A plan from ground delays, or whole trajectories, by flight. The other flights are on time."""

    def way(name):
        delay = delays.get(name, 0)
        return (delay,) * len(day.marks[name]) if isinstance(delay, int) else delay

    return Plan(day, {name: way(name) for name in day.by_name}).with_slots()


def offer(name, down, down_latest, up, up_latest, value=1.0):
    """An offer of the airline that its flights' names begin with, with limits in periods."""
    return Offer(name, down[0], down, at(down_latest), up, at(up_latest), value)


def executed(result):
    return [row[0] for row in result.sheets["trades"].rows]


def two_hubs(*others, rates=()):
    """A waits behind B at ORD, and B behind A at DEN. Each can move up only if the other gives way."""
    flights = [
        flight("B1", 0, 4),
        flight("A1", 0, 4),
        *(flight(name, 0, 4, destination="DEN") for name in ("A2", "B2")),
    ]
    closed = [(f"{airport}:arrival", 0, 5, 6) for airport in ("ORD", "DEN")]
    day = scenario([*flights, *others], ("ORD:arrival", 1), ("DEN:arrival", 1), *closed, *rates)
    return planned(day, A1=2, B2=2), [offer("a", "A2", 6, "A1", 4), offer("b", "B1", 6, "B2", 4)]


def open_sky(**trades):
    """So many offers for each airline, all of which can run."""
    names = [f"{airline}{number}" for airline, count in trades.items() for number in range(count)]
    day = scenario([flight(name + side, 0, 4) for name in names for side in "du"])
    plan = planned(day, **{name + "u": 2 for name in names})
    return plan, [offer(name, name + "d", 5, name + "u", 5) for name in names]


def one_free_slot():
    """A's two offers and B's compete for the one free slot in period 4. A2 has most to gain."""
    late = {"A1": 1, "A2": 3, "B1": 2}
    flights = [
        *(flight(name, 0, 4) for name in late),
        *(flight(n, 0, 4, destination="DEN") for n in ("A8", "A9", "B9")),
    ]
    plan = planned(scenario(flights, ("ORD:arrival", 1)), **late)
    return plan, [offer("a1", "A8", 5, "A1", 4), offer("a2", "A9", 5, "A2", 4), offer("b1", "B9", 5, "B1", 4)]
