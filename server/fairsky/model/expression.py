"""Linear expressions that work on whole vectors at once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NoReturn

import numpy as np
import scipy  # loads `sparse` on first use, which commands that build no model are spared
from numpy.typing import ArrayLike

from fairsky.model.arrays import Floats, Ints

_NO_TRUTH = "a comparison has no truth value: use <=, >= or ==, pass it to require(), and avoid max(), min() and if"


@dataclass(frozen=True, eq=False, repr=False)
class Expr:
    """A vector of linear expressions. It adds, scales, indexes and compares as a NumPy vector does.

    Element `i` is `constant[i]` plus `coefficient * variable[column]` over the entries whose row is `i`.
    A vector of length one stands for a scalar, and is repeated to fit a longer one.
    """

    rows: Ints
    columns: Ints
    coefficients: Floats
    constant: Floats

    __array_ufunc__ = None  # makes NumPy hand `array + expression` and the like over to this class

    @classmethod
    def of(cls, value: Expr | ArrayLike) -> Expr:
        """An expression from a number, a vector of numbers, or an expression."""
        if isinstance(value, Expr):
            return value
        none = np.zeros(0, dtype=np.int32)
        return cls(none, none, np.zeros(0), np.atleast_1d(np.asarray(value, dtype=float)))

    @classmethod
    def select(cls, columns: Ints, otherwise: ArrayLike = 0.0) -> Expr:
        """The variable in each of `columns`, or the constant `otherwise` where the column is negative."""
        rows = np.flatnonzero(columns >= 0).astype(np.int32)
        constant = np.where(columns < 0, np.asarray(otherwise, dtype=float), 0.0)
        return cls(rows, columns[rows].astype(np.int32), np.ones(len(rows)), constant)

    def __len__(self) -> int:
        return len(self.constant)

    def __repr__(self) -> str:
        return f"<Expr of length {len(self)}>"

    def __getitem__(self, index: Any) -> Expr:
        chosen = np.atleast_1d(np.arange(len(self))[index])
        entries = self.matrix()[chosen].tocoo()
        return Expr(entries.row, entries.col, entries.data, self.constant[chosen])

    def __add__(self, other: Expr | ArrayLike) -> Expr:
        other = Expr.of(other)
        constant = self.constant + other.constant
        left, right = self._stretched(len(constant)), other._stretched(len(constant))
        return Expr(
            np.concatenate([left.rows, right.rows]),
            np.concatenate([left.columns, right.columns]),
            np.concatenate([left.coefficients, right.coefficients]),
            constant,
        )

    def __mul__(self, factor: ArrayLike) -> Expr:
        if isinstance(factor, Expr):
            raise TypeError("the product of two expressions is not linear")
        scale = np.asarray(factor, dtype=float)
        constant = self.constant * scale
        wide = self._stretched(len(constant))
        coefficients = wide.coefficients * (scale[wide.rows] if scale.size > 1 else scale.sum())
        return Expr(wide.rows, wide.columns, coefficients, constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Expr:
        return self * -1

    def __sub__(self, other: Expr | ArrayLike) -> Expr:
        return self + -Expr.of(other)

    def __rsub__(self, other: ArrayLike) -> Expr:
        return -self + other

    def __truediv__(self, divisor: ArrayLike) -> Expr:
        return self.__mul__(1 / np.asarray(divisor, dtype=float))

    def __le__(self, other: Expr | ArrayLike) -> Constraint:
        return Constraint(self - other, "<=")

    def __ge__(self, other: Expr | ArrayLike) -> Constraint:
        return Constraint(other - self, "<=")

    def __eq__(self, other: Expr | ArrayLike) -> Constraint:  # type: ignore[override]
        return Constraint(self - other, "==")

    def __lt__(self, other: Expr | ArrayLike) -> NoReturn:
        raise TypeError(_NO_TRUTH)

    __gt__ = __lt__

    def sum(self) -> Expr:
        """The sum of all elements."""
        return self.sum_by(np.zeros(len(self), dtype=np.int32), 1)

    def sum_by(self, groups: ArrayLike, count: int) -> Expr:
        """`count` sums, where element `i` goes to sum number `groups[i]`."""
        group = np.asarray(groups, dtype=np.int32)
        constant = np.bincount(group, self.constant, count).astype(float)
        return Expr(group[self.rows], self.columns, self.coefficients, constant)

    def value(self, solution: Floats) -> Floats:
        """The elements' values when the variables take the values of `solution`."""
        return self.constant + np.bincount(self.rows, self.coefficients * solution[self.columns], len(self))

    def matrix(self, width: int | None = None) -> scipy.sparse.csr_array:
        """The coefficients, with a row per element and `width` columns."""
        shape = len(self), int(self.columns.max(initial=0)) + 1 if width is None else width
        matrix = scipy.sparse.csr_array((self.coefficients, (self.rows, self.columns)), shape=shape)
        matrix.eliminate_zeros()
        return matrix

    def _stretched(self, length: int) -> Expr:
        return self if len(self) == length else self[np.zeros(length, dtype=np.int32)]


@dataclass(frozen=True)
class Constraint:
    """Each element of `expression` is at most, or equal to, zero. Pass it to `require`."""

    expression: Expr
    sense: Literal["<=", "=="]

    def __bool__(self) -> bool:
        raise TypeError(_NO_TRUTH)
