"""The robust plan as the robust counterpart of the whole model, which makes no use of Theorem 6."""

from dataclasses import replace

from fairsky.model.arrays import Floats
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.polyhedron import Polyhedron
from fairsky.model.uncertain import uncertain_formulation
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.magnitudes import search_in_scale
from fairsky.solve.weather.counterpart import counterpart
from fairsky.solve.weather.rounding import solve_from_relaxation


def solve_counterpart(best: Incumbent, calm: Network, polyhedron: Polyhedron) -> None:
    """Offer `best` the plans that fit every point of the polyhedron. `calm` has the capacities that are certain."""
    search_in_scale(best, lambda scaled: _search(scaled, calm, polyhedron))


def _search(best: Incumbent, calm: Network, polyhedron: Polyhedron) -> None:
    model = Model(replace(best.problem.window, network=calm), capacities=False)
    model.objective = model.priced(best.problem.table).sum()
    for term in best.problem.terms:
        model.objective += term.weight * term.formulate(model)
    certain = counterpart(uncertain_formulation(model, polyhedron))
    start = None if best.timing is None else certain.static(model.encode(best.timing), best.clock.remaining)

    def keep(solution: Floats) -> None:
        best.offer(model.decode(solution[certain.constants]))

    best.prove(solve_from_relaxation(certain.matrices, best.clock, start, keep, best.gap, best.gap).bound)
