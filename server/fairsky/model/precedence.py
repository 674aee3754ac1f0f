"""Pairs of marks that must keep their order."""

from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints, spans
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.window import Window, tightened

Values = TypeVar("Values", Ints, Floats)


class Precedences(NamedTuple):
    """While both flights fly, the mark `first` is reached in no later period than the mark `second`."""

    first: Ints
    second: Ints

    @property
    def size(self) -> int:
        """The number of pairs."""
        return len(self.first)

    def among(self, pairs: Flags) -> "Precedences":
        """Only the flagged pairs."""
        return Precedences(self.first[pairs], self.second[pairs])

    def flown(self, network: Network, timing: Ints) -> Flags:
        """The pairs of which a timing flies both flights."""
        return (timing[self.first] < network.cancelled) & (timing[self.second] < network.cancelled)

    def crossed(self, network: Network, timing: Ints) -> Flags:
        """The pairs that a timing has in the wrong order."""
        at = network.due + timing
        crossed: Flags = self.flown(network, timing) & (at[self.first] > at[self.second])
        return crossed

    def require(self, model: Model, excused: Expr | None = None) -> None:
        """`w[second, t] <= w[first, t]` wherever the first flies, but for the pairs in which `excused` is 1 or more."""
        network, window = model.network, model.window
        opens = network.due[self.second] + window.least[self.second]
        pair, period = spans(opens, np.maximum(opens, network.due[self.first] + window.most[self.first]))
        first, second = self.first[pair], self.second[pair]
        ahead = model.reached(second, period) + model.flown(network.flight[first]) - model.reached(first, period) - 1
        model.require(ahead <= (0 if excused is None else excused[pair]), "precedence")

    def parted(self, window: Window, periods: Ints) -> Window:
        """A part of a window in which no plan crosses a pair, since the two marks keep to their sides of one period.

        That lies midway between their `periods`, which are given for all marks and must be in order.
        """
        due, least, most = window.network.due, window.least.copy(), window.most.copy()
        pivot = (periods[self.first] + periods[self.second]) // 2
        np.minimum.at(most, self.first, np.maximum(pivot - due[self.first], least[self.first]))
        np.maximum.at(least, self.second, np.minimum(pivot - due[self.second], most[self.second]))
        parted = tightened(replace(window, least=least, most=most))
        return replace(parted, most=np.maximum(parted.least, parted.most))

    def around(self, window: Window, timing: Ints) -> Window:
        """A part of a window that holds a timing which crosses no pair, and in which no plan does."""
        if not self.size:
            return window
        network = window.network
        grounded = np.zeros_like(window.may_fly)
        grounded[network.flight[np.append(*self)]] = True
        grounded &= timing[network.landing] == network.cancelled
        flying = self.among(self.flown(network, timing))
        return flying.parted(replace(window, may_fly=window.may_fly & ~grounded), network.due + timing)

    def sorted(self, values: Values) -> Values:
        """A value for each mark, once those of every crossed pair have changed places."""
        values = values.copy()
        for _ in range(self.size + 1):  # pairs that hold both ways end up alike, or are given up on
            if not (wrong := np.flatnonzero(values[self.first] > values[self.second])).size:
                break
            for first, second in zip(self.first[wrong], self.second[wrong], strict=True):
                values[first], values[second] = sorted(values[[first, second]])
        return values


NO_PRECEDENCES = Precedences(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))
