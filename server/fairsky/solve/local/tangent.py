"""Lets annealing see metrics that it cannot count, as a cost on each delay."""

from dataclasses import replace

import numpy as np

from fairsky.model.arrays import Floats, Ints
from fairsky.model.expression import Expr
from fairsky.model.linear import Matrices
from fairsky.model.monotone import Model
from fairsky.solve.highs import Highs

_MOST_ROWS = 2000
"""With more rows than this, the metrics' own variables take too long to find between sweeps."""


class Tangent:
    """A linear stand-in for the `figure` of some metrics, whose rows and variables come last in a model."""

    def __init__(self, model: Model, whole: Matrices, figure: Expr, height: int, width: int) -> None:
        self._model, self._height = model, height
        cost = np.bincount(figure.columns, figure.coefficients, model.width).astype(float)
        rows = whole.rows[height:]
        self._direct, self._plan_rows = cost[: model.plan_width], rows[:, : model.plan_width]
        self._own = Matrices(
            cost=cost[width:],
            offset=0.0,
            lower=whole.lower[width:],
            upper=whole.upper[width:],
            integer=np.zeros_like(whole.integer[width:]),
            rows=rows[:, width:],
            limit=whole.limit[height:],
            equal=whole.equal[height:],
        )

    def table(self, duals: Floats) -> Floats:
        """The stand-in under duals for all the model's rows, shaped like the network's `cost`."""
        return self._model.table(self._direct + duals[self._height :] @ self._plan_rows)

    def at(self, timing: Ints) -> Floats | None:
        """The stand-in that touches the figure at a plan, if that is quick to find."""
        solution = self._solve(timing)
        return None if solution is None else self._model.table(self._direct - solution[1] @ self._plan_rows)

    def variables(self, timing: Ints) -> Floats | None:
        """The values of the metrics' own variables at a plan, if they are quick to find."""
        solution = self._solve(timing)
        return None if solution is None else solution[0]

    def _solve(self, timing: Ints) -> tuple[Floats, Floats] | None:
        if not (len(self._own.cost) and 0 < len(self._own.limit) <= _MOST_ROWS):
            return None
        highs = Highs(replace(self._own, limit=self._own.limit - self._plan_rows @ self._model.encode(timing)))
        return (highs.solution, highs.prices) if highs.run() == "optimal" else None
