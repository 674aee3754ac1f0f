"""Rows that tie landing order to arrival capacity. They cut off no plan, and much of the relaxation.

A flight is *done* once it has landed or, if it is cancelled, from its scheduled period. Rank `k` is reached once `k` of
an airport's flights are done. Ranks are reached no faster than capacity allows, and a flight that is done so many ranks
before or after its place in the schedule has been reversed with as many others.
"""

import numpy as np

from fairsky.model.arrays import Ints, spans
from fairsky.model.expression import Expr
from fairsky.model.monotone import Disorder, Model

_DEPTHS = (1, 2, 4, 8)
"""The numbers of ranks out of place that get a row. Those between them follow nearly as well from these."""
_MOST_SIZE = 2_000_000
"""The rows grow as the flights times the square of the longest delay, and are left out past this product."""


def require_ranks(model: Model) -> None:
    """Strengthen each count of disorder among landings that the model has so far."""
    network = model.network
    for disorder in model._disorders:
        flights = network.flight[disorder.marks]
        at_airports = (disorder.marks == network.landing[flights]) & (disorder.queue == network.destination[flights])
        if len(disorder.first) and at_airports.all() and len(flights) * network.cancelled**2 <= _MOST_SIZE:
            ranks = _Ranks(model, disorder.marks)
            ranks.count()
            ranks.limit()
            ranks.charge(disorder)


class _Ranks:
    """The ranks of landing marks that are sorted by airport, then by scheduled period.

    A rank is numbered as the mark that stands at that place. It cannot be reached before that mark is due, and must be
    by the longest delay, so it has a variable for each delay between.
    """

    def __init__(self, model: Model, marks: Ints) -> None:
        network = model.network
        self._model, self._marks, self._longest = model, marks, network.cancelled - 1
        airport = network.destination[network.flight[marks]]
        self._begin, self._end = np.searchsorted(airport, airport), np.searchsorted(airport, airport, "right")
        self._cell = airport * network.periods + network.due[marks] - network.first_period
        self._place, self._delay = spans(0, np.full(len(marks), self._longest))
        self._first_column = model.width
        self._reached = model.variables("rank", len(self._place), upper=1)

        cancelled = 1 - model.flown(network.flight[marks])
        self._landed = model.within(marks[self._place], self._delay)
        self._done = self._landed + cancelled[self._place]
        self._cells, group, sizes = np.unique(self._cell, return_inverse=True, return_counts=True)
        self._cancelled = model.variables("cancelled", len(sizes), upper=sizes)
        model.require(self._cancelled <= cancelled.sum_by(group, len(sizes)), "cancelled")

    def count(self) -> None:
        """Ranks are reached in order, and as many as flights are done."""
        place, delay = self._place, self._delay
        cells, group = np.unique(self._cell[place] + delay, return_inverse=True)
        self._model.require((self._reached - self._done).sum_by(group, len(cells)) == 0, "rank_count")
        self._model.require(self._rank(place + 1, place, delay) <= self._reached, "rank_order")

    def limit(self) -> None:
        """A rank is reached a period after the one that lies a capacity before it, unless a cancellation skips it."""
        model = self._model
        place, delay = spans(0, np.full(len(self._marks), self._longest + 1))
        cell = self._cell[place] + delay
        ahead = place + model.network.capacity.ravel()[cell]
        possible = ahead < np.searchsorted(self._cell, cell, "right")
        place, delay, ahead = place[possible], delay[possible], ahead[possible]
        skipped = model.variables("skipped", len(place), upper=1)
        model.require(self._rank(ahead, place, delay) <= self._rank(place, place, delay - 1) + skipped, "rank_capacity")
        cells, group = np.unique(cell[possible], return_inverse=True)
        model.require(skipped.sum_by(group, len(cells)) <= self._cancelled_in(cells), "rank_skip")

    def charge(self, disorder: Disorder) -> None:
        """Each rank that a flight is out of place takes a reversal, or the cancellation of a flight behind it."""
        place, delay, cell = self._place, self._delay, self._cell[self._place]
        low, high = np.searchsorted(self._cell, cell), np.searchsorted(self._cell, cell, "right") - 1
        row, later = spans(1, delay + 1)
        lost = self._share(disorder, disorder.first) + self._cancelled_in(cell[row] + later).sum_by(row, len(cell))
        won = self._share(disorder, disorder.second)
        late = early = Expr.of(0.0)
        for step in range(max(_DEPTHS)):
            late += self._rank(high + step, place, delay) - self._done
            early += self._landed - self._rank(low - step, place, delay)
            if step + 1 in _DEPTHS:
                self._model.require(late <= lost, "rank_late")
                self._model.require(early <= won, "rank_early")

    def _rank(self, ranks: Ints, place: Ints, delay: Ints) -> Expr:
        """1 for each rank that is reached at the airport of `place`, `delay` periods after that mark is due."""
        nearest = np.clip(ranks, self._begin[place], self._end[place] - 1)
        own = self._cell[place] + delay - self._cell[nearest]
        due = (ranks == nearest) & (own >= 0)
        columns = np.where(due & (own < self._longest), self._first_column + nearest * self._longest + own, -1)
        return Expr.select(columns, otherwise=due | (ranks < nearest))

    def _cancelled_in(self, cells: Ints) -> Expr:
        at = np.minimum(np.searchsorted(self._cells, cells), len(self._cells) - 1)
        return Expr.of(self._cancelled[at] * (self._cells[at] == cells))

    def _share(self, disorder: Disorder, marks: Ints) -> Expr:
        """At most the disorder in which a flight is the one of `marks`, for each place and delay."""
        places = np.zeros(len(self._model.network.due), dtype=np.int64)
        places[self._marks] = np.arange(len(self._marks))
        owner, rows = places[marks], self._place
        if disorder.period is not None:
            owner, rows = owner * self._longest + disorder.period - self._model.network.due[marks], np.arange(len(rows))
        shares = self._model.variables("share", int(rows[-1]) + 1, upper=max(_DEPTHS))
        self._model.require(shares <= disorder.amounts.sum_by(owner, len(shares)), "share")
        return shares[rows]
