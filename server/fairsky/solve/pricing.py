"""What aircraft would do if capacity had prices instead of limits, and the bound that this proves."""

from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Floats, Ints
from fairsky.model.window import Window
from fairsky.solve.paths import Routes, cheapest_days, cheapest_through


class Choice(NamedTuple):
    """Each aircraft's cheapest day with its priced cost, and the Lagrangian bound."""

    timing: Ints
    totals: Floats
    bound: float


class Margins(NamedTuple):
    """How far above `bound` a plan lies, at least, that has a given delay at a mark, or holds just before a mark."""

    delays: Floats
    holds: Floats
    bound: float


class Pricing:
    """Prices the plans of a window, whose delays cost what `table` says. Prices are per cell, and never negative."""

    def __init__(self, window: Window, table: Floats) -> None:
        self._network = network = window.network
        self._routes = Routes.of(network)
        self._place = np.argsort(self._routes.marks)
        self._allowed = window.allowed()[self._routes.marks]
        self._capacity = network.capacity.ravel().astype(float)
        self._sectors = np.flatnonzero([resource.kind == "sector" for resource in network.resources])
        self._scratch = self._routes.scratch(table.shape[1])
        self.charge(table)

    def charge(self, table: Floats) -> None:
        """Change what delays cost."""
        self._table = np.where(self._allowed, table[self._routes.marks], np.inf)

    def choose(self, prices: Floats) -> Choice:
        """The cheapest days at some prices."""
        timing, totals = np.empty_like(self._place), np.empty(len(self._routes.aircraft) - 1)
        cheapest_days(self._routes, self._table, self._tolls(prices), self._scratch, timing, totals)
        return Choice(timing[self._place], totals, float(totals.sum() - (prices * self._capacity).sum()))

    def margins(self, prices: Floats) -> Margins:
        """The margins at some prices."""
        choice, network = self.choose(prices), self._network
        through, holding = np.empty_like(self._table), np.full(len(self._table), np.inf)
        cheapest_through(self._routes, self._table, self._tolls(prices), self._scratch, through, holding)
        least = choice.totals[network.aircraft_of[network.flight]]
        return Margins(through[self._place] - least[:, None], holding[self._place] - least, choice.bound)

    def totals(self, timing: Ints, prices: Floats) -> Floats:
        """The priced cost of each aircraft's day in a timing."""
        routes, tolls = self._routes, self._tolls(prices)
        timing = timing[routes.marks]
        delay = np.minimum(timing, self._network.cancelled - 1)
        paid = tolls[routes.enters + delay] - tolls[routes.leaves + delay] + tolls[routes.uses + delay]
        users = np.repeat(np.arange(len(timing)), np.diff(routes.first_further))
        np.add.at(paid, users, tolls[routes.further + delay[users]])
        cost = self._table[np.arange(len(timing)), timing] + np.where(delay == timing, paid, 0.0)
        totals: Floats = np.add.reduceat(cost, routes.takeoff[routes.aircraft[:-1]])
        return totals

    def _tolls(self, prices: Floats) -> Floats:
        tolls = np.zeros((len(self._network.resources) + 1, self._network.periods))
        tolls[:-1] = prices.reshape(-1, self._network.periods)
        tolls[self._sectors, ::-1] = np.cumsum(tolls[self._sectors, ::-1], axis=1)
        return tolls.ravel()
