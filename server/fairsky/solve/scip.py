"""Solves integer programs with SCIP."""

import math
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt

from fairsky.model.arrays import Floats
from fairsky.model.linear import Matrices
from fairsky.solve.clock import Clock
from fairsky.solve.highs import holds_without_variables, load_highs, solve_highs

_LOADING_SECONDS_PER_ENTRY = 7e-6
"""Loading holds the GIL and cannot be stopped, so it is not begun if it would run well past the limit."""


@dataclass(frozen=True)
class Answer:
    """The best solution found, if any, and a proven bound, which is infinite if the program has no solution."""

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
    speed, which suits the nearly integral programs of this project. `parameters` are SCIP's own.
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
        scip.setParams({"limits/time": min(clock.remaining, 1e9), **settings})
        if self.answer.solution is not None:
            start = scip.createSol()
            for column in np.flatnonzero(self.answer.solution):
                scip.setSolVal(start, self._variables[column], self.answer.solution[column])
            scip.addSol(start)
        events = [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, pyscipopt.SCIP_EVENTTYPE.DUALBOUNDIMPROVED]
        scip.attachEventHandlerCallback(lambda *_: self._on_event(), events)
        try:
            if not clock.expired:
                self._solving = True
                scip.optimizeNogil()
                self._solving = False
                if self._failure:
                    raise self._failure
                self._update(proven=scip.getStatus() in ("optimal", "gaplimit", "infeasible"))
                self.answer = replace(self.answer, pivots=scip.getNLPIterations() if scip.getNNodes() else 0)
        finally:
            self._solving = False
            scip.freeProb()  # the event handler and the model refer to each other, so nothing else frees this soon

    def interrupt(self) -> None:
        if self._solving and self._scip.getStage() in (pyscipopt.SCIP_STAGE.PRESOLVING, pyscipopt.SCIP_STAGE.SOLVING):
            with suppress(Exception):  # SCIP refuses if it has just moved to another stage
                self._scip.interruptSolve()

    def _load(self) -> None:
        """Go through an MPS file, which is far faster than adding rows one by one from Python."""
        with tempfile.TemporaryDirectory(prefix="fairsky-") as folder:
            path = str(Path(folder, "program.mps"))
            load_highs(self._matrices).writeModel(path)
            self._scip.readProblem(path)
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
        scip, answer, matrices = self._scip, self.answer, self._matrices
        if scip.getNSols() and scip.getSolObjVal(best := scip.getBestSol()) < answer.objective - 1e-9:
            values = np.array([scip.getSolVal(best, variable) for variable in self._variables])
            values = np.where(matrices.integer, np.round(values), values)
            answer = replace(answer, solution=values, objective=float(matrices.cost @ values) + matrices.offset)
        bound = scip.getDualbound()
        bound = math.copysign(math.inf, bound) if scip.isInfinity(abs(bound)) else bound
        self.answer = replace(answer, bound=min(max(answer.bound, bound), answer.objective), proven=proven)
        self._watch(self.answer)
