"""What a relaxation tells local search."""

from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.network import Network
from fairsky.model.window import Window

_QUANTILES = (0.02, 0.98)
"""Random roundings keep between these, since smaller shares are the noise of a rough relaxation."""


class Guide(NamedTuple):
    """A fractional plan, with the share of each flight that is `within[mark, delay]` of its schedule, and its prices.

    `surcharge` stands in for the metrics that are not about order. Where `restless` is given, the other aircraft have
    no reason to move unless they are in an overloaded cell.
    """

    network: Network
    within: Floats
    prices: Floats
    surcharge: Floats | float = 0.0
    restless: Flags | None = None

    @classmethod
    def of(cls, network: Network, timing: Ints, prices: Floats) -> "Guide":
        """The guide of a whole plan."""
        return cls(network, (timing[:, None] <= np.arange(network.cancelled)).astype(float), prices)

    @property
    def cancelled(self) -> Floats:
        """The share of each flight that is cancelled."""
        shares: Floats = 1 - self.within[self.network.landing, -1]
        return shares

    def support(self, share: float) -> Window:
        """The delays of each mark, but for its earliest and its latest `share`."""
        soonest, latest = ((self.within < level).sum(axis=1) for level in (share, 1 - share))
        return Window.at(self.network, soonest).hull(Window.at(self.network, latest))

    def rounded(self, random: np.random.Generator | None = None) -> Ints:
        """Each mark's median delay, or a random quantile for each aircraft. The plan may overload cells."""
        network = self.network
        count = len(network.aircraft)
        level = np.full(count, 0.5) if random is None else random.uniform(*_QUANTILES, count)
        timing: Ints = (self.within < level[network.aircraft_of[network.flight], None]).sum(axis=1)
        return timing
