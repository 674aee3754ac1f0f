"""What aircraft would do if capacity had prices instead of limits, and the bound that this proves."""

from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Floats, Ints
from fairsky.model.window import Window
from fairsky.solve.paths import Routes, cheapest_days, look_back


class Choice(NamedTuple):
    """Each aircraft's cheapest day with its priced cost, the load in each cell, and the Lagrangian bound."""

    timing: Ints
    totals: Floats
    load: Floats
    bound: float


class Pricing:
    """Prices the plans of a window, whose delays cost what `table` says. Prices are per cell, and never negative."""

    def __init__(self, window: Window, table: Floats) -> None:
        self.window, self.network = window, window.network
        self.routes = Routes.of(self.network)
        self.table = np.where(window.allowed(), table, np.inf)
        self.capacity = self.network.capacity.ravel().astype(float)
        self.first_sector = sum(resource.kind != "sector" for resource in self.network.resources)
        self._ahead = np.empty_like(self.table)

    def choose(self, prices: Floats) -> Choice:
        """The cheapest days at some prices."""
        network = self.network
        timing, totals = np.empty(len(network.due), dtype=np.int64), np.empty(len(network.aircraft) - 1)
        load = np.zeros((len(network.resources) + 1, network.periods))
        cheapest_days(self.routes, self.table, self.tolls(prices), self._ahead, timing, totals, load.ravel())
        np.cumsum(load[self.first_sector :], axis=1, out=load[self.first_sector :])
        return Choice(timing, totals, load[:-1].ravel(), float(totals.sum() - (prices * self.capacity).sum()))

    def margins(self, prices: Floats) -> tuple[Floats, float]:
        """The bound, and how far above it lies any plan with a given delay at a given mark, at least."""
        choice, network = self.choose(prices), self.network
        look_back(self.routes, self.table, self.tolls(prices), self._ahead, np.empty_like(self.table))
        return self._ahead - choice.totals[network.aircraft_of[network.flight], None], choice.bound

    def totals(self, timing: Ints, prices: Floats) -> Floats:
        """The priced cost of each aircraft's day in a timing."""
        network, routes, tolls = self.network, self.routes, self.tolls(prices)
        delay = np.minimum(timing, network.cancelled - 1)
        paid = tolls[routes.enters + delay] - tolls[routes.leaves + delay] + tolls[routes.uses + delay]
        cost = self.table[np.arange(len(timing)), timing] + np.where(delay == timing, paid, 0.0)
        return np.bincount(network.aircraft_of[network.flight], cost).astype(float)

    def tolls(self, prices: Floats) -> Floats:
        """Prices in the form that the kernels take."""
        tolls = np.zeros((len(self.network.resources) + 1, self.network.periods))
        tolls[:-1] = prices.reshape(-1, self.network.periods)
        sectors = tolls[self.first_sector :, ::-1]
        np.cumsum(sectors, axis=1, out=sectors)
        return tolls.ravel()
