"""Annealing over the days of aircraft, with capacities as prices."""

import math

import numpy as np

from fairsky.model.arrays import Flags, Ints
from fairsky.model.network import UNLIMITED
from fairsky.solve.clock import Clock
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.guide import Guide
from fairsky.solve.local.moves import Order, Traffic, enter, sweep
from fairsky.solve.local.tangent import Tangent
from fairsky.solve.paths import Routes
from fairsky.solve.problem import Problem

_PACE = 0.15
"""The share of a cell's stiffness by which its price moves in a sweep."""
_REPAIR_SWEEPS = 300


class Annealing:
    """Lifts out each aircraft in turn, and puts back its cheapest day under prices, disorder and noise.

    Cells may be overloaded on the way. As in the method of multipliers, a cell's price follows its overload, and its
    stiffness grows for as long as it stays overloaded. Starting from the relaxation's plan and prices is what gets
    whole queues right, which no move of one aircraft could.
    """

    def __init__(self, best: Incumbent, guide: Guide, tangent: Tangent | None, seed: tuple[int, ...]) -> None:
        self._best, self._tangent, self._surcharge = best, tangent, guide.surcharge
        problem, network, self._unit = best.problem, best.problem.network, best.problem.unit
        self._routes = routes = Routes.of(network)
        self._place = np.argsort(routes.marks)
        self._order, weight = _order(problem, self._place)
        self._hot = 0.35 * self._unit + 0.17 * weight if weight else 0.02 * self._unit
        self._cold = min(0.07 * self._unit, self._hot / 4)

        self._plain = np.where(problem.window.allowed(), problem.table, np.inf)
        if weight:  # once a queue has closed over a flight that noise cancelled, no price wins it back
            loyalty = np.select([guide.cancelled < 0.05, guide.cancelled > 0.95], [0.3, -0.3])
            self._plain[network.landing, -1] += loyalty * problem.table[network.landing, -1]
        self._table = (self._plain + self._surcharge)[routes.marks]
        self._restless = np.ones(len(network.aircraft) - 1, dtype=bool) if guide.restless is None else guide.restless
        self._own, self._days = routes.scratch(network.cancelled + 1), np.empty_like(self._place)
        self._random = np.random.default_rng(seed)
        self._gumbel = -self._random.gumbel(size=(2 * len(network.legs) + 1000, network.cancelled))

        room = np.append(network.capacity, np.full(network.periods, UNLIMITED))
        price, self._strain = np.append(guide.prices, np.zeros(network.periods)), np.ones(len(room))
        self._traffic = Traffic(guide.rounded()[routes.marks], room, price, 0 * price, 0 * price)
        enter(routes, self._traffic, self._order)

    def run(self, clock: Clock, sweeps: float = math.inf) -> Ints | None:
        """Cool over so many sweeps, or within the time of `clock` if that is less. Offer the plan, and return it."""
        stiffness = self._cool(clock, sweeps)
        for extra in range(_REPAIR_SWEEPS):
            if self._best.clock.expired or self._traffic.room.min() >= 0:
                break
            self._adjust(stiffness * 1.02**extra, growth=1.2, decay=1.0, pace=_PACE * 0.95**extra)
            self._sweep(self._cold, self._restless & (extra % 3 == 0))
        if self._tangent is None or self._traffic.room.min() < 0:
            self._quench()
        timing: Ints = self._traffic.timing[self._place]
        self._best.offer(timing)
        return timing if self._best.problem.admits(timing) else None

    def _cool(self, clock: Clock, sweeps: float) -> float:
        soft = stiffness = max(self._hot / 2, 0.2 * self._unit)
        done, progress, started = 0, 0.0, clock.elapsed
        while progress < 1 and not (clock.expired or (sweeps == math.inf and self._best.closed)):
            stiffness = soft * 6**progress
            self._adjust(stiffness, growth=1.08, decay=0.98, pace=_PACE)
            self._sweep(self._hot * (self._cold / self._hot) ** progress, self._restless)
            done += 1
            if self._tangent and done % 3 == 0:
                self._steer(self._tangent, 0.02 * self._unit * (1.02 - progress))
            used = (clock.elapsed - started) / max(clock.limit - started, 1e-9)
            progress = max(done / sweeps, used * (1.02 + min(0.5, 60 / done)))  # leaves time to repair
        return stiffness

    def _adjust(self, stiffness: float, *, growth: float, decay: float, pace: float) -> None:
        traffic = self._traffic
        self._strain = np.clip(self._strain * np.where(traffic.room < 0, growth, decay), 1, 1e9)
        traffic.stiffness[:] = stiffness * self._strain
        traffic.price[:] = np.maximum(0, traffic.price - pace * traffic.stiffness * np.clip(traffic.room, -2, 1))

    def _quench(self) -> None:
        """Forget the prices, forbid overloads even if that cancels flights, and take every move that helps."""
        self._traffic.price[:], self._traffic.stiffness[:] = 0, 1e7 * self._unit
        for number in range(3):
            self._sweep(1e-4 * self._unit, self._restless | (number == 0))

    def _sweep(self, temperature: float, restless: Flags) -> None:
        traffic, routes, legs = self._traffic, self._routes, len(self._routes.slack)
        traffic.toll[:] = np.maximum(0, traffic.price + traffic.stiffness * (0.5 - traffic.room))
        noise = temperature * self._gumbel[self._random.integers(len(self._gumbel) - legs) :][:legs]
        turns = self._random.permutation(len(routes.aircraft) - 1)
        sweep(routes, traffic, self._order, turns, restless, self._table, noise, self._own, self._days)

    def _steer(self, tangent: Tangent, step: float) -> None:
        """Turn the stand-in towards the one that is exact at the present plan, by `step` per period of delay."""
        exact = tangent.at(self._traffic.timing[self._place])
        if exact is not None:
            turn = exact - self._surcharge
            size = float(np.abs(np.diff(turn[:, :2])).max(initial=0))
            self._surcharge = self._surcharge + turn * step / max(size, step)
            self._table = (self._plain + self._surcharge)[self._routes.marks]


def _order(problem: Problem, place: Ints) -> tuple[Order, float]:
    """The queues of all metrics, end to end with empty cohorts between them, and the most that one reversal costs."""
    network, entries = problem.network, [np.zeros((4, 0))]
    cohorts = stride = network.periods + network.cancelled
    for term in problem.terms:
        if queues := term.queues(network):
            names, queue = np.unique(queues.queue, return_inverse=True)
            cohort = cohorts + queue * stride + network.due[queues.marks] - network.first_period
            rates = term.weight * queues.per_reversal, term.weight * queues.per_period
            entries.append(np.stack(np.broadcast_arrays(place[queues.marks], cohort, *rates)))
            cohorts += len(names) * stride
    table = np.concatenate(entries, axis=1)
    marks, cohort, per_reversal, per_period = np.ascontiguousarray(table[:, np.argsort(table[0], kind="stable")])
    first, disorder = np.searchsorted(marks, np.arange(len(place) + 1)), np.zeros((cohorts, network.cancelled))
    weight = float(np.bincount(marks.astype(np.int64), per_reversal + per_period).max(initial=0))
    return Order(first, cohort.astype(np.int64), per_reversal, per_period, disorder), weight
