"""The Bertsimas and Stock Patterson model (thesis section 1.5) in monotone variables, with cancellation."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fairsky.domain.day.flight import Flight
from fairsky.model.arrays import Flags, Floats, Ints, spans
from fairsky.model.expression import Expr
from fairsky.model.linear import LinearProgram
from fairsky.model.window import Window

Flights = Iterable[Flight | str] | Ints
"""Flights as objects, by name, or as an array of their numbers."""


class Load(NamedTuple):
    """The `flights` in some cells. A cell is `resource * network.periods + period - network.first_period`."""

    cells: Ints
    flights: Expr


class Disorder(NamedTuple):
    """Variables that are at least 1 where `second` passes `first`, in `period` or ever, for all pairs in some queues.

    `marks` are sorted by `queue`, then by scheduled period.
    """

    marks: Ints
    queue: Ints
    first: Ints
    second: Ints
    period: Ints | None
    amounts: Expr


class Model(LinearProgram):
    """The plans of a window as an integer formulation that minimises cost.

    `w[mark, t]` is 1 if the flight has reached the mark by period `t`, and stays 0 if it is cancelled. What the
    window settles is a constant and not a variable. These variables are the first `plan_width` of all.
    Rows come in this order: `path_height` that tie each aircraft's day together, then one for each of `cells`.
    """

    def __init__(self, window: Window, *, capacities: bool = True) -> None:
        super().__init__()
        network = window.network
        self.window, self.network, self.scenario = window, network, network.scenario
        self._least = window.least
        self._most = np.where(window.may_fly[network.flight], window.most, window.least)
        marks, delays = spans(self._least, self._most)
        self._base = np.cumsum(self._most - self._least) - self._most
        optional = np.flatnonzero(window.may_fly & window.may_cancel)
        self._flown = np.full(len(network.takeoff), -1)
        self._flown[optional] = len(marks) + np.arange(len(optional))

        self.variables("by", len(marks), upper=1, integer=True, labels=lambda: self._labels(marks, delays))
        self.variables("flown", len(optional), upper=1, integer=True, labels=lambda: self._flight_names(optional))
        self.plan_width = self.width
        self.column_mark: Ints = np.concatenate([marks, network.landing[optional]])
        self.column_delay: Ints = np.concatenate([delays, np.full(len(optional), network.cancelled - 1)])
        """Plan variable `j` says that the delay at `column_mark[j]` is at most `column_delay[j]`."""

        self._connect_time(marks, delays)
        self._connect_route()
        self._connect_aircraft()
        self.path_height = self.height
        self.cells: Ints = np.zeros(0, dtype=np.int64)
        if capacities:
            self._limit_load()
        self.objective = self.priced(network.cost).sum()
        self._disorders: list[Disorder] = []

    def reached(self, marks: Ints, periods: ArrayLike) -> Expr:
        """`w[mark, period]`, for each mark and its period."""
        return self.within(marks, np.asarray(periods) - self.network.due[marks])

    def within(self, marks: Ints, delays: ArrayLike) -> Expr:
        """1 where the flight flies with at most the given delay at the mark."""
        marks, delay = np.broadcast_arrays(marks, np.asarray(delays))
        flights, early = self.network.flight[marks], delay < self._least[marks]
        columns = np.where(delay >= self._most[marks], self._flown[flights], self._base[marks] + delay)
        return Expr.select(np.where(early, -1, columns), otherwise=~early & self.window.may_fly[flights])

    def landed(self, flights: Flights, periods: ArrayLike) -> Expr:
        """1 for each flight that has landed by its period."""
        return self.reached(self.network.landing[self._numbers(flights)], periods)

    def flown(self, flights: Flights) -> Expr:
        """1 for each flight that is not cancelled."""
        numbers = self._numbers(flights)
        return Expr.select(self._flown[numbers], otherwise=self.window.may_fly[numbers])

    def cost(self, flights: Flights) -> Expr:
        """Each flight's cost of delay or cancellation."""
        numbers = self._numbers(flights)
        ends = self.network.takeoff[numbers], self.network.landing[numbers]
        return self.priced(self.network.cost, ends[0]) + self.priced(self.network.cost, ends[1])

    def arrival_delay(self, flights: Flights) -> Expr:
        """Each flight's arrival delay in periods, which is 0 if it is cancelled."""
        periods = np.broadcast_to(np.append(np.arange(self.network.cancelled), 0.0), self.network.cost.shape)
        return self.priced(periods, self.network.landing[self._numbers(flights)])

    def priced(self, table: Floats, marks: Ints | None = None) -> Expr:
        """`table[mark, delay]` at each mark's delay, for a table shaped like the network's `cost`."""
        marks = np.arange(len(table)) if marks is None else marks
        owner, delays = spans(self._least[marks], self._most[marks])
        steps = self.within(marks[owner], delays) * (table[marks[owner], delays] - table[marks[owner], delays + 1])
        flown = self.flown(self.network.flight[marks])
        longest, cancelled = table[marks, self._most[marks]], table[marks, -1]
        ending = flown * longest + (1 - flown) * cancelled  # so a cost that the window rules out rounds nothing
        return Expr.of(steps.sum_by(owner, len(marks)) + ending)

    def table(self, costs: Floats) -> Floats:
        """The reverse of `priced`: a table whose sum at any timing is `costs` times the plan variables."""
        steps = np.zeros(self.network.cost.shape)
        steps[self.column_mark, self.column_delay] = costs
        return np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]

    def load(self, capacity: Ints | None = None) -> Load:
        """The load in each cell that the window's plans could take past `capacity`, by default the network's.

        A sector's load is `w[entry, t] - w[next mark, t]`, and any other is `w[t] - w[t - 1]`.
        """
        network = self.network
        resources, enter, leave, lag = network.stays()
        first = network.due[enter] + self._least[enter]
        end = np.where(self.window.may_fly[network.flight[enter]], network.due[leave] + self._most[leave] + lag, first)
        stay, periods = spans(first, end)
        cells = resources[stay] * network.periods + periods - network.first_period
        limit = (network.capacity if capacity is None else capacity).ravel()
        tight = np.bincount(cells, minlength=len(limit)) > limit
        stay, periods, cells = stay[tight[cells]], periods[tight[cells]], cells[tight[cells]]
        inside = self.reached(enter[stay], periods) - self.reached(leave[stay], periods - lag[stay])
        return Load(np.flatnonzero(tight), inside.sum_by((np.cumsum(tight) - 1)[cells], int(tight.sum())))

    def leaders(self, holds: Flags | None) -> Ints:
        """For each variable, the first that equals it if flights hold only before the marks of `holds`, or anywhere."""
        leader = np.arange(self.width)
        if holds is not None:
            marks, delay = np.arange(len(holds)), self.column_delay
            head = np.maximum.accumulate(marks * (holds | (np.diff(self.network.flight, prepend=-1) > 0)))[
                self.column_mark
            ]
            tied = np.flatnonzero((self._least[head] <= delay) & (delay < self._most[head]))
            leader[tied] = (self._base[head] + delay)[tied]
        return leader

    def encode(self, timing: Ints) -> Floats:
        """The values of the plan variables at a timing that lies in the window."""
        return (timing[self.column_mark] <= self.column_delay).astype(float)

    def decode(self, solution: Floats) -> Ints:
        """The timing of an integral solution."""
        late: Flags = solution[: self.plan_width] < 0.5
        timing = self._least + np.bincount(self.column_mark[late], minlength=len(self._least))
        flown = self.flown(np.arange(len(self._flown))).value(solution) > 0.5
        return np.where(flown[self.network.flight], timing, self.network.cancelled)

    def _connect_time(self, marks: Ints, delays: Ints) -> None:
        """`w[mark, t] <= w[mark, t + 1]`: what has been reached stays reached (1.1f)."""
        open_ = (delays + 1 < self._most[marks]) | (self._flown[self.network.flight[marks]] >= 0)
        marks, delays = marks[open_], delays[open_]
        later = self.within(marks, delays + 1)
        self.require(self.within(marks, delays) <= later, "time", lambda: self._labels(marks, delays))

    def _connect_route(self) -> None:
        """`w[next mark, t + flying time] <= w[mark, t]`: delay never falls along the route (1.1d)."""
        flight = self.network.flight
        inner = np.flatnonzero((flight[:-1] == flight[1:]) & self.window.may_fly[flight[1:]])
        step, delays = spans(self._least[inner + 1], self._most[inner])
        marks = inner[step]
        later = self.within(marks + 1, delays)
        self.require(later <= self.within(marks, delays), "route", lambda: self._labels(marks, delays))

    def _connect_aircraft(self) -> None:
        """`w[take-off, t] <= w[inbound landing, t - turnaround]`, and no flight without its inbound one (1.1e)."""
        network = self.network
        onward = np.flatnonzero((network.previous >= 0) & self.window.may_fly)
        inbound = network.previous[onward]
        leaves, lands, slack = network.takeoff[onward], network.landing[inbound], network.slack[onward]
        link, delays = spans(self._least[leaves], np.minimum(self._most[leaves] + 1, self._most[lands] - slack))
        ready = self.within(lands[link], delays + slack[link])
        self.require(self.within(leaves[link], delays) <= ready, "turn", lambda: self._labels(leaves[link], delays))
        doubtful = onward[self.window.may_cancel[inbound]]
        has_aircraft = self.flown(network.previous[doubtful])
        self.require(self.flown(doubtful) <= has_aircraft, "aircraft", lambda: self._flight_names(doubtful))

    def _limit_load(self) -> None:
        """Departures, arrivals, entries and flights in each sector stay within capacity (1.1a to 1.1c)."""
        self.cells, load = self.load()
        self.require(load <= self.network.capacity.ravel()[self.cells], "capacity", self._cell_labels)

    def _numbers(self, flights: Flights) -> Ints:
        return flights if isinstance(flights, np.ndarray) else self.network.numbers(flights)

    def _flight_names(self, numbers: Ints) -> list[str]:
        return [self.scenario.flights[number].name for number in numbers]

    def _labels(self, marks: Ints, delays: Ints) -> Iterator[str]:
        network = self.network
        for mark, delay, name in zip(marks, delays, self._flight_names(network.flight[marks]), strict=True):
            step = mark - network.takeoff[network.flight[mark]]
            place = "landing" if mark == network.landing[network.flight[mark]] else f"entry{step}"
            yield f"{name},{place if step else 'takeoff'},{network.due[mark] + delay}"

    def _cell_labels(self) -> Iterator[str]:
        for resource, period in zip(*np.divmod(self.cells, self.network.periods), strict=True):
            yield f"{','.join(self.network.resources[resource])},{period + self.network.first_period}"
