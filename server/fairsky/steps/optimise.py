"""The third step of every stage that plans with a solver."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.situation import Situation
from fairsky.domain.results.result import Result
from fairsky.model.arrays import Floats, Ints
from fairsky.practice.baseline import baselines
from fairsky.solve.clock import Clock
from fairsky.solve.engine import Method, Solution, solve
from fairsky.solve.problem import Problem
from fairsky.steps.aims import aims
from fairsky.steps.conclude import adopted, conclude, framed_step
from fairsky.steps.frame import Frame, frame


class Optimum(NamedTuple):
    """A `solution` whose figures leave out the `sunk` cost, and a `bound` on the whole objective, if one follows."""

    solution: Solution
    sunk: float
    bound: float | None


def optimise(
    situation: Situation,
    framed: Frame,
    clock: Clock,
    *,
    gap: float,
    seed: int = 0,
    method: Method = "auto",
    starts: Sequence[Ints] = (),
    stability_cost: float | None = None,
) -> Optimum:
    """The best plan of a frame that can be found. With a `stability_cost` it is a revision, with no whole bound."""
    window, terms, sunk, exact = aims(situation, framed.window, gone_too=stability_cost is not None)
    surcharge = None if stability_cost is None else _stability(framed, stability_cost)
    problem = Problem(window, terms, surcharge, framed.precedences)
    if terms and surcharge is not None:  # a fair search would move a long queue up only a step at a time
        starts = [*starts, framed.soonest()]
    solution = solve(problem, clock, gap=gap, method=method, starts=[framed.start, *starts], seed=seed)
    whole = exact and surcharge is None and solution.bound is not None
    return Optimum(solution, sunk, sunk + (solution.bound or 0.0) if whole else None)


def allocate(
    situation: Situation, clock: Clock, *, method: Method, gap: float, seed: int = 0, start: Plan | None = None
) -> Result:
    """The best new allocation that can be found, beside today's practice. It is no worse than `start`, if that fits."""
    framed = frame(situation, clock)
    network = framed.window.network
    starts = [network.timing(start.delays)] if start and start.scenario.marks == network.scenario.marks else []
    solution, _, bound = optimise(situation, framed, clock, gap=gap, method=method, starts=starts, seed=seed)
    made = adopted(situation, framed, solution.timing)
    details = baselines(made, Plan(made.scenario, network.delays(framed.start)))
    return conclude(made, clock, solution.status, framed_step(situation, framed), bound=bound, details=details)


def _stability(framed: Frame, cost: float) -> Floats:
    """The price of each period by which a flight lands later than its queue asks. A cancellation counts as one.

    A flight that a restriction pushes back in its turn pays nothing. If it did, or if a long move cost no more than a
    short one, a few would be sent to the back so that all others could stay.
    """
    network = framed.window.network
    stood, pushed = framed.standing[network.landing], framed.start[network.landing]
    turn = np.where(pushed == network.cancelled, stood, np.maximum(stood, pushed))
    periods = np.maximum(np.arange(network.cancelled + 1) - turn[:, None], 0)
    periods[:, -1] = turn < network.cancelled
    periods[pushed == network.cancelled] = np.minimum(periods[pushed == network.cancelled], 1)
    surcharge = np.zeros_like(network.cost)
    surcharge[network.landing] = cost * periods
    return surcharge
