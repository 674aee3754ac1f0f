"""The solve that keeps order in the long queues of a ground delay program."""

from dataclasses import dataclass, replace
from itertools import count, islice

import numpy as np

from fairsky.model.arrays import Floats, Ints
from fairsky.model.displacement import Displacement, suits_displacement
from fairsky.model.window import Window
from fairsky.plugins.fairness import Queues
from fairsky.solve.exact import proofs
from fairsky.solve.fair.relaxation import Relaxation
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.guide import Guide
from fairsky.solve.local.stretches import Stretches, pairs_in, widened
from fairsky.solve.problem import Problem
from fairsky.solve.reduction import tight_cells


@dataclass(frozen=True)
class QueueParameters:
    """Each *turn* takes steps on a relaxation, and then searches stretches of the queues."""

    most_choices: int = 1_500_000
    """The most delays at marks that this solve takes on."""
    rounds: tuple[int, ...] = 12, 24, 48, 96
    """The rounds of steps in each turn. Later turns go on with the last relaxation, for as long as its bound rises."""
    used_share: float = 0.02
    """A relaxation uses the delays between the earliest and the latest such share of a flight."""
    margin: int = 2
    """A pair gets rows of its own where it could be reversed within so many periods of the delays used so far."""
    stretches: int = 3
    """How many are searched in the first turn. It is twice as many in the second, and so on."""
    provable_rows: int = 45_000
    """From the second turn on, a relaxation of up to this size is followed by some branching."""


PARAMETERS = QueueParameters()


def long_queues(problem: Problem, start: Ints) -> list[Queues]:
    """Each term's queues at its weight, if the problem suits `solve_queues`, and otherwise none.

    It does if all terms count order among landings, only those airports' arrivals are short of capacity, delays may be
    long, and the plan `start` shows that they are long enough.
    """
    network, window, found = problem.network, problem.window, []
    cancels = (start[network.landing] == network.cancelled) & window.may_fly
    if cancels.any() or np.sum(window.most - window.least) > PARAMETERS.most_choices:
        return []
    for term in problem.terms:
        if not ((queues := term.queues(network)) and suits_displacement(network, queues.marks, queues.queue)):
            return []
        rates = term.weight * queues.per_reversal, term.weight * queues.per_period
        found.append(Queues(queues.marks, queues.queue, *rates))
    limited = np.nonzero(tight_cells(window))[0]
    return found if all(len(each.marks) and np.isin(limited, each.queue).all() for each in found) else []


def solve_queues(best: Incumbent, queues: list[Queues], start: Ints, seed: int) -> None:
    """Improve on the plan `start` until the gap is reached or the clock expires.

    The relaxation counts disorder by displacement, and by pairs only near the delays that `start` and the earlier
    relaxations have used. Its own plan is then nearly whole, and SCIP searches between that and the best plan.
    """
    network, stretches = best.problem.network, Stretches(best.problem, queues, seed)
    used, prices, timing = Window.at(network, start), np.zeros(network.capacity.size), start
    for turn in count():
        if turn < len(PARAMETERS.rounds):
            relaxation, rounds = _relax(best, queues, used, timing, prices), PARAMETERS.rounds[turn]
        for _ in range(rounds):
            if not (best.done or relaxation.settled):
                relaxation.advance()
        guide = Guide(network, relaxation.within(), relaxation.prices)
        used, prices = used.hull(guide.support(PARAMETERS.used_share)), guide.prices
        for attempt in range(PARAMETERS.stretches * (turn + 1)):
            if best.done:
                return
            best.offer(timing := stretches.improve(timing, guide, attempt, best.clock))
        if turn and relaxation.model.height <= PARAMETERS.provable_rows:
            for _ in islice(proofs(best, relaxation.margins(), best.clock), turn + 1):
                timing = timing if best.timing is None else best.timing


def _relax(best: Incumbent, queues: list[Queues], used: Window, timing: Ints, prices: Floats) -> Relaxation:
    problem = best.problem
    model = replace(problem, terms=()).model()
    for each, pairs in zip(queues, pairs_in(widened(used, PARAMETERS.margin, problem.window), queues), strict=True):
        places = Displacement(model, each.marks)
        if each.per_reversal:
            model.objective += each.per_reversal * places.least_reversals(pairs)
        if each.per_period:
            model.objective += each.per_period * places.least_overtaking(pairs)
    return Relaxation(model, timing, prices, problem.unit, best.prove, late=range(0))
