"""Solves the integer program of a window with SCIP."""

from fairsky.solve.incumbent import Incumbent
from fairsky.solve.scip import Answer, solve_scip


def solve_monolithic(best: Incumbent) -> None:
    """The thesis's model written out whole, with SCIP's own settings."""
    model = best.problem.model()

    def record(answer: Answer) -> None:
        if answer.solution is not None and answer.objective < best.objective:
            best.offer(model.decode(answer.solution))
        best.prove(answer.bound)

    record(solve_scip(model.compile(), best.clock, gap=best.gap, fast=False, watch=record))
