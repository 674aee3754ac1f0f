"""The thesis's model written out whole: the oracle for tests, and the baseline for speed."""

from fairsky.solve.incumbent import Incumbent
from fairsky.solve.scip import Answer, solve_scip

_IMPROVEMENT = 1e-9


def solve_monolithic(best: Incumbent, *, fast: bool = False) -> None:
    """Give SCIP the whole model, with its own settings unless `fast`."""
    model = best.problem.model()

    def record(answer: Answer) -> None:
        if answer.solution is not None and answer.objective < best.objective - _IMPROVEMENT:
            best.offer(model.decode(answer.solution))
        best.prove(answer.bound)

    answer = solve_scip(model.compile(), best.clock, gap=best.gap, fast=fast, watch=record)
    record(answer)
    best.stalled = answer.proven
