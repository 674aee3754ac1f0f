"""What each flight's choices cost beyond its cheapest, and which of them no good plan can afford."""

from dataclasses import replace

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.network import Network
from fairsky.model.window import Window


class Regrets:
    """For the plans of a window, whose delays cost what `table` says.

    No plan charges a flight less than its `floor`. `least[flight, delay]` is how much more it pays, at least, if it
    lands with that delay or is cancelled. That is infinite outside the window.
    """

    def __init__(self, window: Window, table: Floats) -> None:
        self.window, self._table = window, table
        network = window.network
        allowed = np.where(window.allowed(), table, np.inf)
        cheapest = np.minimum.accumulate(allowed[:, :-1], axis=1)  # no mark has more delay than the landing
        cheapest[network.landing] = allowed[network.landing, :-1]
        costs = np.add.reduceat(np.column_stack([cheapest, allowed[:, -1]]), network.takeoff)
        floor = costs.min(axis=1)
        self.floor: Floats = np.where(np.isfinite(floor), floor, 0.0)
        self.least: Floats = costs - self.floor[:, None]

    def table(self) -> Floats:
        """The table less each flight's floor, with nothing outside the window and no constant at any other mark."""
        window, network = self.window, self.window.network
        at_least = self._table[np.arange(len(self._table)), window.least]
        at_least[network.landing] = 0
        table = self._table - at_least[:, None]
        table[network.landing] += (np.add.reduceat(at_least, network.takeoff) - self.floor)[:, None]
        table[:, -1] = 0
        table[network.landing, -1] = self.least[:, -1]
        return np.where(window.allowed(), table, 0.0)

    def paid(self, timing: Ints) -> Floats:
        """What a timing charges each flight beyond its floor."""
        costs: Floats = np.add.reduceat(self._table[np.arange(len(timing)), timing], self.window.network.takeoff)
        return costs - self.floor

    def dearest(self) -> Floats:
        """Each flight's largest regret."""
        dearest: Floats = np.where(np.isfinite(self.least), self.least, 0.0).max(axis=1)
        return dearest

    def typical(self) -> float:
        """The median over flights of their smallest regret above zero, or infinity if all choices are free."""
        smallest = np.where(self.least > 0, self.least, np.inf).min(axis=1)
        smallest = smallest[np.isfinite(smallest)]
        return float(np.quantile(smallest, 0.5, method="lower")) if len(smallest) else np.inf

    def within(self, budget: float) -> Window:
        """A window that keeps every plan in which no flight's regret is above `budget`."""
        window = self.window
        network, affordable = window.network, self.least <= budget
        may_fly = np.logical_or.reduce(affordable[:, :-1], axis=1)
        latest = network.cancelled - 1 - affordable[:, -2::-1].argmax(axis=1)
        most = np.maximum(window.least, np.minimum(window.most, latest[network.flight]))
        return replace(window, most=most, may_fly=may_fly, may_cancel=affordable[:, -1])

    def grounded(self, budget: float) -> Flags:
        """The flights that can take all their delay on the ground, and cannot hold in the air within `budget`."""
        window, network = self.window, self.window.network
        takeoff, landing = network.takeoff, network.landing
        allowed = window.allowed()[takeoff, :-1]
        saved = -np.diff(self._table[takeoff, :-1], axis=1)  # by waiting one more period on the ground instead
        premium = saved.min(axis=1, where=allowed[:, 1:] & allowed[:, :-1], initial=np.inf)
        alike = (window.least[takeoff] == window.least[landing]) & (window.most[takeoff] == window.most[landing])
        grounded: Flags = alike & (premium > budget)
        return grounded


def with_holding_at(premium: float, table: Floats, network: Network, flights: Flags) -> Floats:
    """A table in which some flights pay `premium` for each period in the air, beyond what it costs on the ground."""
    table, takeoff, landing = table.copy(), network.takeoff[flights], network.landing[flights]
    ramp = premium * np.arange(network.cancelled)
    table[landing, :-1] += table[takeoff, :-1] + ramp
    table[takeoff, :-1] = -ramp
    return table
