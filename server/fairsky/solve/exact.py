"""Solves the integer program of a window with SCIP."""

import math
from collections.abc import Mapping
from typing import Any

from fairsky.model.arrays import Floats
from fairsky.model.window import Window
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.scip import Answer, solve_scip


def solve_monolithic(best: Incumbent) -> None:
    """The thesis's model written out whole, with SCIP's own settings."""
    solve_window(best, best.problem.window, outside=math.inf, gap=best.gap, fast=False)


def close_gap(best: Incumbent, margins: Floats, bound: float) -> None:
    """Solve ever wider windows until the gap is reached.

    A plan with some delay at some mark costs at least `bound + margins[mark, delay]`. So the best plan either lies in
    the window of the delays with small margins, where SCIP proves its own bound, or costs the next margin more.
    """
    network = best.problem.network
    reach = 0.05 * best.problem.unit
    while not best.done:
        needed = best.objective - best.gap * abs(best.objective) - bound if best.timing is not None else math.inf
        reach = max(min(reach, needed), 1e-6)
        window = Window.covering(network, margins <= reach)
        if best.timing is not None:
            window = window.hull(Window.at(network, best.timing))
        beyond = float(margins[~window.allowed()].min(initial=math.inf))
        parameters = {"limits/primal": best.target} | (
            {} if reach >= needed or beyond == math.inf else {"limits/nodes": 200}
        )
        solve_window(best, window, outside=bound + beyond, gap=best.gap * 0.999, parameters=parameters)
        if beyond == math.inf and "limits/nodes" not in parameters:
            return
        reach = max(3 * reach, beyond)


def solve_window(
    best: Incumbent,
    window: Window,
    *,
    outside: float = -math.inf,
    gap: float = 0.0,
    fast: bool = True,
    parameters: Mapping[str, Any] | None = None,
) -> Answer:
    """Offer what SCIP finds in a window. `outside` is a proven bound on all plans that the window leaves out."""
    model = best.problem.model(window)
    program, start = model.compile(), None
    if fast and best.timing is not None and window.holds(best.timing) and model.width == model.plan_width:
        start = model.encode(best.timing)

    def record(answer: Answer) -> None:
        if answer.solution is not None and answer.objective < best.objective - 1e-9:
            best.offer(model.decode(answer.solution))
        best.prove(min(answer.bound, outside))

    answer = solve_scip(program, best.clock, gap=gap, start=start, fast=fast, parameters=parameters, watch=record)
    record(answer)
    return answer
