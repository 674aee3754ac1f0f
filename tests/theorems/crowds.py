"""Crowded problems of a few flights, with every one of their plans listed from the rules."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from fairsky.domain.day.flow import Flow
from fairsky.domain.plan.settings import Settings
from fairsky.model.window import Window
from fairsky.plugins import Network, Plan, Scope
from fairsky.plugins.terms import fairness_terms
from fairsky.solve.clock import Clock
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.problem import Problem
from fairsky.testing.enumeration import fits, inbound_first, ways
from tests.builders import at, flight, scenario
from tests.theorems.examples import pick

TOLERANCE = 1e-5
METRICS = "reversal", "overtaking", "sector-reversal", "sector-overtaking", "airline-delay", "airline-reversal"


def crowded_day(random, flights=4):
    """Flights that meet at departure, in a sector and on arrival, which is what makes a relaxation fractional."""
    made = []
    for number in range(flights):
        name, leaves = f"{pick(random, 'A', 'B')}{number}", pick(random, 0, 0, 1)
        more = {"weight": pick(random, 1.0, 1.0, 2.0, 3.5), "route": pick(random, (), (("S1", 0),))}
        lands = leaves + pick(random, 1, 2)
        late = pick(random, None, None, None, None, at(lands + 2))
        made.append(flight(name, leaves, lands, pick(random, "BOS", "BOS", "DEN"), earliest=late, **more))
    if pick(random, True, False, False):
        inbound = made[0]
        leaves = (inbound.arrival - at(0)) // (at(1) - at(0)) + pick(random, 0, 1)
        back = flight(f"{inbound.airline}9", leaves, leaves + 1, "ORD", "BOS", route=(("S1", 0),))
        made[-1] = replace(back, previous=inbound.name, turnaround_minutes=0)
    rates = [("ORD:arrival", pick(random, 1, 1, 2)), ("BOS:departure", pick(random, 1, 2)), ("S1:sector", 1)]
    rates += pick(random, [], [], [("S1:entry", 1)], [("of_A:departure", 1)])
    costs = {"epsilon": pick(random, 0.0, 0.3), "cancellation_cost": pick(random, 7.0, 20.0)}
    return scenario(made, *rates, max_delay_minutes=30, flows=[Flow("of_A", airlines="A")], **costs)


def every_plan(day):
    """The delays of each plan that keeps the rules."""
    partial = [({}, Counter())]
    for each in inbound_first(day):
        uses = {way: Counter(day.cells(each, way) if way else ()) for way in ways(day, each)}
        partial = [
            ({**chosen, each.name: way}, load + cells)
            for chosen, load in partial
            for way, cells in uses.items()
            if fits(day, each, way, chosen, load)
        ]
    return [Plan(day, {name: chosen[name] for name in day.by_name}) for chosen, _ in partial]


class Listing(NamedTuple):
    """A problem, with a row of `timings` and an objective for each of its plans, the cheapest first."""

    problem: Problem
    timings: np.ndarray
    objectives: np.ndarray

    @property
    def optimum(self):
        return self.objectives.min(initial=math.inf)

    def cheapest_with(self, values=None):
        """The least objective, or other value, of a plan with each delay at each mark, and that holds before each."""
        network = self.problem.network
        delays, holds = np.full(network.cost.shape, np.inf), np.full(len(network.due), np.inf)
        for timing, value in zip(self.timings, self.objectives if values is None else values, strict=True):
            np.minimum.at(delays, (np.arange(len(timing)), timing), value)
            np.minimum.at(holds, np.flatnonzero(network.holds(timing)), value)
        return delays, holds


def listed(problem, day=None):
    """The plans in a problem's window, which keep the capacities of `day` if one is given."""
    network, timings, objectives = problem.network, [], []
    for plan in every_plan(day or network.scenario):
        if problem.window.holds(timing := network.timing(plan.delays)):
            surcharge = 0 if problem.surcharge is None else problem.surcharge[range(len(timing)), timing].sum()
            unfairness = sum(term.weight * term.metric.measure(plan, term.scope) for term in problem.terms)
            timings.append(timing)
            objectives.append(plan.cost + surcharge + unfairness)
    order = np.argsort(objectives, kind="stable")
    return Listing(problem, np.array(timings, int).reshape(-1, len(network.due))[order], np.array(objectives)[order])


def crowded_problem(random, flights=4, metrics=0):
    """Half of them forbid some cancellations, so that there may be no plan, and half have a surcharge."""
    network = Network(crowded_day(random, flights))
    window = Window.whole(network)
    if pick(random, True, False):
        window = replace(window, may_cancel=random.random(flights) < pick(random, 0, 0.5))
    for_holding = np.zeros(network.cost.shape)
    for_holding[network.takeoff] = 0, 9, 18, 50
    surcharge = pick(random, None, None, random.uniform(-1, 2, network.cost.shape), for_holding)
    weights = {str(name): pick(random, 1.5, 4.0, 10.0) for name in random.choice(METRICS, metrics, replace=False)}
    return Problem(window, fairness_terms(Settings(weights, Scope(None, ("S1",)))), surcharge)


@cache
def crowd(seed, metrics=0):
    return listed(crowded_problem(np.random.default_rng(seed), metrics=metrics))


class Witness(Incumbent):
    """Keeps each bound as it was claimed. If `stubborn`, it takes no better plan, which could hide a false one."""

    def __init__(self, problem, start=None, *, gap=0.0, stubborn=False):
        super().__init__(problem, Clock(), gap)
        self.claims, self._stubborn = [-math.inf], False
        assert start is None or self.offer(start)
        self._stubborn = stubborn

    def offer(self, timing):
        return not self._stubborn and super().offer(timing)

    def prove(self, bound):
        self.claims.append(bound)
        super().prove(bound)
