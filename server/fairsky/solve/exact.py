"""Solves the integer program of a window with SCIP."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from fairsky.model.arrays import Flags, Ints
from fairsky.model.window import Window
from fairsky.solve.clock import Clock
from fairsky.solve.contraction import Contraction
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.pricing import Margins
from fairsky.solve.problem import Problem
from fairsky.solve.scip import Answer, solve_scip

_MOST_CHOICES = 25_000
_CUTS = {
    "separating/zerohalf/maxroundsroot": -1,
    "separating/gomory/maxroundsroot": -1,
    "separating/maxstallroundsroot": 40,
}


def solve_window(
    problem: Problem,
    window: Window,
    holds: Flags | None,
    clock: Clock,
    found: Callable[[Ints], object],
    *,
    proved: Callable[[float], object] = lambda bound: None,
    start: Ints | None = None,
    gap: float = 0.0,
    parameters: Mapping[str, Any] | None = None,
) -> Answer:
    """Solve the plans of a window whose delay grows in the air only just before the marks of `holds`, if given.

    `found` hears of each better plan and `proved` of each bound, which holds for those plans alone.
    """
    model = problem.model(window)
    whole, x, last = model.compile(), np.zeros(model.width), math.inf
    part = Contraction(whole, np.arange(model.height), np.zeros(model.height, dtype=bool), model.leaders(holds), x)

    def record(answer: Answer) -> None:
        nonlocal last
        if answer.solution is not None and answer.objective < last:
            last = answer.objective
            part.expand(answer.solution, x)
            found(model.decode(x))
        proved(answer.bound)

    known = None if start is None else model.encode(start)[part.leaders[part.leaders < model.plan_width]]
    answer = solve_scip(part.program, clock, gap=gap, start=known, parameters=parameters, watch=record)
    record(answer)
    return answer


def proofs(best: Incumbent, margins: Margins, clock: Clock) -> Iterator[None]:
    """Solve ever wider windows with ever more branching, and yield after each, until one is too large to try.

    The best plan either keeps to the choices with small margins, where SCIP proves a bound of its own, or costs at
    least the next margin more than the relaxation.
    """
    network, reach, nodes = best.problem.network, 0.1 * best.problem.unit, 100
    while not (best.closed or clock.expired):
        timing = best.timing
        needed = math.inf if timing is None else best.objective - best.gap * abs(best.objective) - margins.bound
        reach = max(needed if needed < 4 * reach else reach, 1e-6)
        window, holds = Window.covering(network, margins.delays <= reach), margins.holds <= reach
        if timing is not None:
            window, holds = window.hull(Window.at(network, timing)), holds | network.holds(timing)
        if np.sum((window.most - window.least)[holds | (np.diff(network.flight, prepend=-1) > 0)]) > _MOST_CHOICES:
            return
        beyond = min(
            margins.delays[~window.allowed()].min(initial=math.inf), margins.holds[~holds].min(initial=math.inf)
        )

        def proved(bound: float, outside: float = margins.bound + beyond) -> None:
            best.prove(min(bound, outside))

        limits = {"limits/primal": best.target, "limits/nodes": nodes, **_CUTS}
        limits |= {"limits/dual": margins.bound + min(needed, 1e19)} if reach >= needed else {}
        options: dict[str, Any] = {"proved": proved, "start": timing, "gap": best.gap / 2, "parameters": limits}
        solve_window(best.problem, window, holds, clock, best.offer, **options)
        reach, nodes = max(3 * reach, min(beyond, 1e19)), min(4 * nodes, 10**9)
        yield
