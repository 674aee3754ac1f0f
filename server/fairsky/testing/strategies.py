"""Hypothesis strategies for small, crowded networks. Each shrinks towards few flights and no special feature."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import TypeVar

import numpy as np
from hypothesis import note
from hypothesis import strategies as st

from fairsky.domain.day.capacity import Capacities, Cell, Rate, Resource
from fairsky.domain.day.curve import Curve
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.flow import Flow
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.testing.describe import describe_plan, describe_scenario
from fairsky.testing.enumeration import fits, inbound_first, ways

Value = TypeVar("Value")
START = datetime(2030, 6, 1, tzinfo=UTC)
PERIOD = timedelta(minutes=15)
_AIRPORTS = ("ORD", "BOS", "DEN")
_RESOURCES = [
    *(Resource(name, "arrival") for name in _AIRPORTS),
    *(Resource(name, "departure") for name in _AIRPORTS),
    *(Resource(name, "sector") for name in ("S1", "S2")),
]
_FLOWS = Flow("east", ("B*",), ("ORD",)), Flow("own", airlines=("A",))
_FURTHER_RESOURCES = [
    *(Resource(flow.name, "departure") for flow in _FLOWS),
    *(Resource(flow.name, "arrival") for flow in _FLOWS),
    *(Resource(name, "entry") for name in ("S1", "S2")),
]
_CURVES: tuple[Curve, ...] = (
    ((15, 1), (15, 9)),  # a jump
    ((10, 6), (45, 7)),  # concave
    ((30, 0), (30, 4)),  # free at first
    ((0, 3), (20, 4), (40, 200)),  # soon dearer than a cancellation
)
_index = cache(lambda count: st.sampled_from(range(count)) if count > 1 else st.integers(0, 0))


def _any(draw: st.DrawFn, *values: Value) -> Value:
    """One of the values, shrinking towards the first.

    It takes a draw even where there is no choice. Shrinking one value then leaves the meaning of later draws alone.
    """
    index: int = draw(_index(len(values)))
    return values[index]


def _mostly(draw: st.DrawFn, usual: Value, *rare: Value) -> Value:
    """`usual` three times in four."""
    return _any(draw, *[usual] * max(3 * len(rare), 1), *rare)


@st.composite
def scenarios(
    draw: st.DrawFn,
    *,
    min_flights: int = 1,
    max_flights: int = 5,
    max_delay: int = 3,
    sectors: bool = True,
    connections: bool = True,
    capacities: bool = True,
    flows: bool = False,
    curves: bool = False,
) -> Scenario:
    """Flights of up to three airlines that compete for three airports and two sectors, most of them landing at ORD.

    `max_delay` is in periods of 15 minutes. There are closures, weights, cheap cancellations, reported earliest times
    and turnarounds too short for the schedule. Each flag can leave a feature out. `flows` adds capacities on flows and
    on sector entries, and `curves` gives flights cost curves of their own. A failing example is printed flight by
    flight.
    """
    if not 1 <= min_flights <= max_flights:
        raise ValueError(f"cannot make scenarios of {min_flights} to {max_flights} flights")
    flights: list[Flight] = []
    for left in range(max_flights, 0, -1):
        if flight := draw(_next_flight(tuple(flights), len(flights) + left > min_flights, sectors, connections)):
            flights.append(flight)
    if curves:
        flights = [replace(flight, delay_cost=_any(draw, (), (), *_CURVES)) for flight in flights]
    scenario = Scenario(
        START,
        tuple(flights),
        max_delay_minutes=15 * _mostly(draw, max_delay, *range(max_delay)),
        airborne_cost=_mostly(draw, 2.0, 1.0, 3.0),
        epsilon=_any(draw, 0.0, 0.05, 0.5),
        cancellation_cost=_mostly(draw, 100.0, 5.0),
        flows=_FLOWS if flows else (),
    )
    limited = [*_RESOURCES, *(_FURTHER_RESOURCES if flows else ())] if capacities else ()
    rows = [(resource, rate) for resource in limited for rate in _rates(draw, scenario, resource)]
    scenario = scenario.with_capacities(Capacities.from_rows(rows))
    note(describe_scenario(scenario))
    return scenario


@st.composite
def _next_flight(
    draw: st.DrawFn, flights: tuple[Flight, ...], optional: bool, sectors: bool, connections: bool
) -> Flight | None:
    """A strategy of its own, so that Hypothesis can delete a flight whole."""
    if not _any(draw, not optional, *[True] * 5):
        return None
    parked = [f for f in flights if connections and all(other.previous != f.name for other in flights)]
    return _flight(draw, len(flights) + 1, _mostly(draw, None, *parked), sectors)


def _flight(draw: st.DrawFn, number: int, inbound: Flight | None, sectors: bool) -> Flight:
    airline = _any(draw, *([inbound.airline] if inbound else "ABC"))
    origin = _mostly(draw, *([inbound.destination] if inbound else ["BOS", "DEN", "ORD"]))
    destination = _mostly(draw, *(airport for airport in _AIRPORTS if airport != origin))
    departure = (inbound.arrival if inbound else START) + PERIOD * _any(draw, 0, 1)
    periods = _any(draw, 1, 2)
    crossed = _any(draw, (), ("S1",), ("S1", "S2"), ("S2", "S1")) if sectors else ()
    route = tuple(zip(crossed, [0, 15 * _any(draw, *range(periods + 1))], strict=False))
    flight = Flight(f"{airline}{number}", airline, origin, destination, departure, departure + PERIOD * periods)
    return replace(
        flight,
        previous=inbound.name if inbound else None,
        turnaround_minutes=15 * _any(draw, *range(3 if inbound else 1)),
        route=route,
        weight=_mostly(draw, 1.0, 2.0, 5.0, 0.5, 0.0),
        cancellation_cost=_mostly(draw, None, None, 2.0),
        earliest=_mostly(draw, None, None, None, flight.arrival + PERIOD, flight.arrival + 2 * PERIOD),
    )


def _rates(draw: st.DrawFn, scenario: Scenario, resource: Resource) -> list[Rate]:
    """A flat rate or none, and perhaps a closure that begins when some flight is due."""
    flat = _any(draw, None, 1 if resource.kind == "arrival" else None, 1, 2)
    end = scenario.horizon.stop
    scenario = scenario.with_capacities(Capacities({resource: (Rate(0, end, 0),)}))  # entries count only if limited
    cells = [cell for f in scenario.flights for cell in scenario.cells(f, [0] * len(scenario.marks[f.name]))]
    due = sorted({period for used, period in cells if used == resource})
    closed, start = _mostly(draw, 0, 1, 2), _any(draw, *due or [0])
    rates = [Rate(0, end, flat)] if flat and due else []
    return [*rates, Rate(start, start + closed, 0)] if closed and due else rates


@st.composite
def plans(draw: st.DrawFn, scenario: Scenario | st.SearchStrategy[Scenario] | None = None) -> Plan:
    """Any plan that keeps the rules, good or bad, with its slots. It shrinks towards no delay.

    `scenario` is a small scenario or a strategy for one, by default `scenarios()`.
    """
    if not isinstance(scenario, Scenario):
        scenario = draw(scenarios() if scenario is None else scenario)
    chosen: dict[str, Delays | None] = {}
    load: Counter[Cell] = Counter()
    for flight in inbound_first(scenario):
        possible = [way for way in ways(scenario, flight) if fits(scenario, flight, way, chosen, load)]
        chosen[flight.name] = way = _way(draw, [way for way in possible if way])
        load.update(scenario.cells(flight, way) if way else ())
    plan = Plan(scenario, {flight.name: chosen[flight.name] for flight in scenario.flights}).with_slots()
    note(describe_plan(plan))
    return plan


def _way(draw: st.DrawFn, flown: list[Delays]) -> Delays | None:
    """Often the least or the longest delay, since side by side they make reversals."""
    choice, anything = _any(draw, *["least", "longest", "any"] * 3, "cancelled"), _any(draw, *flown or [()])
    return {"least": flown[0], "longest": flown[-1], "any": anything, "cancelled": None}[choice] if flown else None


@st.composite
def scopes(draw: st.DrawFn, scenario: Scenario) -> Scope:
    """Where order counts. It shrinks towards every airport and sector."""

    def some(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name in names if _mostly(draw, True, False))

    sectors = some([resource.name for resource in scenario.resources if resource.kind == "sector"])
    scope = Scope(None if _mostly(draw, True, False) else some(scenario.busiest()), sectors)
    note(repr(scope))
    return scope


@st.composite
def windows(draw: st.DrawFn, plan: Plan) -> Window:
    """A window that holds the plan, with each flight free, fixed or narrowed. It shrinks towards the whole."""
    network = Network(plan.scenario)
    window, fixed = Window.whole(network), Window.at(network, network.timing(plan.delays))
    for number, flight in enumerate(plan.scenario.flights):
        if (freedom := _any(draw, "free", "fixed", "narrowed")) == "free":
            continue
        other = _any(draw, *ways(plan.scenario, flight)) if freedom == "narrowed" else plan.delays[flight.name]
        narrow = fixed.hull(Window.at(network, network.timing({flight.name: other})))
        window = narrow.where(np.arange(len(network.takeoff)) == number, window)
        also = "" if other == plan.delays[flight.name] else f", or anywhere up to {other or 'cancelled'}"
        note(f"The model holds {flight.name} at {plan.delays[flight.name] or 'cancelled'}{also}")
    return window
