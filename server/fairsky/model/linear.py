"""A mixed-integer linear formulation under construction, and the matrices that it compiles to."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy  # loads `sparse` on first use, which commands that build no model are spared
from numpy.typing import ArrayLike

from fairsky.model.arrays import Flags, Floats
from fairsky.model.expression import Constraint, Expr

Labels = Callable[[], Iterable[str]]
"""Tells the members of a family of variables or rows apart. It is called only when names are wanted."""


@dataclass(frozen=True)
class Matrices:
    """Minimise `cost @ x + offset` with `lower <= x <= upper` and `rows @ x <= limit`, equal where `equal` is set."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Flags
    rows: scipy.sparse.csr_array
    limit: Floats
    equal: Flags

    def relaxed(self) -> Matrices:
        """The linear relaxation."""
        return replace(self, integer=np.zeros_like(self.integer))

    def fixed(self, values: Floats) -> Matrices:
        """The same formulation with its first `len(values)` variables held at `values`."""
        rest = slice(len(values), None)
        lower, upper = np.concatenate([values, self.lower[rest]]), np.concatenate([values, self.upper[rest]])
        return replace(self, lower=lower, upper=upper)


class _Family(NamedTuple):
    name: str
    size: int
    labels: Labels | None


class LinearProgram:
    """Collects variables, constraints and an objective to minimise."""

    def __init__(self) -> None:
        self.width = 0
        self.height = 0
        self.objective = Expr.of(0.0)
        self._bounds: list[Floats] = [np.zeros((3, 0))]
        self._constraints: list[tuple[scipy.sparse.csr_array, Floats, bool]] = []
        self._variable_families: list[_Family] = []
        self._row_families: list[_Family] = []

    def variables(
        self,
        name: str,
        count: int = 1,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
        labels: Labels | None = None,
    ) -> Expr:
        """Add `count` variables. Finite bounds help the solver prove its own."""
        bounds = np.empty((3, count))
        bounds[0], bounds[1], bounds[2] = lower, upper, integer
        self._bounds.append(bounds)
        self._variable_families.append(_Family(name, count, labels))
        self.width += count
        return Expr.select(np.arange(self.width - count, self.width))

    def require(self, constraint: Constraint, name: str = "row", labels: Labels | None = None) -> None:
        """Add a row for each element of a comparison such as `x + y <= 1`."""
        expression = constraint.expression
        self._constraints.append((expression.matrix(self.width), -expression.constant, constraint.sense == "=="))
        self._row_families.append(_Family(name, len(expression), labels))
        self.height += len(expression)

    def compile(self) -> Matrices:
        """The formulation as it stands."""
        lower, upper, integer = np.concatenate(self._bounds, axis=1)
        blocks = [scipy.sparse.csr_array((0, self.width))]
        for block, _, _ in self._constraints:
            block.resize((block.shape[0], self.width))
            blocks.append(block)
        objective = self.objective
        return Matrices(
            cost=np.bincount(objective.columns, objective.coefficients, self.width).astype(float),
            offset=float(objective.constant.sum()),
            lower=lower,
            upper=upper,
            integer=integer > 0,
            rows=scipy.sparse.vstack(blocks, format="csr"),
            limit=np.concatenate([np.zeros(0), *(limit for _, limit, _ in self._constraints)]),
            equal=np.concatenate([np.zeros(0, bool), *(np.full(len(b), equal) for _, b, equal in self._constraints)]),
        )

    def variable_names(self) -> list[str]:
        """A readable name for each variable, such as `by(UA12,landing,71)`."""
        return _names(self._variable_families)

    def row_names(self) -> list[str]:
        """A readable name for each row."""
        return _names(self._row_families)


def _names(families: list[_Family]) -> list[str]:
    return [f"{name}({label})" for name, size, labels in families for label in (labels() if labels else range(size))]
