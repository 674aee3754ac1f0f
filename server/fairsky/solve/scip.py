"""Solves integer formulations with SCIP."""

import math
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyscipopt

from fairsky.domain.errors import FairskyError, SolverError
from fairsky.domain.results.result import checked_bound
from fairsky.model.arrays import Floats
from fairsky.model.linear import Matrices
from fairsky.solve.clock import Clock
from fairsky.solve.highs import holds_without_variables, load_highs, solve_highs, write_highs
from fairsky.solve.scaling import Scaling

STOPS: dict[str, Literal["proven", "limit", "failed"]] = {
    "optimal": "proven",
    "gaplimit": "proven",
    "infeasible": "proven",
    "timelimit": "limit",
    "userinterrupt": "limit",
    "nodelimit": "limit",
    "totalnodelimit": "limit",
    "stallnodelimit": "limit",
    "sollimit": "limit",
    "bestsollimit": "limit",
    "restartlimit": "limit",
    "primallimit": "limit",
    "duallimit": "limit",
    "memlimit": "failed",
    "unbounded": "failed",
    "inforunbd": "failed",
}
"""Each status that PySCIPOpt has a name for. No objective of ours can fall without end."""

INFINITY = 1e19
"""The largest limit that SCIP is given, which takes 1e20 for infinite."""
_IN_OBJECTIVE_UNITS = ("limits/primal", "limits/dual", "limits/absgap")
_IMPROVEMENT = 1e-9
_LOADING_SECONDS_PER_ENTRY = 7e-6
"""Loading holds the GIL and cannot be stopped, so it is not begun if it would run well past the limit."""


@dataclass(frozen=True)
class Answer:
    """The best solution found, if any, and a proven bound, which is infinite if the formulation has no solution."""

    solution: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    proven: bool = False
    """Whether the search ended by reaching its gap, or by showing that there is no solution."""
    pivots: int = 0


def solve_scip(
    matrices: Matrices,
    clock: Clock,
    *,
    gap: float = 0.0,
    start: Floats | None = None,
    fast: bool = True,
    parameters: Mapping[str, Any] | None = None,
    watch: Callable[[Answer], None] = lambda answer: None,
) -> Answer:
    """Minimise until `gap` is reached or the clock expires. `watch` hears of each better solution or bound.

    `start` is a feasible solution, or its first variables. `fast` trades presolve, cuts and symmetry handling for
    speed, which suits the nearly integral formulations of this project. `parameters` are SCIP's own.
    If SCIP fails, this raises `SolverError`.
    """
    if not len(matrices.cost):
        if holds_without_variables(matrices):
            return Answer(np.zeros(0), matrices.offset, matrices.offset, proven=True)
        return Answer(bound=math.inf, proven=True)
    search = _Search(matrices, watch)
    if start is not None and len(start) < len(matrices.cost):
        start = solve_highs(matrices.fixed(start), clock.remaining)
    if start is not None:
        search.answer = Answer(start, float(matrices.cost @ start) + matrices.offset)
    settings = {"misc/catchctrlc": False, "limits/gap": gap, **(parameters or {})}
    if not clock.expired and matrices.rows.nnz * _LOADING_SECONDS_PER_ENTRY < clock.remaining + 1:
        clock.run(lambda: search.run(clock, fast, settings), search.interrupt)
    return search.answer


