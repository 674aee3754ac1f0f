"""Pairs of marks that must keep their order."""

from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints, spans
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.window import Window, without_the_impossible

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

    def around(self, window: Window, timing: Ints) -> Window:
        """A part of a window in which no plan crosses a pair, since its two marks keep to their sides of one period.

        That period lies midway between theirs in `timing`, once crossed marks have changed places. So the part holds
        a timing that crosses no pair. A flight of a pair that the timing cancels stays cancelled.
        """
        if not self.size:
            return window
        network, due = window.network, window.network.due
        grounded = np.zeros_like(window.may_fly)
        grounded[network.flight[np.append(*self)]] = True
        grounded &= timing[network.landing] == network.cancelled
        window = without_the_impossible(replace(window, may_fly=window.may_fly & ~grounded))
        flying = self.among(self.flown(network, timing))
        periods = np.clip(flying.sorted(due + timing), *flying._reach(due + window.least, due + window.most))
        pivot = (periods[flying.first] + periods[flying.second]) // 2
        least, most = window.least.copy(), window.most.copy()
        np.minimum.at(most, flying.first, np.maximum(pivot - due[flying.first], least[flying.first]))
        np.maximum.at(least, flying.second, np.minimum(pivot - due[flying.second], most[flying.second]))
        return without_the_impossible(replace(window, least=least, most=most))

    def _reach(self, earliest: Ints, latest: Ints) -> tuple[Ints, Ints]:
        """Some limits on the period of each mark, with each passed on along the pairs."""
        while (earliest[self.second] < earliest[self.first]).any() or (latest[self.first] > latest[self.second]).any():
            np.maximum.at(earliest, self.second, earliest[self.first])
            np.minimum.at(latest, self.first, latest[self.second])
        return earliest, latest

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
