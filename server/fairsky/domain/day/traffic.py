"""How many flights use each resource in each period."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from operator import add
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from fairsky.domain.day.capacity import KINDS, Cell, Resource
from fairsky.domain.day.flight import Flight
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


class _Uses(NamedTuple):
    """A schedule as arrays, with the flights' marks end to end and the resources numbered as in `Scenario.resources`.

    Each mark is `due` in a period, and each flight has so many `marks`. A flight takes one unit of `resource` at the
    mark `moment`, and is in `sector` from the mark `entry` until the next.
    """

    due: NDArray[np.int64]
    marks: NDArray[np.int64]
    resource: NDArray[np.int64]
    moment: NDArray[np.int64]
    sector: NDArray[np.int64]
    entry: NDArray[np.int64]

    @classmethod
    def of(cls, scenario: Scenario) -> "_Uses":
        """They are worked out once, and shared by the same schedule under any capacities."""
        if "_uses" not in vars(scenario):
            vars(scenario)["_uses"] = cls._listed(scenario)
        return cast(_Uses, vars(scenario)["_uses"])

    @classmethod
    def _listed(cls, scenario: Scenario) -> "_Uses":
        flights = scenario.flights
        marks = _array(map(len, scenario.marks.values()))
        landing = np.cumsum(marks) - 1
        takeoff = landing - marks + 1
        arrival, departure, sector, _ = (
            {resource.name: number for number, resource in enumerate(scenario.resources) if resource.kind == kind}
            for kind in KINDS
        )
        moments = [
            (_array([departure[flight.origin] for flight in flights]), takeoff),
            (_array([arrival[flight.destination] for flight in flights]), landing),
        ]
        if scenario.flows:
            flows = [scenario.flows_of.get(flight.name, ()) for flight in flights]
            for numbers, ends in (departure, takeoff), (arrival, landing):
                named = _array([numbers[name] for name in chain.from_iterable(flows)])
                moments.append((named, np.repeat(ends, _array(map(len, flows)))))
        resource, moment = map(np.concatenate, zip(*moments, strict=True))
        crossed = _array([sector[name] for flight in flights for name, _ in flight.route])
        entry = _ranges(takeoff, _array([len(flight.route) for flight in flights]))
        return cls(_array(chain.from_iterable(scenario.marks.values())), marks, resource, moment, crossed, entry)


def traffic(scenario: Scenario, delays: Mapping[str, Delays | None] | None = None) -> Counter[Cell]:
    """The flights in each cell under `delays`, or as scheduled. It counts `Scenario.cells` of all flights at once."""
    resources, periods, _ = _units(scenario, delays)
    if not len(periods):
        return Counter()
    first, width = periods.min(), np.ptp(periods) + 1
    cells, load = np.unique(resources * width + periods - first, return_counts=True)
    used = map(scenario.resources.__getitem__, (cells // width).tolist())
    return Counter(dict(zip(zip(used, (cells % width + first).tolist(), strict=True), load.tolist(), strict=True)))


class Occupants:
    """Which flights are in each cell under `delays`."""

    def __init__(self, scenario: Scenario, delays: Mapping[str, Delays | None]) -> None:
        self._flights = scenario.flights
        self._numbers = {resource: number for number, resource in enumerate(scenario.resources)}
        resources, periods, marks = _units(scenario, delays)
        cells = periods * len(self._numbers) + resources
        order = np.argsort(cells)
        self._cells = cells[order]
        self._users = np.repeat(np.arange(len(self._flights)), _Uses.of(scenario).marks)[marks[order]]

    def __getitem__(self, cell: Cell) -> list[Flight]:
        """One that takes two units of the cell is listed twice."""
        resource, period = cell
        number = period * len(self._numbers) + self._numbers[resource]
        first, end = self._cells.searchsorted([number, number + 1])
        return [self._flights[user] for user in self._users[first:end].tolist()]


def _units(scenario: Scenario, delays: Mapping[str, Delays | None] | None) -> Iterator[NDArray[np.int64]]:
    """For every unit of capacity that is taken: its resource, its period, and the mark at which it is entered."""
    times, marks, resource, moment, sector, entry = _Uses.of(scenario)
    if delays is not None:
        late = [delays[name] or () for name in scenario.marks]
        flown = np.repeat(_array(map(len, late)) > 0, marks)
        times = times.copy()
        times[flown] += _array(chain.from_iterable(late))
        resource, moment = resource[flown[moment]], moment[flown[moment]]
        sector, entry = sector[flown[entry]], entry[flown[entry]]

    stays = np.maximum(times[entry + 1] - times[entry], 0)
    units = [
        (resource, times[moment], moment),
        (np.repeat(sector, stays), _ranges(times[entry], stays), np.repeat(entry, stays)),
    ]
    if scenario.metered:
        meters = {name: number for number, (name, kind) in enumerate(scenario.resources) if kind == "entry"}
        entered = _array([meters.get(name, -1) for name, _ in scenario.resources])[sector]
        units.append((entered[entered >= 0], times[entry[entered >= 0]], entry[entered >= 0]))
    return map(np.concatenate, zip(*units, strict=True))


def _array(values: Iterable[int]) -> NDArray[np.int64]:
    return np.fromiter(values, dtype=np.int64)


def _ranges(starts: NDArray[np.int64], lengths: NDArray[np.int64]) -> NDArray[np.int64]:
    """The ranges of these starts and lengths, end to end."""
    return np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
