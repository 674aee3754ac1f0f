"""The pairs of flights that a model could reverse, and the rows that say whether it has."""

from typing import NamedTuple

import numpy as np

from fairsky.domain.plan.settings import Scope
from fairsky.model.arrays import Ints, spans
from fairsky.model.expression import Expr
from fairsky.model.linear import Labels
from fairsky.model.monotone import Disorder, Model
from fairsky.model.network import Network


def landing_queues(network: Network, scope: Scope) -> tuple[Ints, Ints]:
    """The landing marks at the scope's airports, and the airport of each."""
    chosen = np.array([scope.airports is None or name in scope.airports for name, _ in network.resources])
    flights = np.flatnonzero(chosen[network.destination] & ~network.flags(scope.excused))
    return network.landing[flights], network.destination[flights]


def entry_queues(network: Network, scope: Scope) -> tuple[Ints, Ints]:
    """The entry marks of the scope's sectors, and the sector of each."""
    chosen = np.array([name in scope.sectors for name, _ in network.resources])
    marks = np.flatnonzero(
        (network.sector >= 0) & chosen[network.sector] & ~network.flags(scope.excused)[network.flight]
    )
    return marks, network.sector[marks]


class Pairs(NamedTuple):
    """Marks, `first` scheduled strictly before `second`, with each `period` in which `pair` could be reversed.

    They are drawn from the `marks` that may fly, which are sorted by `queue` and then by scheduled period.
    """

    marks: Ints
    queue: Ints
    first: Ints
    second: Ints
    pair: Ints
    period: Ints

    @classmethod
    def reversible(cls, model: Model, marks: Ints, queue: Ints) -> "Pairs":
        """The pairs in each queue whose second mark can come strictly earlier than its first (Definition 2.1.1)."""
        network, window = model.network, model.window
        flying = window.may_fly[network.flight[marks]]
        marks, queue = marks[flying], queue[flying]
        order = np.lexsort((network.due[marks], queue))
        marks, queue = marks[order], queue[order]
        place = queue * network.periods + network.due[marks]
        ahead, behind = spans(np.searchsorted(place, place + 1), np.searchsorted(place, place + window.most[marks]))
        first, second = marks[ahead], marks[behind]
        opens, closes = network.due[second] + window.least[second], network.due[first] + window.most[first]
        possible = opens < closes
        return cls(marks, queue, first[possible], second[possible], *spans(opens[possible], closes[possible]))

    def overtaken(self, model: Model) -> Expr:
        """For each pair and period, 1 if the second has arrived while the first, which flies, has not; else 0 or -1."""
        first, second = self.first[self.pair], self.second[self.pair]
        pending = model.flown(model.network.flight[first]) - model.reached(first, self.period)
        return model.reached(second, self.period) + pending - 1

    def labels(self, network: Network, pair: Ints | None = None, period: Ints | None = None) -> Labels:
        """Names like `UA1,AA2,ORD` for all pairs, or like `UA1,AA2,ORD,71` for some pairs in some periods."""

        def name(first: int, second: int) -> str:
            one, other = (network.scenario.flights[network.flight[mark]] for mark in (first, second))
            place = one.destination if network.sector[first] < 0 else network.resources[network.sector[first]].name
            return f"{one.name},{other.name},{place}"

        if pair is None or period is None:
            return lambda: map(name, self.first, self.second)
        return lambda: (f"{name(self.first[p], self.second[p])},{t}" for p, t in zip(pair, period, strict=True))


def reversal_variables(model: Model, pairs: Pairs) -> Expr:
    """`s >= w[second, t] - w[first, t]` (2.10): one variable a pair, which counts its reversal while minimised."""
    reversed_ = model.variables("reversed", len(pairs.first), upper=1, labels=pairs.labels(model.network))
    model.require(
        pairs.overtaken(model) <= reversed_[pairs.pair],
        "reversal",
        pairs.labels(model.network, pairs.pair, pairs.period),
    )
    model._disorders.append(Disorder(pairs.marks, pairs.queue, pairs.first, pairs.second, None, reversed_))
    return reversed_


def exact_reversal_variables(model: Model, pairs: Pairs) -> Expr:
    """Reversal variables that are exact under any objective.

    `s <= w[second, t - 1] + 1 - w[first, t]` allows a 1 only if the second has arrived strictly before the first. The
    thesis's (2.11b) has `t` on both sides, which lets a pair that arrives in one period count either way.
    """
    network, window = model.network, model.window
    reversed_ = reversal_variables(model, pairs)
    due = network.due[pairs.first]
    pair, period = spans(due + window.least[pairs.first], due + window.most[pairs.first] + 1)
    allowed = model.reached(pairs.second[pair], period - 1) + 1 - model.reached(pairs.first[pair], period)
    model.require(reversed_[pair] <= allowed, "no_false_reversal", pairs.labels(network, pair, period))
    model.require(reversed_ <= model.flown(network.flight[pairs.first]), "no_cancelled_reversal", pairs.labels(network))
    return reversed_


def overtaking_variables(model: Model, pairs: Pairs) -> Expr:
    """`s[t] >= w[second, t] - w[first, t]` (2.5): one variable a pair and period, which add up to the overtaking."""
    labels = pairs.labels(model.network, pairs.pair, pairs.period)
    overtaking = model.variables("overtaking", len(pairs.pair), upper=1, labels=labels)
    model.require(pairs.overtaken(model) <= overtaking, "overtake", labels)
    first, second = pairs.first[pairs.pair], pairs.second[pairs.pair]
    model._disorders.append(Disorder(pairs.marks, pairs.queue, first, second, pairs.period, overtaking))
    return overtaking
