"""What a timing gives up where it cannot keep everything."""

from typing import NamedTuple

import numpy as np

from fairsky.model.arrays import Flags, Ints, spans
from fairsky.steps.pledges import Pledges


class Strain(NamedTuple):
    """What a timing may give up, the dearest first: `known` capacity, swaps, bargains, and the weather's margin.

    That margin is what the network's own capacity lacks of the known one.
    """

    known: Ints
    pledges: Pledges

    def shortfalls(self, timing: Ints) -> tuple[int, ...]:
        """How much a timing gives up of each. To cancel a swapped flight is no way to keep its swap."""
        pledges, network = self.pledges, self.pledges.network
        load, swaps = network.load(timing), pledges.crossed(timing) | ~pledges.swaps.flown(network, timing)
        over_known, over_weather = np.maximum(load - self.known, 0), np.maximum(load - network.capacity, 0)
        return tuple(int(each.sum()) for each in (over_known, swaps, pledges.missed(timing), over_weather))

    def near(self, timing: Ints) -> Flags:
        """The flights of every aircraft that uses an overloaded resource, or that of a broken pledge."""
        network, stays = self.pledges.network, self.pledges.network.stays()
        overloaded = np.nonzero(network.load(timing) > network.capacity)[0]
        hot = np.isin(stays.resource, [*overloaded, *network.destination[self.pledges.unkept(timing)]])
        flights = np.append(network.flight[stays.enter[hot]], np.flatnonzero(self.pledges.unkept(timing)))
        return np.isin(network.aircraft_of, network.aircraft_of[flights])

    def crowded(self, timing: Ints) -> Flags:
        """The flights that are in an overloaded cell."""
        network = self.pledges.network
        over = network.load(timing) > network.capacity
        if not over.any():
            return np.zeros_like(self.pledges.bargained)
        stays = network.stays()
        at, flown = network.due + timing - network.first_period, timing[stays.enter] < network.cancelled
        stay, periods = spans(at[stays.enter], np.where(flown, at[stays.leave] + stays.lag, 0))
        inside = over[stays.resource[stay], periods]
        return np.bincount(network.flight[stays.enter[stay[inside]]], minlength=len(network.takeoff)) > 0
