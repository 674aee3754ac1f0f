"""Uncertain capacities as linear functions of a few parameters."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fairsky.domain.day.capacity import Cell
from fairsky.model.arrays import Floats, Ints
from fairsky.model.expression import Constraint, Expr
from fairsky.model.linear import LinearProgram, Matrices


class Polyhedron:
    """Parameters between 0 and 1, the constraints on them, and the limits that they put on capacity.

    At a point of the polyhedron, a cell's capacity is the lowest of its limits, and the scenario's own if it has none.
    """

    def __init__(self) -> None:
        self.names: list[str] = []
        self.seen: Ints = np.zeros(0, dtype=np.int64)
        self.cells: list[Cell] = []
        self._formulation = LinearProgram()
        self._limits: list[Expr] = []

    def parameters(self, names: Iterable[str], seen: ArrayLike) -> Expr:
        """Add a parameter for each name. The capacities up to and including its period in `seen` must give it away."""
        added = list(names)
        self.names += added
        self.seen = np.append(self.seen, np.broadcast_to(np.asarray(seen, dtype=np.int64), len(added)))
        return self._formulation.variables("parameter", len(added), upper=1)

    def require(self, constraint: Constraint) -> None:
        """Add a row for each element of a comparison such as `x + y <= 1`."""
        self._formulation.require(constraint)

    def limit(self, cells: Iterable[Cell], capacities: Expr | ArrayLike) -> None:
        """Say that each cell, a resource and a period, has at most the matching capacity."""
        added = list(cells)
        self.cells += added
        self._limits.append(Expr.of(capacities) + np.zeros(len(added)))

    def compile(self) -> Matrices:
        """The parameters and their constraints, as a formulation with no objective."""
        return self._formulation.compile()

    def limits(self) -> tuple[scipy.sparse.csr_array, Floats]:
        """A matrix and a vector, such that the limits on `cells` are `matrix @ parameters + vector`."""
        width = len(self.names)
        blocks = [scipy.sparse.csr_array((0, width)), *(limit.matrix(width) for limit in self._limits)]
        return scipy.sparse.vstack(blocks, format="csr"), np.concatenate(
            [[], *(limit.constant for limit in self._limits)]
        )
