"""Takes out of a plan the delay that serves nothing. A solver leaves some where delay is free, as on a flat curve."""

import numpy as np

from fairsky.model.arrays import Ints
from fairsky.solve.problem import Problem

_ROUNDING = 1e-9


def prompt(problem: Problem, timing: Ints) -> Ints:
    """A plan that is no worse, in which no flight with free delay could fly earlier by itself and pass nobody."""
    network, table = problem.network, problem.table
    flights = np.flatnonzero((timing[network.landing] > 0) & (timing[network.landing] < network.cancelled))
    on_the_ground = table[network.takeoff[flights], :-1] + table[network.landing[flights], :-1]
    flights = flights[(np.abs(np.diff(on_the_ground)) <= _ROUNDING).any(axis=1)]
    flights = np.setdiff1d(flights, network.flight[np.append(*problem.precedences)])
    if not len(flights):
        return timing
    puller, in_turn = _Puller(problem, timing), flights[np.argsort(network.due[network.takeoff[flights]])].tolist()
    while sum(map(puller.pull, in_turn)):
        pass
    no_worse = problem.objective(puller.timing) <= problem.objective(timing) + _ROUNDING
    return puller.timing if no_worse else timing


class _Puller:
    """A feasible timing, with the room that it leaves in each cell."""

    def __init__(self, problem: Problem, timing: Ints) -> None:
        self._network = network = problem.network
        self._least, self._table = problem.window.least, problem.table
        self._queues = [queues for term in problem.terms if (queues := term.queues(network))]
        self._room = (network.capacity - network.load(timing)).ravel()
        self.timing = timing.copy()

    def pull(self, flight: int) -> bool:
        """Move a flight as early as it fits at no more cost, and say whether that is any earlier."""
        network = self._network
        marks = np.arange(network.takeoff[flight], network.landing[flight] + 1)
        now, floor = self.timing[marks], self._floor(flight, marks)
        cost = self._table[marks, now].sum()
        np.add.at(self._room, self._cells(flight, now), 1)
        for longest in range(floor[-1], now[-1]):
            delays = np.clip(longest, floor, now)
            if self._table[marks, delays].sum() <= cost + _ROUNDING and self._fits(flight, delays):
                self.timing[marks] = delays
                break
        np.add.at(self._room, self._cells(flight, self.timing[marks]), -1)
        return bool(self.timing[marks[-1]] < now[-1])

    def _floor(self, flight: int, marks: Ints) -> Ints:
        """The least delays that the window and the aircraft allow, and with which the flight passes no more others."""
        network, floor = self._network, self._least[marks]
        if (inbound := network.previous[flight]) >= 0:
            floor[0] = max(floor[0], self.timing[network.landing[inbound]] - network.slack[flight])
        for queues in self._queues:
            for place in np.flatnonzero(network.flight[queues.marks] == flight):
                mark, others = queues.marks[place], queues.marks[queues.queue == queues.queue[place]]
                ahead = others[(network.due[others] < network.due[mark]) & (self.timing[others] < network.cancelled)]
                last = (network.due[ahead] + self.timing[ahead]).max(initial=network.due[mark])
                floor[mark - marks[0]] = max(floor[mark - marks[0]], last - network.due[mark])
        return np.minimum(np.maximum.accumulate(floor), self.timing[marks])

    def _fits(self, flight: int, delays: Ints) -> bool:
        cells, units = np.unique(self._cells(flight, delays), return_counts=True)
        return bool((units <= self._room[cells]).all())

    def _cells(self, flight: int, delays: Ints) -> list[int]:
        network = self._network
        cells = network.scenario.cells(network.scenario.flights[flight], delays.tolist())
        return [
            network.resource_index[used] * network.periods + period - network.first_period for used, period in cells
        ]
