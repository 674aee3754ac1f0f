"""Annealing over the days of aircraft, with capacities as prices."""

import math
from dataclasses import dataclass

import numpy as np

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.network import UNLIMITED
from fairsky.solve.clock import Clock
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.guide import Guide
from fairsky.solve.local.moves import Order, Traffic, enter, sweep
from fairsky.solve.local.tangent import Tangent
from fairsky.solve.paths import Routes
from fairsky.solve.problem import Problem


@dataclass(frozen=True)
class AnnealingParameters:
    """Temperatures, stiffnesses and steps are in periods of ground delay."""

    hot_without_order: float = 0.02
    """The first temperature, where no metric counts order."""
    hot: float = 0.35
    hot_per_reversal: float = 0.17
    """Otherwise it is `hot`, plus this share of the most that one reversal costs."""
    cold: float = 0.07
    least_cooling: float = 4.0
    """The last temperature is `cold`, or the first divided by `least_cooling` if that is lower."""
    spare_noise: int = 1000
    """Noise is drawn once, for twice the flights and so many more. Each sweep takes a random stretch of it."""
    loyalty: float = 0.3
    """The share of its cancellation cost by which a flight is kept to flying, or not, as the guide has it."""
    surely_flown: float = 0.05
    surely_cancelled: float = 0.95
    """That holds where the guide cancels less than the first share of the flight, or more than the second."""

    soft: float = 0.2
    soft_per_temperature: float = 0.5
    """The first stiffness is `soft`, or this share of the first temperature if that is more."""
    hardening: float = 6.0
    """The last stiffness is so many times the first."""
    strain_growth: float = 1.08
    strain_decay: float = 0.98
    most_strain: float = 1e9
    """A cell's stiffness is multiplied by its strain, which grows in each sweep that overloads it and else decays."""
    pace: float = 0.15
    """The share of a cell's stiffness by which its price moves in a sweep, for each flight too many or too few."""
    most_overload: int = 2
    most_room: int = 1
    """No more flights than these count towards that."""

    steer_every: int = 3
    """Sweeps between two turns of the stand-in for the metrics that are not about order."""
    steer_step: float = 0.02
    steer_end: float = 1.02
    """The first turn, and the progress at which the turns would have shrunk to nothing."""
    haste: float = 1.02
    haste_sweeps: float = 60.0
    most_extra_haste: float = 0.5
    """Cooling runs `haste` times as fast as the clock, and faster still by the time of so many sweeps, up to a
    limit. That leaves time to repair."""

    repair_sweeps: int = 300
    """The most sweeps after cooling that try to remove the last overloads."""
    repair_hardening: float = 1.02
    repair_strain_growth: float = 1.2
    repair_pace_decay: float = 0.95
    """What each of them multiplies the stiffness, an overloaded cell's strain, and the pace by."""
    repair_stir_every: int = 3
    """One in so many also moves the aircraft that are in no overloaded cell."""

    quench_stiffness: float = 1e7
    quench_temperature: float = 1e-4
    quench_sweeps: int = 3
    """The last sweeps allow no overload, and have only the noise that breaks ties."""


PARAMETERS = AnnealingParameters()
_INSTANT = 1e-9


