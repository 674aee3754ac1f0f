"""How many flights use each resource in each period."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairsky.domain.day.capacity import KINDS, Cell, Resource
from fairsky.domain.day.scenario import Delays, Scenario


class Hotspot(NamedTuple):
    """A resource whose demand passes capacity in so many `periods`, by `excess` flights in all, and most in `worst`."""

    resource: Resource
    periods: int
    excess: int
    worst: int
    demand: int
    capacity: int


def hotspots(scenario: Scenario) -> list[Hotspot]:
    """The resources at which scheduled demand passes capacity, with the greatest excess first."""
    over = defaultdict(list)
    for (resource, period), demand in traffic(scenario).items():
        if (capacity := scenario.capacities.at(resource, period)) is not None and demand > capacity:
            over[resource].append((period, demand, capacity))
    spots = []
    for resource, cells in over.items():
        excess = [demand - capacity for _, demand, capacity in cells]
        spots.append(Hotspot(resource, len(cells), sum(excess), *cells[excess.index(max(excess))]))
    return sorted(spots, key=lambda spot: (-spot.excess, spot.resource))


def passages(
    scenario: Scenario, resources: Iterable[Resource], delays: Mapping[str, Delays | None] | None = None
) -> dict[Resource, dict[str, list[int]]]:
    """For some resources, each flight that uses one under `delays` or as scheduled, and the periods in which it does.

    These are `Scenario.cells`, turned round.
    """
    found: dict[Resource, dict[str, list[int]]] = {resource: {} for resource in resources}
    arrival, departure, sector, entry = ({r.name: found[r] for r in found if r.kind == kind} for kind in KINDS)
    for flight in scenario.flights if found else ():
        times, late = scenario.marks[flight.name], (0,) if delays is None else delays[flight.name]
        if late is None:
            continue
        if late[-1]:
            times = tuple(map(add, times, late))
        flows = scenario.flows_of.get(flight.name, ())
        for side, airport, period in (departure, flight.origin, times[0]), (arrival, flight.destination, times[-1]):
            for name in airport, *flows:
                if name in side:
                    side[name][flight.name] = [period]
        for mark, (name, _) in enumerate(flight.route):
            if name in entry:
                entry[name].setdefault(flight.name, []).append(times[mark])
            if name in sector and times[mark] < times[mark + 1]:
                sector[name].setdefault(flight.name, []).extend(range(times[mark], times[mark + 1]))
    return found


def traffic(scenario: Scenario, delays: Mapping[str, Delays | None] | None = None) -> Counter[Cell]:
    """The flights in each cell under `delays`, or as scheduled. It counts `Scenario.cells` of all flights at once."""
    flights = [flight for flight in scenario.flights if delays is None or delays[flight.name]]
    if not flights:
        return Counter()
    marks = [scenario.marks[flight.name] for flight in flights]
    times = _array(chain.from_iterable(marks))
    if delays is not None:
        times += _array(chain.from_iterable([delays[flight.name] or () for flight in flights]))
    counts = _array(map(len, marks))
    landing = np.cumsum(counts) - 1
    takeoff = landing - counts + 1

    arrival, departure, sector, metered = (
        {resource.name: number for number, resource in enumerate(scenario.resources) if resource.kind == kind}
        for kind in KINDS
    )
    entry = _ranges(takeoff, _array([len(flight.route) for flight in flights]))
    stays = np.maximum(times[entry + 1] - times[entry], 0)
    crossed = [name for flight in flights for name, _ in flight.route]
    uses = [
        (_array([departure[flight.origin] for flight in flights]), times[takeoff]),
        (np.repeat(_array([sector[name] for name in crossed]), stays), _ranges(times[entry], stays)),
        (_array([arrival[flight.destination] for flight in flights]), times[landing]),
    ]
    if metered:
        entered = _array([metered.get(name, -1) for name in crossed])
        uses.append((entered[entered >= 0], times[entry[entered >= 0]]))
    if scenario.flows:
        flows = [scenario.flows_of.get(flight.name, ()) for flight in flights]
        for numbers, ends in (departure, takeoff), (arrival, landing):
            named = _array([numbers[name] for name in chain.from_iterable(flows)])
            uses.append((named, np.repeat(times[ends], _array(map(len, flows)))))
    resources, periods = map(np.concatenate, zip(*uses, strict=True))

    first, width = periods.min(), np.ptp(periods) + 1
    cells, load = np.unique(resources * width + periods - first, return_counts=True)
    used = map(scenario.resources.__getitem__, (cells // width).tolist())
    return Counter(dict(zip(zip(used, (cells % width + first).tolist(), strict=True), load.tolist(), strict=True)))


def _array(values: Iterable[int]) -> NDArray[np.int64]:
    return np.fromiter(values, dtype=np.int64)


def _ranges(starts: NDArray[np.int64], lengths: NDArray[np.int64]) -> NDArray[np.int64]:
    """The ranges of these starts and lengths, end to end."""
    return np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
