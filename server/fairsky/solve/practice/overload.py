"""The least overload that the flights which cannot be cancelled must cause."""

from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.solve.clock import Clock
from fairsky.solve.scip import solve_scip

_SPARE_PERIODS_PER_FLIGHT = 0.02
"""How near to the least the delay must be. The solve that follows trims it."""


class Relief(NamedTuple):
    """A timing of the flights that must fly, and whether its overload is proven to be the least."""

    timing: Ints
    proven: bool


def excess(network: Network, timing: Ints) -> Ints:
    """The flights over capacity in each cell."""
    return np.maximum(network.load(timing) - network.capacity, 0)


def relieve(window: Window, flights: Flags, start: Ints, protected: Flags, clock: Clock) -> Relief:
    """Time `flights`, with all others left out, for the least overload and then the fewest `protected` ones moved.

    The flights near the overloaded cells are tried first, since they are nearly always enough.
    """
    network = window.network
    timing = np.where(flights[network.flight], start, network.cancelled)
    fixed = ~window.may_cancel & np.logical_and.reduceat(window.least == window.most, network.takeoff)
    certain = excess(network, np.where(fixed[network.flight], start, network.cancelled)).sum()
    moves, proven = np.zeros_like(network.cost), False
    moves[network.landing] = protected[:, None] * (np.arange(network.cancelled + 1) != start[network.landing, None])
    for free in flights & _near(window, excess(network, timing) > 0), flights:
        if excess(network, timing).sum() == certain:
            break
        timing, proven = _least(window.where(free, Window.at(network, timing)), timing, moves, clock)
    return Relief(timing, proven or bool(excess(network, timing).sum() == certain))


def _near(window: Window, cells: Flags) -> Flags:
    """The flights of every aircraft that uses an overloaded resource."""
    network = window.network
    hot = np.append(cells.any(axis=1), False)
    users = (
        hot[network.origin] | hot[network.destination] | np.logical_or.reduceat(hot[network.sector], network.takeoff)
    )
    return np.isin(network.aircraft_of, network.aircraft_of[users])


def _least(window: Window, start: Ints, moves: Floats, clock: Clock) -> Relief:
    """Minimise overload, then moves, then delay: each weighs less in all than one unit of the one before."""
    network = window.network
    model = Model(window, capacities=False)
    cells, load = model.load()
    over = model.variables("overload", len(cells), upper=len(network.takeoff), integer=True)
    model.require(load - over <= network.capacity.ravel()[cells], "capacity")
    movable = int((window.may_fly & (window.may_cancel | (window.least < window.most)[network.landing])).sum())
    period = 0.25 / (network.cancelled * max(1, movable))
    delay = np.zeros_like(network.cost)
    delay[network.landing] = period * np.arange(network.cancelled + 1)
    model.objective = over.sum() * (moves.max(axis=1).sum() + 2) + model.priced(moves + delay).sum()
    first = np.concatenate([model.encode(start), excess(network, start).ravel()[cells]])
    close_enough = period * max(0.5, _SPARE_PERIODS_PER_FLIGHT * movable)
    answer = solve_scip(model.compile(), clock, start=first, parameters={"limits/absgap": close_enough})
    timing = start if answer.solution is None else model.decode(answer.solution)
    return Relief(timing, answer.objective - answer.bound < 1)
