"""Rows that count disorder among landings without naming pairs, so that they grow only as flights times delays.

At most so many flights can have landed at an airport by each period: its *pace*. A flight that has landed by then, with
more flights than that due before it, has gone ahead of the rest of them. A flight that has not, with fewer due up to
it, has been passed by the rest, less the *shortfall* of real landings below the pace.
"""

import numpy as np

from fairsky.model.arrays import Flags, Ints, spans
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.pairs import Pairs, overtaking_variables, reversal_variables

LONG_DELAY = 12
"""These rows are used where a delay may be longer than so many periods. Below that, pairs and ranks are few enough."""


def suits_displacement(network: Network, marks: Ints, queue: Ints) -> bool:
    """Whether delays may be long, and the marks are landings that queue by airport."""
    flights = network.flight[marks]
    at_airports = (marks == network.landing[flights]) & (queue == network.destination[flights])
    return bool(network.cancelled - 1 > LONG_DELAY and at_airports.all())


def require_displacement(model: Model) -> None:
    """Strengthen each count of disorder by pairs that the model has so far, where these rows suit it."""
    for disorder in model._disorders:
        if len(disorder.first) and suits_displacement(model.network, disorder.marks, disorder.queue):
            places = Displacement(model, disorder.marks)
            charge = places.charge_reversals if disorder.period is None else places.charge_overtaking
            ahead = places.total(disorder.amounts, disorder.second, disorder.period)
            charge(ahead, places.total(disorder.amounts, disorder.first, disorder.period))


class Displacement:
    """Some landing marks, sorted by airport and then by scheduled period.

    A *wait* is one of these marks with one delay short of its longest: a period in which it may yet have to land.
    """

    def __init__(self, model: Model, marks: Ints) -> None:
        network, window = model.network, model.window
        marks = marks[window.may_fly[network.flight[marks]]]
        airports, airport = np.unique(network.destination[network.flight[marks]], return_inverse=True)
        due = airport * network.periods + network.due[marks] - network.first_period
        order = np.argsort(due, kind="stable")
        self._model, self._marks, self._airport, self._due = model, marks[order], airport[order], due[order]
        self._airports, self._most = len(airports), window.most[self._marks]
        self._place, self._delay = spans(0, self._most)
        self._cell = self._due[self._place] + self._delay

        self._pace = _pace(self._so_far(window.least[self._marks]), network.capacity[airports])
        begins = np.searchsorted(self._airport, self._airport)
        self._due_before = np.searchsorted(self._due, self._due) - begins
        self._due_with = np.searchsorted(self._due, self._due, "right") - begins - 1
        self._flown = model.flown(network.flight[self._marks])
        self._landed = model.within(self._marks[self._place], self._delay)

        self._cancelled = model.variables("cancelled_at", self._airports)
        model.require(self._cancelled == (1 - self._flown).sum_by(self._airport, self._airports), "cancelled_at")
        self._shortfall = model.variables("shortfall", len(self._pace))
        landed = self._landed.sum_by(self._cell, len(self._pace)) + self._so_far(self._most).ravel()
        missing = self._cancelled[np.arange(len(self._pace)) // network.periods]
        model.require(self._shortfall == self._pace - landed + missing, "shortfall")

    def total(self, amounts: Expr, marks: Ints, periods: Ints | None) -> Expr:
        """The sum of some amounts for each of the marks that they belong to or, with `periods`, for each wait."""
        network = self._model.network
        places = np.zeros(len(network.due), dtype=np.int64)
        places[self._marks] = np.arange(len(self._marks))
        place = places[marks]
        if periods is None:
            return amounts.sum_by(place, len(self._marks))
        delay = periods - network.due[marks]
        waiting = delay < self._most[place]
        waits = (np.cumsum(self._most) - self._most)[place] + delay
        return amounts[waiting].sum_by(waits[waiting], len(self._place))

    def least_reversals(self, pairs: Pairs) -> Expr:
        """An expression whose least value at any plan is at most its reversals, and at least those among `pairs`."""
        known, everyone = reversal_variables(self._model, pairs), np.ones(len(self._marks), dtype=bool)
        ahead, behind = (self._variables_where(name, everyone) for name in ("also_ahead", "also_behind"))
        self.charge_reversals(
            ahead + self.total(known, pairs.second, None), behind + self.total(known, pairs.first, None)
        )
        return known.sum() + (ahead + behind).sum() / 2

    def least_overtaking(self, pairs: Pairs) -> Expr:
        """An expression whose least value at any plan is at most its overtaking, and at least that among `pairs`."""
        known = overtaking_variables(self._model, pairs)
        ahead = self._variables_where("also_ahead", self._too_early() > 0)
        behind = self._variables_where("also_behind", self._too_late() > 0)
        self.charge_overtaking(
            ahead + self.total(known, pairs.second[pairs.pair], pairs.period),
            behind + self.total(known, pairs.first[pairs.pair], pairs.period),
        )
        return known.sum() + (ahead + behind).sum() / 2

    def charge_reversals(self, ahead: Expr, behind: Expr) -> None:
        """Bound from below how many flights each goes `ahead` of, and how many it ends up `behind`."""
        network = self._model.network
        table = np.zeros(network.cost.shape)
        pace = self._pace[self._due[:, None] + np.arange(network.cancelled)]
        table[self._marks, :-1] = np.maximum(self._due_before[:, None] + 1 - pace, 0)
        early = self._model.priced(table, self._marks) - self._cancelled[self._airport]
        self._model.require(early <= ahead, "too_early")
        passed = self._model.variables("passed", len(self._marks))  # keeps the many rows for waits short
        self._model.require(passed <= behind, "passed")
        self._charge_waits(passed[self._place])

    def charge_overtaking(self, ahead: Expr, behind: Expr) -> None:
        """Bound from below, for each wait, how many flights it is `ahead` of then, and how many it is `behind`."""
        ranks = self._too_early()
        early = self._landed * ranks - self._cancelled[self._airport[self._place]] - ahead
        self._model.require(early[ranks > 0] <= 0, "too_early")
        self._charge_waits(behind)

    def _charge_waits(self, behind: Expr) -> None:
        ranks = self._too_late()
        late = (self._flown[self._place] - self._landed) * ranks - self._shortfall[self._cell] - behind
        self._model.require(late[ranks > 0] <= 0, "too_late")

    def _too_early(self) -> Ints:
        """For each wait, how many flights that were due before it cannot have landed, if it has."""
        return self._due_before[self._place] + 1 - self._pace[self._cell]

    def _too_late(self) -> Ints:
        """For each wait, how many flights that were due after it have landed, if it has not and the pace is kept."""
        return self._pace[self._cell] - self._due_with[self._place]

    def _so_far(self, delays: Ints) -> Ints:
        """How many flights have landed at each airport by each period, under some delays."""
        shape = self._airports, self._model.network.periods
        return np.cumsum(np.bincount(self._due + delays, minlength=shape[0] * shape[1]).reshape(shape), axis=1)

    def _variables_where(self, name: str, needed: Flags) -> Expr:
        return self._model.variables(name, int(needed.sum())).sum_by(np.flatnonzero(needed), len(needed))


def _pace(ready: Ints, capacity: Ints) -> Ints:
    """`pace[t] = min(ready[t], pace[t - 1] + capacity[t])` at each airport, end to end."""
    offered = np.cumsum(capacity, axis=1)
    pace: Ints = offered + np.minimum.accumulate(np.minimum(ready - offered, 0), axis=1)
    return pace.ravel()