class Annealing:
    """Lifts out each aircraft in turn, and puts back its cheapest day under prices, disorder and noise.

    Cells may be overloaded on the way. As in the method of multipliers, a cell's price follows its overload, and its
    stiffness grows for as long as it stays overloaded. Starting from the relaxation's plan and prices is what gets
    whole queues right, which no move of one aircraft could.
    """

    def __init__(self, best: Incumbent, guide: Guide, tangent: Tangent | None, seed: tuple[int, ...]) -> None:
        problem, network = best.problem, best.problem.network
        self._best, self._tangent, self._unit = best, tangent, problem.unit
        self._routes = routes = Routes.of(network)
        self._place = np.argsort(routes.marks)
        self._order, reversal_cost = _order(problem, self._place)
        self._hot, self._cold = _temperatures(self._unit, reversal_cost)

        self._plain = np.where(problem.window.allowed(), problem.table, np.inf)
        if reversal_cost:  # once a queue has closed over a flight that noise cancelled, no price wins it back
            self._plain[network.landing, -1] += _loyalty(guide) * problem.table[network.landing, -1]
        self._surcharge = guide.surcharge
        self._table = (self._plain + self._surcharge)[routes.marks]

        everyone = np.ones(len(network.aircraft) - 1, dtype=bool)
        self._restless = everyone if guide.restless is None else guide.restless
        self._own = routes.scratch(network.cancelled + 1)
        self._days = np.empty_like(self._place)
        self._random = np.random.default_rng(seed)
        noise_shape = 2 * len(network.legs) + PARAMETERS.spare_noise, network.cancelled
        self._gumbel = -self._random.gumbel(size=noise_shape)

        room = np.append(network.capacity, np.full(network.periods, UNLIMITED))
        price = np.append(guide.prices, np.zeros(network.periods))
        self._strain = np.ones(len(room))
        timing = guide.rounded()[routes.marks]
        self._traffic = Traffic(timing, room, price, stiffness=np.zeros_like(price), toll=np.zeros_like(price))
        enter(routes, self._traffic, self._order)

    def run(self, clock: Clock, sweeps: float = math.inf) -> Ints | None:
        """Cool over so many sweeps, or within the time of `clock` if that is less. Offer the plan, and return it."""
        self._repair(stiffness=self._cool(clock, sweeps))
        if self._tangent is None or self._overloaded():
            self._quench()
        timing: Ints = self._traffic.timing[self._place]
        self._best.offer(timing)
        return timing if self._best.problem.admits(timing) else None

    def _overloaded(self) -> bool:
        return bool(self._traffic.room.min() < 0)

    def _cool(self, clock: Clock, sweeps: float) -> float:
        """Sweep at falling temperatures and growing stiffness, and return the last stiffness."""
        soft = stiffness = max(PARAMETERS.soft_per_temperature * self._hot, PARAMETERS.soft * self._unit)
        done, progress, started = 0, 0.0, clock.elapsed
        while progress < 1 and not (clock.expired or (sweeps == math.inf and self._best.closed)):
            stiffness = soft * PARAMETERS.hardening**progress
            temperature = self._hot * (self._cold / self._hot) ** progress
            self._adjust(stiffness, PARAMETERS.strain_growth, PARAMETERS.strain_decay, PARAMETERS.pace)
            self._sweep(temperature, self._restless)
            done += 1
            if self._tangent and done % PARAMETERS.steer_every == 0:
                self._steer(self._tangent, PARAMETERS.steer_step * self._unit * (PARAMETERS.steer_end - progress))
            time_used = (clock.elapsed - started) / max(clock.limit - started, _INSTANT)
            haste = PARAMETERS.haste + min(PARAMETERS.most_extra_haste, PARAMETERS.haste_sweeps / done)
            progress = max(done / sweeps, time_used * haste)
        return stiffness

    def _repair(self, stiffness: float) -> None:
        """Sweep cold, ever stiffer and with ever steadier prices, until no cell is overloaded."""
        for number in range(PARAMETERS.repair_sweeps):
            if self._best.clock.expired or not self._overloaded():
                break
            stiffer = stiffness * PARAMETERS.repair_hardening**number
            pace = PARAMETERS.pace * PARAMETERS.repair_pace_decay**number
            self._adjust(stiffer, PARAMETERS.repair_strain_growth, decay=1.0, pace=pace)
            stir = number % PARAMETERS.repair_stir_every == 0
            self._sweep(self._cold, self._restless & stir)

    def _adjust(self, stiffness: float, growth: float, decay: float, pace: float) -> None:
        """Let each cell's stiffness and price follow its overload."""
        traffic = self._traffic
        strain = self._strain * np.where(traffic.room < 0, growth, decay)
        self._strain = np.clip(strain, 1, PARAMETERS.most_strain)
        traffic.stiffness[:] = stiffness * self._strain
        room = np.clip(traffic.room, -PARAMETERS.most_overload, PARAMETERS.most_room)
        traffic.price[:] = np.maximum(0, traffic.price - pace * traffic.stiffness * room)

    def _quench(self) -> None:
        """Forget the prices, forbid overloads even if that cancels flights, and take every move that helps."""
        self._traffic.price[:] = 0
        self._traffic.stiffness[:] = PARAMETERS.quench_stiffness * self._unit
        for number in range(PARAMETERS.quench_sweeps):
            self._sweep(PARAMETERS.quench_temperature * self._unit, self._restless | (number == 0))

    def _sweep(self, temperature: float, restless: Flags) -> None:
        traffic, routes, legs = self._traffic, self._routes, len(self._routes.slack)
        traffic.toll[:] = np.maximum(0, traffic.price + traffic.stiffness * (0.5 - traffic.room))
        first = self._random.integers(len(self._gumbel) - legs)
        noise = temperature * self._gumbel[first : first + legs]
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


def _temperatures(unit: float, reversal_cost: float) -> tuple[float, float]:
    """The first and the last."""
    hot = PARAMETERS.hot_without_order * unit
    if reversal_cost:
        hot = PARAMETERS.hot * unit + PARAMETERS.hot_per_reversal * reversal_cost
    return hot, min(PARAMETERS.cold * unit, hot / PARAMETERS.least_cooling)


def _loyalty(guide: Guide) -> Floats:
    """The share by which each flight's cancellation is made dearer or cheaper."""
    sure = [guide.cancelled < PARAMETERS.surely_flown, guide.cancelled > PARAMETERS.surely_cancelled]
    return np.select(sure, [PARAMETERS.loyalty, -PARAMETERS.loyalty])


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
    by_mark = np.argsort(table[0], kind="stable")
    marks, cohort, per_reversal, per_period = np.ascontiguousarray(table[:, by_mark])
    first = np.searchsorted(marks, np.arange(len(place) + 1))
    disorder = np.zeros((cohorts, network.cancelled))
    reversal_cost = float(np.bincount(marks.astype(np.int64), per_reversal + per_period).max(initial=0))
    return Order(first, cohort.astype(np.int64), per_reversal, per_period, disorder), reversal_cost
