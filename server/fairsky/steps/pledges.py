"""A plan's bargains and swaps as limits on a timing."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fairsky.domain.plan.promises import Promises
from fairsky.model.arrays import Flags, Ints
from fairsky.model.network import Network
from fairsky.model.precedence import Precedences
from fairsky.model.window import Window, tightened


class Pledges(NamedTuple):
    """The `bargained` flights fly, each with an arrival delay of at most its `deadline`. The `swaps` stay in order."""

    network: Network
    bargained: Flags
    deadline: Ints
    swaps: Precedences

    @classmethod
    def of(cls, network: Network, promises: Promises) -> "Pledges":
        """The pledges of a plan, all of whose flights the network must have."""
        deadline = np.full(len(network.takeoff), network.cancelled - 1)
        flights = network.numbers(promises.bargains)
        latest = np.fromiter(promises.bargains.values(), dtype=np.int64) - network.due[network.landing[flights]]
        deadline[flights] = np.minimum(latest, deadline[flights])
        ends = {"arrival": network.landing, "departure": network.takeoff}
        marks = [[ends[swap.side][network.index[name]] for name in swap.flights] for swap in sorted(promises.swaps)]
        first, second = np.array(marks, dtype=np.int64).reshape(-1, 2).T
        return cls(network, network.flags(promises.bargains), deadline, Precedences(first, second))

    @property
    def flights(self) -> Flags:
        """The flights that some pledge binds."""
        return self.bargained | self.swapped()

    def swapped(self, pairs: Flags | None = None) -> Flags:
        """The flights of the flagged swaps, or of all."""
        swaps, flags = self.swaps if pairs is None else self.swaps.among(pairs), np.zeros_like(self.bargained)
        flags[self.network.flight[np.append(swaps.first, swaps.second)]] = True
        return flags

    def missed(self, timing: Ints) -> Flags:
        """The flights whose bargains a timing breaks."""
        missed: Flags = self.bargained & (timing[self.network.landing] > self.deadline)
        return missed

    def crossed(self, timing: Ints) -> Flags:
        """The swaps that a timing breaks."""
        return self.swaps.crossed(self.network, timing)

    def unkept(self, timing: Ints) -> Flags:
        """The flights of every pledge that a timing breaks."""
        return self.missed(timing) | self.swapped(self.crossed(timing))

    def only(self, flights: Flags) -> "Pledges":
        """The pledges that bind none but the flagged flights."""
        flagged = flights[self.network.flight]
        both = flagged[self.swaps.first] & flagged[self.swaps.second]
        return self._replace(bargained=self.bargained & flights, swaps=self.swaps.among(both))

    def kept_by(self, timing: Ints) -> "Pledges":
        """The pledges that a timing keeps."""
        return self._replace(
            bargained=self.bargained & ~self.missed(timing), swaps=self.swaps.among(~self.crossed(timing))
        )

    def limiting(self, window: Window) -> Window:
        """The plans of a window that keep the bargains, of which there must be some."""
        most, landing = window.most.copy(), self.network.landing[self.bargained]
        most[landing] = np.minimum(most[landing], self.deadline[self.bargained])
        return tightened(replace(window, most=most, may_cancel=window.may_cancel & ~self.bargained))
