"""What a relaxation tells local search."""

from typing import NamedTuple

from fairsky.model.arrays import Floats, Ints
from fairsky.model.network import Network


class Guide(NamedTuple):
    """A relaxation's rounded plan, which may overload cells, its prices, and the share of each flight that it cancels.

    `surcharge` stands in for the metrics that are not about order.
    """

    timing: Ints
    prices: Floats
    cancelled: Floats
    surcharge: Floats | float = 0.0

    @classmethod
    def of(cls, network: Network, timing: Ints, prices: Floats) -> "Guide":
        """A guide that cancels just what `timing` does."""
        return cls(timing, prices, (timing[network.landing] == network.cancelled).astype(float))