class _Search:
    def __init__(self, matrices: Matrices, watch: Callable[[Answer], None]) -> None:
        self.answer = Answer()
        self._matrices, self._watch = matrices, watch
        self._scaling = Scaling(matrices)
        self._scip = pyscipopt.Model()
        self._variables: list[Any] = []
        self._solving = False
        self._failure: BaseException | None = None

    def run(self, clock: Clock, fast: bool, settings: dict[str, Any]) -> None:
        scip = self._scip
        scip.hideOutput()
        self._load()
        if fast:
            scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
            scip.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
            scip.setParam("misc/usesymmetry", 0)
        scip.setParams({"limits/time": min(clock.remaining, INFINITY), **self._scaled(settings)})
        if self.answer.solution is not None:
            self._suggest(self._scaling.apply(self.answer.solution))
        events = [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, pyscipopt.SCIP_EVENTTYPE.DUALBOUNDIMPROVED]
        scip.attachEventHandlerCallback(lambda *_: self._on_event(), events)
        try:
            if not clock.expired:
                self._update(proven=self._optimise())
                self.answer = replace(self.answer, pivots=scip.getNLPIterations() if scip.getNNodes() else 0)
        finally:
            scip.freeProb()  # the event handler and the model refer to each other, so nothing else frees this soon

    def interrupt(self) -> None:
        if self._solving and self._scip.getStage() in (pyscipopt.SCIP_STAGE.PRESOLVING, pyscipopt.SCIP_STAGE.SOLVING):
            with suppress(Exception):  # SCIP refuses if it has just moved to another stage
                self._scip.interruptSolve()

    def _optimise(self) -> bool:
        """Run SCIP, and say whether it ended with a proof."""
        self._solving = True
        try:
            self._scip.optimizeNogil()
        except Exception as error:  # PySCIPOpt has no class of its own for them
            raise SolverError(f"the solver SCIP failed: {error}") from error
        finally:
            self._solving = False
        if self._failure:
            raise self._failure
        status = self._scip.getStatus()
        if STOPS.get(status, "failed") == "failed":
            raise SolverError(f"the solver SCIP failed with the status '{status}'")
        return STOPS[status] == "proven"

    def _scaled(self, settings: dict[str, Any]) -> dict[str, Any]:
        limits = {name: settings[name] * self._scaling.objective for name in _IN_OBJECTIVE_UNITS if name in settings}
        return settings | {name: max(-INFINITY, min(limit, INFINITY)) for name, limit in limits.items()}

    def _suggest(self, solution: Floats) -> None:
        start = self._scip.createSol()
        for column in np.flatnonzero(solution):
            self._scip.setSolVal(start, self._variables[column], solution[column])
        self._scip.addSol(start)

    def _load(self) -> None:
        """Go through an MPS file, which is far faster than adding rows one by one from Python."""
        try:
            with tempfile.TemporaryDirectory(prefix="fairsky-") as folder:
                path = Path(folder, "formulation.mps")
                write_highs(load_highs(self._scaling.matrices), path)
                self._scip.readProblem(str(path))
        except OSError as error:
            raise FairskyError(
                f"cannot write the solver's temporary file in {tempfile.tempdir or 'any folder'}: "
                f"{error.strerror or error}; free some space, or set TMPDIR to another folder"
            ) from error
        by_name = {variable.name: variable for variable in self._scip.getVars()}
        self._variables = [by_name[f"c{column}"] for column in range(len(self._matrices.cost))]

    def _on_event(self) -> None:
        try:
            if self._solving:  # freeing an unfinished tree also raises SCIP's bound, falsely
                self._update(proven=False)
        except BaseException as error:  # SCIP would print it and carry on
            self._failure = error
            self._scip.interruptSolve()

    def _update(self, *, proven: bool) -> None:
        scip, answer, matrices, scaling = self._scip, self.answer, self._matrices, self._scaling
        to_beat = answer.objective * scaling.objective - _IMPROVEMENT
        if scip.getNSols() and scip.getSolObjVal(best := scip.getBestSol()) < to_beat:
            values = scaling.invert(np.array([scip.getSolVal(best, variable) for variable in self._variables]))
            values = np.where(matrices.integer, np.round(values), values)
            answer = replace(answer, solution=values, objective=float(matrices.cost @ values) + matrices.offset)
        bound = scip.getDualbound()
        bound = math.copysign(math.inf, bound) if scip.isInfinity(abs(bound)) else scaling.bound(bound)
        self.answer = replace(answer, bound=checked_bound(max(answer.bound, bound), answer.objective), proven=proven)
        self._watch(self.answer)
