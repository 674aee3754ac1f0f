"""The small formulation that is left when most variables are fixed or tied to one another."""

import numpy as np
from scipy import sparse

from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.linear import Matrices

_ROUNDING = 1e-9


class Contraction:
    """Some `rows` of a formulation, in which variable `j` follows `leader[j]`, or stays at `x[j]` if that is negative.

    Rows that cannot be broken are left out, unless they are `priced` and could be tight. Rows that have become the
    same are merged.
    """

    def __init__(self, whole: Matrices, rows: Ints, priced: Flags, leader: Ints, x: Floats) -> None:
        block = whole.rows[rows]
        self._columns = np.flatnonzero(leader >= 0)
        self.leaders, self._merged = np.unique(leader[self._columns], return_inverse=True)
        shape = len(leader), len(self.leaders)
        merge = sparse.csr_array((np.ones(len(self._columns)), (self._columns, self._merged)), shape=shape)
        limit, equal = whole.limit[rows] - block @ np.where(leader < 0, x, 0.0), whole.equal[rows]
        block, lower, upper = block @ merge, whole.lower[self.leaders], whole.upper[self.leaders]

        worst = block.maximum(0) @ upper + block.minimum(0) @ lower - limit
        alive = np.flatnonzero(equal | (worst > np.where(priced[rows], -_ROUNDING, _ROUNDING)))
        fingerprint = block @ np.random.default_rng(0).random(shape[1]) + np.pi * limit + np.e * equal
        _, first, twin = np.unique(fingerprint[alive], return_index=True, return_inverse=True)
        order = np.argsort(first)
        kept = alive[first[order]]
        self._rows, self._twin = rows[alive], np.argsort(order)[twin]
        integer = whole.integer[self.leaders]
        offset = whole.offset + float((whole.cost * x)[leader < 0].sum())
        self.matrices = Matrices(
            whole.cost @ merge, offset, lower, upper, integer, block[kept], limit[kept], equal[kept]
        )

    def gather(self, values: Floats) -> Floats:
        """Values for the rows that are left, summed from those of the whole formulation's rows."""
        return np.bincount(self._twin, values[self._rows], len(self.matrices.limit)).astype(float)

    def scatter(self, values: Floats, height: int) -> Floats:
        """Values for all `height` rows of the whole formulation, which `gather` to the given ones."""
        spread = np.zeros(height)
        spread[self._rows] = (values / np.bincount(self._twin))[self._twin]
        return spread

    def expand(self, values: Floats, x: Floats) -> None:
        """Set the variables of `x` that are not fixed from the values of their leaders."""
        x[self._columns] = values[self._merged]
