"""Annealing over the days of aircraft, with capacities as prices."""

import math

import numpy as np

from fairsky.model.arrays import Ints
from fairsky.model.network import UNLIMITED
from fairsky.solve.clock import Clock
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.guide import Guide
from fairsky.solve.local.moves import Order, Traffic, enter, sweep
from fairsky.solve.local.tangent import Tangent
from fairsky.solve.paths import Routes

K = dict(a=0.35, b=0.17, cold=0.07, r0=0.5, r1=3.0, eta=0.15, up=1.08, down=0.98, h=0.3, steer=0.02, log=0)


class Annealing:
    """Lifts out each aircraft in turn, and puts back its cheapest day under prices, disorder and noise.

    Cells may be overloaded on the way. As in the method of multipliers, a cell's price follows its overload, and its
    stiffness grows for as long as it stays overloaded. Starting from the relaxation's plan and prices is what gets
    whole queues right, which no move of one aircraft could.
    """

    def __init__(self, best: Incumbent, guide: Guide, tangent: Tangent | None, seed: tuple[int, ...]) -> None:
        self._best, self._tangent, self._surcharge = best, tangent, guide.surcharge
        problem, network = best.problem, best.problem.network
        self._routes = routes = Routes.of(network)
        self._place = np.argsort(routes.marks)
        self._order = _order(best, self._place)
        self._plain = np.where(problem.window.allowed(), problem.table, np.inf)
        loyalty = np.select([guide.cancelled < 0.05, guide.cancelled > 0.95], [K["h"], -K["h"]])
        self._plain[network.landing, -1] += loyalty * network.cost[network.landing, -1]
        self._table = (self._plain + self._surcharge)[routes.marks]
        self._own, self._days = routes.scratch(network.cancelled + 1), np.empty_like(guide.timing)
        self._random = np.random.default_rng(seed)
        self._gumbel = -self._random.gumbel(size=(2 * len(network.legs) + 1000, network.cancelled))
        spare = np.zeros(network.periods)
        room, price = np.append(network.capacity, spare.astype(int) + UNLIMITED), np.append(guide.prices, spare)
        self._traffic = Traffic(guide.timing[routes.marks], room, price, 0 * price, 0 * price)
        self._strain = np.ones(len(room))
        enter(routes, self._traffic, self._order)
        self._unit = problem.unit
        rates = np.bincount(
            self._order.first[1:].searchsorted(np.arange(len(self._order.cohort)), "right"),
            self._order.per_reversal + self._order.per_period,
        )
        weight = float(rates.max(initial=0))
        self._hot = K["a"] * self._unit + K["b"] * weight if weight else K.get("hot", 0.05) * self._unit
        self._cold = min(K["cold"] * self._unit, self._hot / 4)
        self._soft = max(K["r0"] * self._hot, 0.2 * self._unit)

    def run(self, clock: Clock, sweeps: float = math.inf) -> Ints | None:
        """Cool over so many sweeps, or within the time of `clock` if that is less, and offer the plan."""
        done, progress, stiffness = 0, 0.0, self._soft
        self._move(self._cold)
        started = clock.elapsed
        while progress < 1 and not (clock.expired or (sweeps == math.inf and self._best.closed)):
            stiffness = self._soft * (K["r1"] / K["r0"]) ** progress
            self._sweep(self._hot * (self._cold / self._hot) ** progress, stiffness, K["up"], K["down"], K["eta"])
            done += 1
            if self._tangent and done % 3 == 0:
                self._steer(self._tangent, K["steer"] * self._unit * (1.02 - progress))
            if K["log"] and done % K["log"] == 0:
                print(
                    "    ", done, round(self._best.problem.objective(self._traffic.timing[self._place])), self._overload
                )
            used = (clock.elapsed - started) / max(clock.limit - started, 1e-9)
            progress = max(done / sweeps, used * (1.02 + min(0.5, 60 / done)))
        extra = 0
        for extra in range(300):
            if not self._overload or clock.expired:
                break
            self._sweep(self._cold, stiffness * 1.02**extra, 1.2, 1.0, K["eta"] * 0.95**extra)
        self.extra = extra, done
        self._offer()
        self._quench()
        self._offer()
        return None if self._overload else self._traffic.timing[self._place]

    @property
    def _overload(self) -> int:
        return int(np.maximum(-self._traffic.room, 0).sum())

    def _offer(self) -> None:
        self._best.offer(self._traffic.timing[self._place])

    def _sweep(self, temperature: float, stiffness: float, growth: float, decay: float, pace: float) -> None:
        traffic = self._traffic
        self._strain = np.clip(self._strain * np.where(traffic.room < 0, growth, decay), 1, 1e9)
        traffic.stiffness[:] = stiffness * self._strain
        traffic.price[:] = np.maximum(0, traffic.price - pace * traffic.stiffness * np.clip(traffic.room, -2, 1))
        self._move(temperature)

    def _quench(self) -> None:
        """Forget the prices, forbid overloads, and take every move that helps."""
        self._traffic.price[:], self._traffic.stiffness[:] = 0, 1e7 * self._unit
        for _ in range(4):
            self._move(1e-4 * self._unit)

    def _move(self, temperature: float) -> None:
        traffic, routes, legs = self._traffic, self._routes, len(self._routes.slack)
        traffic.toll[:] = np.maximum(0, traffic.price + traffic.stiffness * (0.5 - traffic.room))
        noise = temperature * self._gumbel[self._random.integers(len(self._gumbel) - legs) :][:legs]
        turns = self._random.permutation(len(routes.aircraft) - 1)
        sweep(routes, traffic, self._order, turns, self._table, noise, self._own, self._days)

    def _steer(self, tangent: Tangent, step: float) -> None:
        """Turn the stand-in towards the one that is exact at the present plan, by `step` per period of delay."""
        exact = tangent.at(self._traffic.timing[self._place])
        if exact is not None:
            turn = exact - self._surcharge
            size = float(np.abs(np.diff(turn[:, :2])).max(initial=0))
            self._surcharge = self._surcharge + turn * step / max(size, step)
            self._table = (self._plain + self._surcharge)[self._routes.marks]


def _order(best: Incumbent, place: Ints) -> Order:
    """The queues of all the metrics that are about order, laid end to end with empty cohorts between them."""
    network, entries = best.problem.network, [np.zeros((4, 0))]
    cohorts = stride = network.periods + network.cancelled
    for term in best.problem.terms:
        if queues := term.queues(network):
            names, queue = np.unique(queues.queue, return_inverse=True)
            cohort = cohorts + queue * stride + network.due[queues.marks] - network.first_period
            rates = term.weight * queues.per_reversal, term.weight * queues.per_period
            entries.append(np.stack(np.broadcast_arrays(place[queues.marks], cohort, *rates)))
            cohorts += len(names) * stride
    table = np.concatenate(entries, axis=1)
    marks, cohort, per_reversal, per_period = np.ascontiguousarray(table[:, np.argsort(table[0], kind="stable")])
    first = np.searchsorted(marks, np.arange(len(place) + 1))
    return Order(first, cohort.astype(np.int64), per_reversal, per_period, np.zeros((cohorts, network.cancelled)))
