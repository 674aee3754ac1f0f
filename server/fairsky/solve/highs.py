"""Hands matrices to HiGHS, which solves our linear programs and writes model files."""

import highspy
import numpy as np

from fairsky.model.arrays import Floats
from fairsky.model.linear import Matrices


def new_highs() -> highspy.Highs:
    """A silent, single-threaded HiGHS."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def load_highs(matrices: Matrices) -> highspy.Highs:
    """A HiGHS that holds the program."""
    rows = matrices.rows
    highs = new_highs()
    highs.passModel(
        *(rows.shape[1], rows.shape[0], rows.nnz),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), matrices.offset),
        *(matrices.cost, matrices.lower, matrices.upper),
        *(np.where(matrices.equal, matrices.limit, -np.inf), matrices.limit),
        *(rows.indptr.astype(np.int32), rows.indices.astype(np.int32), rows.data, matrices.integer.astype(np.int32)),
    )
    return highs


def solve_highs(matrices: Matrices, seconds: float = np.inf) -> Floats | None:
    """An optimal solution, which is a vertex if the program is linear, or None if none is found in time."""
    if not len(matrices.cost):
        return np.zeros(0) if holds_without_variables(matrices) else None
    highs = load_highs(matrices)
    highs.setOptionValue("time_limit", float(seconds))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.array(highs.getSolution().col_value)


def holds_without_variables(matrices: Matrices) -> bool:
    """Whether the rows of a program that has no variables hold."""
    return bool(np.all((matrices.limit >= -1e-9) & (~matrices.equal | (matrices.limit <= 1e-9))))
