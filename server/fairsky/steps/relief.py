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


def relieve(window: Window, flights: Flags, start: Ints, protected: Flags, clock: Clock) -> Relief:
    """Time `flights`, with all others left out, for the least overload and then the fewest `protected` ones moved.

    First only the aircraft near the overloaded cells may move. What is left is the least possible if those aircraft
    cause as much with the sky to themselves. Only where they do not is the whole problem solved.
    """
    network = window.network
    absent = np.full_like(start, network.cancelled)
    moves = np.zeros_like(network.cost)
    moves[network.landing] = protected[:, None] * (np.arange(network.cancelled + 1) != start[network.landing, None])

    def least(free: Flags, timing: Ints, prices: Floats | None) -> Relief:
        return _least(window.where(free, Window.at(network, timing)), timing, prices, clock)

    timing = np.where(flights[network.flight], start, absent)
    timing, _ = least(flights & _near(network, timing), timing, moves)
    if not (overload := _excess(network, timing).sum()):
        return Relief(timing, True)
    near = flights & _near(network, timing)
    alone, proven = least(near, np.where(near[network.flight], timing, absent), None)
    if proven and _excess(network, alone).sum() == overload:
        return Relief(timing, True)
    return least(flights, timing, moves)


def _excess(network: Network, timing: Ints) -> Ints:
    """The flights over capacity in each cell."""
    excess: Ints = np.maximum(network.load(timing) - network.capacity, 0)
    return excess


def _near(network: Network, timing: Ints) -> Flags:
    """The flights of every aircraft that uses an overloaded resource."""
    stays = network.stays()
    hot = np.isin(stays.resource, np.nonzero(_excess(network, timing))[0])
    return np.isin(network.aircraft_of, network.aircraft_of[network.flight[stays.enter[hot]]])


def _least(window: Window, start: Ints, moves: Floats | None, clock: Clock) -> Relief:
    """Minimise overload. With `moves`, then those and then delay: each weighs less in all than a unit of the last."""
    network = window.network
    model = Model(window, capacities=False)
    cells, load = model.load()
    over = model.variables("overload", len(cells), upper=len(network.takeoff), integer=True)
    model.require(load - over <= network.capacity.ravel()[cells], "capacity")
    model.objective, close_enough = over.sum(), 0.5
    if moves is not None:
        movable = int((window.may_fly & (window.may_cancel | (window.least < window.most)[network.landing])).sum())
        period, prices = 0.25 / (network.cancelled * max(1, movable)), moves.copy()
        prices[network.landing] += period * np.arange(network.cancelled + 1)
        model.objective = over.sum() * (moves.max(axis=1).sum() + 2) + model.priced(prices).sum()
        close_enough = period * max(0.5, _SPARE_PERIODS_PER_FLIGHT * movable)
    first = np.concatenate([model.encode(start), _excess(network, start).ravel()[cells]], dtype=float)
    answer = solve_scip(model.compile(), clock, start=first, parameters={"limits/absgap": close_enough})
    timing = start if answer.solution is None else model.decode(answer.solution)
    return Relief(timing, answer.objective - answer.bound < 0.9)
