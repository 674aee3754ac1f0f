"""The part of the space of plans that a model covers."""

from dataclasses import dataclass, replace

import numpy as np

from fairsky.model.arrays import Flags, Ints
from fairsky.model.network import Network


@dataclass(frozen=True)
class Window:
    """The `least` and `most` delay at each mark if its flight flies, and whether each flight may fly or be cancelled.

    Every method returns a new window.
    """

    network: Network
    least: Ints
    most: Ints
    may_fly: Flags
    may_cancel: Flags

    @classmethod
    def whole(cls, network: Network) -> "Window":
        """Every plan of the scenario. A flight that has reported an earliest time waits for it on the ground."""
        longest = network.cancelled - 1
        least = np.minimum(network.least_delay, longest)[network.flight]
        anyone = np.ones(len(network.takeoff), dtype=bool)
        return cls(network, least, np.full_like(least, longest), network.least_delay <= longest, anyone)

    @classmethod
    def at(cls, network: Network, timing: Ints) -> "Window":
        """One plan alone."""
        delays, cancelled = np.minimum(timing, network.cancelled - 1), timing[network.landing] == network.cancelled
        return cls(network, delays, delays, ~cancelled, cancelled)

    @classmethod
    def covering(cls, network: Network, allowed: Flags) -> "Window":
        """The smallest window that allows what is flagged in a table shaped like the network's `cost`."""
        delays = allowed[:, :-1]
        least, most = delays.argmax(axis=1), network.cancelled - 1 - delays[:, ::-1].argmax(axis=1)
        may_fly = np.logical_and.reduceat(delays.any(axis=1), network.takeoff)
        return cls(
            network, least, np.where(may_fly[network.flight], most, least), may_fly, allowed[network.landing, -1]
        )

    def where(self, flights: Flags, other: "Window") -> "Window":
        """This window for the flagged flights, and `other` for the rest."""
        marks = flights[self.network.flight]
        return Window(
            self.network,
            np.where(marks, self.least, other.least),
            np.where(marks, self.most, other.most),
            np.where(flights, self.may_fly, other.may_fly),
            np.where(flights, self.may_cancel, other.may_cancel),
        )

    def hull(self, other: "Window") -> "Window":
        """The smallest window that holds both."""
        first, second = self.where(self.may_fly, other), other.where(other.may_fly, self)
        least, most = np.minimum(first.least, second.least), np.maximum(first.most, second.most)
        return Window(self.network, least, most, self.may_fly | other.may_fly, self.may_cancel | other.may_cancel)

    def holds(self, timing: Ints) -> bool:
        """Whether a plan lies in the window."""
        flight = self.network.flight
        fits = self.may_fly[flight] & (self.least <= timing) & (timing <= self.most)
        return bool(np.where(timing == self.network.cancelled, self.may_cancel[flight], fits).all())

    def allowed(self) -> Flags:
        """Whether each mark may take each delay, shaped like the network's `cost`."""
        flight, delays = self.network.flight, np.arange(self.network.cancelled + 1)
        allowed: Flags = (self.least[:, None] <= delays) & (delays <= self.most[:, None]) & self.may_fly[flight, None]
        allowed[:, -1] = self.may_cancel[flight]
        return allowed


def tightened(window: Window) -> Window:
    """The same plans, with each bound passed along its route, and back from a flight that must fly to its aircraft."""
    network = window.network
    step = network.flight * (network.cancelled + 1)
    least = np.maximum.accumulate(window.least + step) - step
    most, may_cancel = window.most.copy(), window.may_cancel.copy()
    while True:
        most = np.minimum.accumulate((most + step)[::-1])[::-1] - step
        onward = np.flatnonzero(~may_cancel & (network.previous >= 0))
        inbound = network.previous[onward]
        lands = network.landing[inbound]
        latest = np.maximum(most[network.takeoff[onward]] + network.slack[onward], least[lands])
        if not (may_cancel[inbound].any() or (latest < most[lands]).any()):
            return replace(window, least=least, most=most, may_cancel=may_cancel)
        most[lands], may_cancel[inbound] = np.minimum(most[lands], latest), False


def without_the_impossible(window: Window) -> Window:
    """The same plans, with each limit passed along its route, and each least delay on to the aircraft's next leg."""
    network = window.network
    step = network.flight * (network.cancelled + 1)
    most = np.minimum.accumulate((window.most + step)[::-1])[::-1] - step
    least, may_fly = window.least.copy(), window.may_fly.copy()
    onward = np.flatnonzero(network.previous >= 0)
    inbound, leaves = network.previous[onward], network.takeoff[onward]
    while True:
        least = np.maximum.accumulate(least + step) - step
        may_fly &= np.logical_and.reduceat(least <= most, network.takeoff)
        ready = least[network.landing[inbound]] - network.slack[onward]
        stranded = may_fly[onward] & (~may_fly[inbound] | (ready > most[leaves]))
        waits = may_fly[onward] & ~stranded & (ready > least[leaves])
        if not (stranded.any() or waits.any()):
            return replace(window, least=np.minimum(least, most), most=most, may_fly=may_fly)
        may_fly[onward[stranded]], least[leaves[waits]] = False, ready[waits]


def earliest(window: Window) -> Ints:
    """The timing that flies all that it can, as early as it can, whatever the capacities."""
    window = without_the_impossible(window)
    return np.where(window.may_fly[window.network.flight], window.least, window.network.cancelled)
