"""The aircraft days that column generation has found."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from fairsky.model.arrays import Flags, Floats, Ints, spans
from fairsky.model.linear import Matrices
from fairsky.model.network import Network


class Pool:
    """Each column is one aircraft's day, kept as what it changes in the `base` timing, which makes it very sparse.

    Column `j` belongs to `aircraft[j]`, and adds `cost[j]` to the base's cost and row `j` of `load` to its load.
    `room` is the capacity that the base leaves in each cell.
    """

    def __init__(self, network: Network, table: Floats, base: Ints) -> None:
        self.network, self.table, self.base = network, table, base
        self.base_cost = float(table[np.arange(len(base)), base].sum())
        self.room: Floats = (network.capacity - network.load(base)).ravel().astype(float)
        self.aircraft: Ints = np.zeros(0, dtype=np.int64)
        self.cost: Floats = np.zeros(0)
        self.load = sparse.csr_array((0, network.capacity.size))
        self._shifts = sparse.csr_array((0, len(base)), dtype=np.int64)
        self._owner = network.aircraft_of[network.flight]
        self._salt = np.random.default_rng(0).integers(2**62, size=len(base))
        self._known = {0}

    def add(self, timing: Ints, aircraft: Ints) -> int:
        """Add the days that `timing` gives some aircraft, and return how many of them were new."""
        network, shift = self.network, timing - self.base
        marks = np.flatnonzero(shift)
        keys = np.zeros(len(network.aircraft) - 1, dtype=np.int64)
        np.add.at(keys, self._owner[marks], self._salt[marks] * shift[marks])
        aircraft = aircraft[np.array([key not in self._known for key in keys[aircraft].tolist()], dtype=bool)]
        self._known.update(keys[aircraft].tolist())
        column = np.full(len(keys), -1)
        column[aircraft] = np.arange(len(aircraft))
        marks = marks[column[self._owner[marks]] >= 0]
        columns, flights = column[self._owner[marks]], np.unique(network.flight[marks])

        def usage(days: Ints) -> sparse.csr_array:
            users, cells = _cells(network, days, flights)
            shape = len(aircraft), network.capacity.size
            return sparse.csr_array((np.ones(len(cells)), (column[network.aircraft_of[users]], cells)), shape=shape)

        extra = self.table[marks, timing[marks]] - self.table[marks, self.base[marks]]
        shifts = sparse.csr_array((shift[marks], (columns, marks)), shape=(len(aircraft), len(timing)))
        self.aircraft = np.concatenate([self.aircraft, aircraft])
        self.cost = np.concatenate([self.cost, np.bincount(columns, extra, len(aircraft))])
        self.load = sparse.vstack([self.load, usage(timing) - usage(self.base)], format="csr")
        self._shifts = sparse.vstack([self._shifts, shifts], format="csr")
        return len(aircraft)

    def timing(self, columns: Ints) -> Ints:
        """The timing of some columns, no two of one aircraft, with the base for all other aircraft."""
        timing: Ints = self.base + self._shifts[columns].sum(axis=0)
        return timing

    def formulation(self, cells: Ints) -> Matrices:
        """Choose among the columns. There is a row for each of `cells`, and then one for each aircraft."""
        aircraft, count = self.aircraft, len(self.network.aircraft) - 1
        ones = np.ones(len(aircraft))
        one_day = sparse.csr_array((ones, (aircraft, np.arange(len(ones)))), shape=(count, len(ones)))
        rows = sparse.vstack([sparse.csr_array(self.load[:, cells].T), one_day], format="csr")
        limit = np.concatenate([self.room[cells], np.ones(count)])
        return Matrices(self.cost, self.base_cost, 0 * ones, ones, ones > 0, rows, limit, np.isnan(limit))

    def regrets(self, prices: Floats) -> tuple[Floats, Floats]:
        """How much each column, and each aircraft's base day, costs beyond the aircraft's cheapest in the pool."""
        extra, least = self.cost + self.load @ prices, np.zeros(len(self.network.aircraft) - 1)
        np.minimum.at(least, self.aircraft, extra)
        return extra - least[self.aircraft], -least

    def rounded(self, shares: Floats) -> Ints:
        """The timing that gives each aircraft the day of its largest share."""
        largest = 1 - np.bincount(self.aircraft, shares, len(self.network.aircraft) - 1).astype(float)
        np.maximum.at(largest, self.aircraft, shares)
        chosen = np.flatnonzero(shares >= largest[self.aircraft])
        return self.timing(chosen[np.unique(self.aircraft[chosen], return_index=True)[1]])

    def timings(self, columns: Flags) -> Iterator[Ints]:
        """The base, and then as few timings as hold all the flagged columns between them."""
        yield self.base
        left = np.flatnonzero(columns)
        while len(left):
            first = np.unique(self.aircraft[left], return_index=True)[1]
            yield self.timing(left[first])
            left = np.delete(left, first)


def _cells(network: Network, timing: Ints, flights: Ints) -> tuple[Ints, Ints]:
    """Every unit of capacity that some flights take: the flight, and the cell."""
    flights = flights[timing[network.landing[flights]] < network.cancelled]
    takeoff, landing, at = network.takeoff[flights], network.landing[flights], network.due + timing
    _, entries = spans(takeoff, np.where(network.sector[takeoff] >= 0, landing, takeoff))
    stay, periods = spans(at[entries], at[entries + 1])
    _, uses = spans(np.searchsorted(network.use_flight, flights), np.searchsorted(network.use_flight, flights, "right"))
    parts = [
        (flights, network.origin[flights], at[takeoff]),
        (flights, network.destination[flights], at[landing]),
        (network.flight[entries[stay]], network.sector[entries[stay]], periods),
        (network.use_flight[uses], network.use_resource[uses], at[network.use_mark[uses]]),
    ]
    users, resources, periods = map(np.concatenate, zip(*parts, strict=True))
    return users, resources * network.periods + periods - network.first_period
