"""Hands matrices to HiGHS, which solves our linear relaxations and writes model files."""

import errno
import os
from pathlib import Path
from typing import Any, Literal

import highspy
import numpy as np

from fairsky.domain.errors import InputError, SolverError
from fairsky.model.arrays import Floats
from fairsky.model.linear import Matrices
from fairsky.solve.clock import Clock
from fairsky.solve.scaling import Scaling

Stop = Literal["optimal", "infeasible", "unbounded", "infeasible or unbounded", "limit", "failed"]
"""Why a run ended. After `failed`, nothing is known of the formulation."""

STOPS: dict[str, Stop] = {
    "kOptimal": "optimal",
    "kModelEmpty": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible or unbounded",
    "kTimeLimit": "limit",
    "kIterationLimit": "limit",
    "kSolutionLimit": "limit",
    "kObjectiveBound": "limit",
    "kObjectiveTarget": "limit",
    "kInterrupt": "limit",
    "kHighsInterrupt": "limit",
    "kNotset": "failed",
    "kLoadError": "failed",
    "kModelError": "failed",
    "kPresolveError": "failed",
    "kSolveError": "failed",
    "kPostsolveError": "failed",
    "kMemoryLimit": "failed",
    "kUnknown": "failed",
}
"""Each `HighsModelStatus`."""

_SMALLEST_ENTRY = 1e-12
"""HiGHS can be told to keep coefficients above this, and no smaller ones."""
_ROUNDING = 1e-9
_LAST_WORDS = {".mps": b"ENDATA", ".lp": b"end"}


class Highs:
    """A formulation in HiGHS. It is scaled on the way in, and all that comes out is in the units that were given."""

    def __init__(self, matrices: Matrices, **options: Any) -> None:
        self._scaling = Scaling(matrices)
        self._highs = load_highs(self._scaling.matrices, **options)

    def set_cost(self, cost: Floats) -> None:
        """Change the objective, which then has no offset."""
        self._scaling.set_objective(cost, 0.0)
        columns = np.arange(len(cost), dtype=np.int32)
        heed(self._highs.changeColsCost(len(cost), columns, self._scaling.matrices.cost), "the costs")
        heed(self._highs.changeObjectiveOffset(0.0), "the offset")

    def start_from(self, basis: Any) -> None:
        """Begin at the `basis` of a formulation with the same rows. One that does not fit only costs time."""
        self._highs.setBasis(basis)

    def run(self, seconds: float = np.inf) -> Stop:
        """Solve in this thread."""
        set_options(self._highs, time_limit=float(seconds))
        return run_highs(self._highs)

    def run_until(self, clock: Clock) -> Stop | None:
        """Solve until the clock expires. After None, HiGHS has not begun or is still busy, and has nothing to read."""
        self._highs.HandleUserInterrupt = True
        return None if clock.expired else clock.run(lambda: self.run(clock.remaining), self._highs.cancelSolve)

    def failure(self) -> SolverError:
        """The error for a run whose end the caller cannot use."""
        status = self._highs.modelStatusToString(self._highs.getModelStatus())
        return SolverError(f"the solver HiGHS failed with the status '{status}'")

    @property
    def solved(self) -> bool:
        """Whether there are values and prices to read, which may be rough unless the run was optimal."""
        found = self._highs.getSolution()
        values, prices = np.array(found.col_value), np.array(found.row_dual)
        whole = (len(prices), len(values)) == self._scaling.matrices.rows.shape
        return bool(whole and np.isfinite(values).all() and np.isfinite(prices).all())

    @property
    def solution(self) -> Floats:
        """The value of each variable."""
        return self._scaling.invert(np.array(self._highs.getSolution().col_value))

    @property
    def prices(self) -> Floats:
        """What one more unit of each row's limit adds to the objective."""
        scaled: Floats = np.array(self._highs.getSolution().row_dual)
        return scaled * self._scaling.rows / self._scaling.objective

    @property
    def reduced_costs(self) -> Floats:
        """What one more unit of each variable adds to the objective."""
        scaled: Floats = np.array(self._highs.getSolution().col_dual)
        return scaled / self._scaling.columns / self._scaling.objective

    @property
    def bound(self) -> float:
        """The objective of an optimal run, less what HiGHS could not resolve."""
        return self._scaling.bound(self._highs.getObjectiveValue())

    @property
    def basis(self) -> Any:
        """The last basis, or None."""
        basis = self._highs.getBasis()
        return basis if basis.valid else None


