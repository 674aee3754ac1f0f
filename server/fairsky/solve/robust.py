"""The robust plan as the robust counterpart of the whole model, which makes no use of Theorem 6."""

from dataclasses import replace

from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.polyhedron import Polyhedron
from fairsky.model.uncertain import uncertain_program
from fairsky.solve.counterpart import counterpart
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.scip import Answer, solve_scip


def solve_counterpart(best: Incumbent, calm: Network, polyhedron: Polyhedron) -> None:
    """Offer `best` the plans that fit every point of the polyhedron. `calm` has the capacities that are certain."""
    model = Model(replace(best.problem.window, network=calm), capacities=False)
    for term in best.problem.terms:
        model.objective += term.weight * term.formulate(model)
    certain = counterpart(uncertain_program(model, polyhedron))

    def record(answer: Answer) -> None:
        if answer.solution is not None and answer.objective < best.objective:
            best.offer(model.decode(answer.solution[certain.constants]))
        best.prove(answer.bound)

    record(solve_scip(certain.matrices, best.clock, gap=best.gap, watch=record))
