"""Sets up the relaxation of as many of a problem's metrics as fit in memory."""

from dataclasses import dataclass, replace

import numpy as np

from fairsky.model.monotone import Model
from fairsky.model.ranks import require_ranks
from fairsky.model.window import Window
from fairsky.plugins.terms import Term
from fairsky.solve.fair.relaxation import Relaxation
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.guide import Guide
from fairsky.solve.local.tangent import Tangent
from fairsky.solve.problem import Problem


@dataclass(frozen=True)
class BoundingParameters:
    """Which metrics the relaxation can take."""

    most_rows: int = 6_000_000
    """More rows than this would not fit in memory."""
    sample_one_in: int = 10
    """The rows are counted on a sample of the flights."""


PARAMETERS = BoundingParameters()


def affordable_terms(problem: Problem) -> list[Term]:
    """The terms that fit together, judged on a sample of the flights as if their rows went by pairs of flights."""
    whole, network = problem.window, problem.network
    sample = np.random.default_rng(0).random(len(network.takeoff)) < 1 / PARAMETERS.sample_one_in
    window = Window(network, whole.least, whole.most, whole.may_fly & sample, whole.may_cancel | ~sample)
    model, terms, rows = Model(window, capacities=False), [], 0
    for term in problem.terms:
        before = model.height
        term.formulate(model)
        more = PARAMETERS.sample_one_in**2 * (model.height - before)
        if rows + more <= PARAMETERS.most_rows:
            terms.append(term)
            rows += more
    return terms


def relax(best: Incumbent, terms: list[Term], guide: Guide) -> tuple[Relaxation, Tangent | None]:
    """The relaxation of some terms, and a stand-in for those of them that are not about order.

    It proves its bound to `best`, unless it lacks a term that could be negative.
    """
    problem, start = best.problem, guide.rounded()
    model = replace(problem, terms=tuple(term for term in terms if term.counts_order)).model()
    unranked = model.height
    require_ranks(model)
    height, width = model.height, model.width
    figures = [term.weight * term.formulate(model) for term in terms if not term.counts_order]
    model.objective = sum(figures, model.objective)
    proves = all(term.counts_order or term in terms for term in problem.terms)
    prove = best.prove if proves else lambda bound: None
    relaxation = Relaxation(model, start, guide.prices, problem.unit, prove, late=range(unranked, height))
    if not figures:
        return relaxation, None
    tangent = Tangent(model, relaxation.matrices, sum(figures[1:], figures[0]), height, width)
    if (values := tangent.variables(start)) is not None:
        relaxation.x[width:] = values
    return relaxation, tangent
