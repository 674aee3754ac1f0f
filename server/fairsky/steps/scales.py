"""What the move of one flight does to a plan's objective."""

import numpy as np

from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.situation import Situation
from fairsky.model.arrays import Ints
from fairsky.model.network import Network
from fairsky.plugins.fairness import Queues
from fairsky.steps.aims import aims
from fairsky.steps.timeline import Timeline

_ROUNDING = 1e-9


class Objective:
    """The cost and the fairness terms of a plan whose flights move one at a time, as a revision would weigh them.

    A metric of order is brought up to date from its queues. Any other is measured anew, so only once for each move.
    """

    def __init__(self, situation: Situation) -> None:
        plan = situation.plan
        window, terms, *_ = aims(situation, Timeline(Network(plan.scenario), situation, plan.delays).window)
        self._network = network = window.network
        self._timing = network.timing(plan.delays)
        self._queues = [(term.weight, queues) for term in terms if (queues := term.queues(network))]
        self._others = [term for term in terms if not term.counts_order]
        self._plan = Plan(network.scenario, plan.delays, plan.settings)
        self._figure = self._measure(self._plan)
        self._refused: set[tuple[str, Delays]] = set()

    def accept(self, flight: Flight, delays: Delays) -> bool:
        """Whether a move leaves the objective no higher. If so, it counts as made."""
        if (flight.name, delays) in self._refused:
            return False
        network, number = self._network, self._network.index[flight.name]
        marks = np.arange(network.takeoff[number], network.landing[number] + 1)
        old, before = self._timing[marks], self._near(number, marks)
        self._timing[marks] = delays
        plan = self._plan.moved({flight.name: delays}) if self._others else self._plan
        figure = self._measure(plan)
        if self._near(number, marks) + figure <= before + self._figure + _ROUNDING:
            self._plan, self._figure = plan, figure
            return True
        self._timing[marks] = old
        self._refused |= {(flight.name, delays)} if self._others else set()
        return False

    def _measure(self, plan: Plan) -> float:
        return sum(term.weight * term.measure(plan) for term in self._others)

    def _near(self, flight: int, marks: Ints) -> float:
        """A flight's cost, and the weighted disorder of the pairs that it is in."""
        disorder = sum(weight * self._disorder(queues, flight) for weight, queues in self._queues)
        return float(self._network.cost[marks, self._timing[marks]].sum() + disorder)

    def _disorder(self, queues: Queues, flight: int) -> float:
        network, total = self._network, 0.0
        for place in np.flatnonzero(network.flight[queues.marks] == flight):
            mark, others = queues.marks[place], queues.marks[queues.queue == queues.queue[place]]
            others = others[(self._timing[others] < network.cancelled) & (self._timing[mark] < network.cancelled)]
            due_after = network.due[others] - network.due[mark]
            passed = -np.sign(due_after) * (due_after + self._timing[others] - self._timing[mark])
            total += queues.per_reversal * (passed > 0).sum() + queues.per_period * passed[passed > 0].sum()
        return total