def solve_highs(matrices: Matrices, seconds: float = np.inf) -> Floats | None:
    """An optimal solution, which is a vertex if no variable is integer, or None if there is none or time runs out."""
    if not len(matrices.cost):
        return np.zeros(0) if holds_without_variables(matrices) else None
    highs = Highs(matrices, mip_rel_gap=0.0)
    stop = highs.run(seconds)
    if stop == "failed":
        raise highs.failure()
    return highs.solution if stop == "optimal" else None


def holds_without_variables(matrices: Matrices) -> bool:
    """Whether the rows of a formulation that has no variables hold."""
    return bool(np.all((matrices.limit >= -_ROUNDING) & (~matrices.equal | (matrices.limit <= _ROUNDING))))


def new_highs(**options: Any) -> highspy.Highs:
    """A silent, single-threaded HiGHS that takes no finite number for infinite. Start it with `run_highs`."""
    highs = highspy.Highs()
    set_options(highs, output_flag=False, threads=1, small_matrix_value=_SMALLEST_ENTRY)
    set_options(highs, large_matrix_value=np.inf, infinite_cost=np.inf, infinite_bound=np.inf)
    set_options(highs, **options)
    return highs


def load_highs(matrices: Matrices, **options: Any) -> highspy.Highs:
    """A HiGHS that holds a formulation as it is. One that HiGHS would alter raises `InputError`."""
    rows, highs = matrices.rows, new_highs(**options)
    if len(tiny := rows.data[(np.abs(rows.data) <= _SMALLEST_ENTRY) & (rows.data != 0)]):
        raise InputError(
            f"a constraint has a coefficient of {tiny[0]:.3g}, and HiGHS drops all up to {_SMALLEST_ENTRY:g}; "
            "give weights and costs in a smaller unit"
        )
    status = highs.passModel(
        *(rows.shape[1], rows.shape[0], rows.nnz),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), matrices.offset),
        *(matrices.cost, matrices.lower, matrices.upper),
        *(np.where(matrices.equal, matrices.limit, -np.inf), matrices.limit),
        *(rows.indptr.astype(np.int32), rows.indices.astype(np.int32), rows.data, matrices.integer.astype(np.int32)),
    )
    heed(status, "the formulation")
    return highs


def set_options(highs: highspy.Highs, **options: Any) -> None:
    """Set options by their names in HiGHS."""
    for name, value in options.items():
        heed(highs.setOptionValue(name, value), f"the option {name}={value}")


def heed(status: highspy.HighsStatus, what: str) -> None:
    """Raise if HiGHS refused something, which it tells only by the status that it returns."""
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"the solver HiGHS refused {what}")


def run_highs(highs: highspy.Highs) -> Stop:
    """Run HiGHS, and say why it stopped.

    HiGHS keeps one scheduler for each calling thread, and refuses a run that asks for another number of threads than
    that has. So this thread's is ended before the run for our sake, and after it for the sake of other code.
    """
    highspy.Highs.resetThreadScheduler(False)
    try:
        highs.run()
    finally:
        highspy.Highs.resetThreadScheduler(False)
    if (status := highs.getModelStatus().name) not in STOPS:
        raise SolverError(f"the solver HiGHS ended with the status {status}, which fairsky does not know")
    return STOPS[status]


def write_highs(highs: highspy.Highs, path: Path) -> None:
    """Write a `.mps` or `.lp` file, or raise `OSError`. HiGHS itself reports success when the disk is full."""
    path.touch()  # fails with the system's own reason, where HiGHS would give none
    refused = highs.writeModel(str(path)) == highspy.HighsStatus.kError
    last_word = _LAST_WORDS[path.suffix]
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2 * len(last_word)))
        ending = file.read(2 * len(last_word))
    if refused or ending.split()[-1:] != [last_word]:
        code = errno.EIO if refused else errno.ENOSPC
        raise OSError(code, os.strerror(code), str(path))
