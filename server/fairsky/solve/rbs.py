"""Network ration-by-schedule."""

from collections.abc import Iterator

import numpy as np

from fairsky.model.arrays import Flags, Ints, spans
from fairsky.model.network import Network
from fairsky.model.window import Window


def ration_by_schedule(window: Window, exempt: Flags | None = None) -> Ints:
    """Give each flight in turn the least ground delay that fits every capacity and its aircraft, or cancel it.

    Flights that the window holds to one trajectory go first, then `exempt` ones and those that may not be cancelled,
    then the rest, each group by scheduled arrival. An aircraft's earlier legs go ahead of any leg whose turn has come.
    A flight that may not be cancelled and does not fit takes its earliest trajectory, and overloads a cell.
    """
    network, cancelled = window.network, window.network.cancelled
    room: list[int] = network.capacity.ravel().tolist()
    cells, edges = _scheduled_cells(network)
    least, most = window.least.tolist(), window.most.tolist()
    takeoff, landing = network.takeoff.tolist(), network.landing.tolist()
    previous, slack = network.previous.tolist(), network.slack.tolist()
    timing = [cancelled] * len(least)

    for flight in _turns(window, exempt):
        first, end = takeoff[flight], landing[flight] + 1
        ready = least[first]
        if previous[flight] >= 0:
            inbound = timing[landing[previous[flight]]]
            ready = cancelled if inbound == cancelled else max(ready, inbound - slack[flight])
        if not window.may_fly[flight] or ready == cancelled:
            continue
        scheduled, floor = cells[edges[flight] : edges[flight + 1]], least[first:end]
        options = range(ready, min(most[first:end]) + 1)
        for delay in [*options, *([] if window.may_cancel[flight] else [None])]:
            ground = min(ready, most[first]) if delay is None else delay
            if max(floor) <= ground:
                delays, used = [ground] * len(floor), [cell + ground for cell in scheduled]
            else:
                delays = np.maximum.accumulate(np.maximum(floor, ground)).tolist()
                used = _cells(network, flight, delays)
            if delay is None or min(map(room.__getitem__, used)) > 0:
                timing[first:end] = delays
                for cell in used:
                    room[cell] -= 1
                break
    return np.array(timing)


def _turns(window: Window, exempt: Flags | None) -> Iterator[int]:
    network = window.network
    pinned = ~window.may_cancel & np.logical_and.reduceat(window.least == window.most, network.takeoff)
    early = ~window.may_cancel if exempt is None else exempt | ~window.may_cancel
    group, flights = np.where(pinned, 0, np.where(early, 1, 2)).tolist(), network.scenario.flights
    previous, placed = network.previous.tolist(), {-1}
    for flight in sorted(range(len(flights)), key=lambda f: (group[f], flights[f].arrival, flights[f].name)):
        waiting = []
        while flight not in placed:
            placed.add(flight)
            waiting.append(flight)
            flight = previous[flight]
        yield from reversed(waiting)


def _scheduled_cells(network: Network) -> tuple[list[int], list[int]]:
    """The cells of all undelayed flights, flight by flight, and where each flight's cells begin."""
    at, flights = network.due - network.first_period, np.arange(len(network.takeoff))
    entries = np.flatnonzero(network.sector >= 0)
    stay, periods = spans(at[entries], at[entries + 1])
    owner = np.concatenate([flights, flights, network.flight[entries[stay]]])
    resources = np.concatenate([network.origin, network.destination, network.sector[entries[stay]]])
    cells = resources * network.periods + np.concatenate([at[network.takeoff], at[network.landing], periods])
    return cells[np.argsort(owner, kind="stable")].tolist(), [0, *np.cumsum(np.bincount(owner)).tolist()]


def _cells(network: Network, flight: int, delays: list[int]) -> list[int]:
    return [
        network.resource_index[resource] * network.periods + period - network.first_period
        for resource, period in network.scenario.cells(network.scenario.flights[flight], delays)
    ]
