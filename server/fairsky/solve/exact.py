"""Solves the integer formulation of a window with SCIP."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairsky.model.arrays import Flags, Ints
from fairsky.model.displacement import require_displacement
from fairsky.model.window import Window
from fairsky.solve.clock import Clock
from fairsky.solve.contraction import Contraction
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.pricing import Margins
from fairsky.solve.problem import Problem
from fairsky.solve.scip import INFINITY, Answer, solve_scip


@dataclass(frozen=True)
class ProofParameters:
    """A window's *reach* is the largest margin of the choices in it."""

    first_reach: float = 0.1
    """In periods of ground delay."""
    least_reach: float = 1e-6
    reach_growth: float = 3.0
    """Each window reaches so many times as far as the last, and at least to the next margin."""
    leap: float = 4.0
    """If up to so many times the reach would close the gap, the window reaches just that far."""
    most_choices: int = 25_000
    """A window with more choices of a delay than this is not tried."""
    first_nodes: int = 100
    nodes_growth: int = 4
    most_nodes: int = 10**9
    """SCIP's limit on branching in the first window, its growth with each, and its highest value."""
    stalled_cut_rounds: int = 40
    """SCIP adds cuts at the root until so many rounds in a row have gained nothing."""
    gap_share: float = 0.5
    """The share of the gap that SCIP may leave open within a window."""


PARAMETERS = ProofParameters()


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
    require_displacement(model)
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
    answer = solve_scip(part.matrices, clock, gap=gap, start=known, parameters=parameters, watch=record)
    record(answer)
    return answer


def proofs(best: Incumbent, margins: Margins, clock: Clock) -> Iterator[None]:
    """Solve ever wider windows with ever more branching, and yield after each, until one is too large to try.

    The best plan either keeps to the choices with small margins, where SCIP proves a bound of its own, or costs at
    least the next margin more than the relaxation.
    """
    network = best.problem.network
    reach, nodes = PARAMETERS.first_reach * best.problem.unit, PARAMETERS.first_nodes
    takeoffs = np.diff(network.flight, prepend=-1) > 0
    while not (best.closed or clock.expired):
        timing = best.timing
        needed = math.inf if timing is None else best.objective - best.gap * abs(best.objective) - margins.bound
        reach = max(needed if needed < PARAMETERS.leap * reach else reach, PARAMETERS.least_reach)
        window, holds = Window.covering(network, margins.delays <= reach), margins.holds <= reach
        if timing is not None:
            window, holds = window.hull(Window.at(network, timing)), holds | network.holds(timing)
        if np.sum((window.most - window.least)[holds | takeoffs]) > PARAMETERS.most_choices:
            return
        next_delay = margins.delays[~window.allowed()].min(initial=math.inf)
        beyond = min(next_delay, margins.holds[~holds].min(initial=math.inf))

        def proved(bound: float, outside: float = margins.bound + beyond) -> None:
            best.prove(min(bound, outside))

        limits = _limits(best.target, nodes)
        if reach >= needed:
            limits["limits/dual"] = margins.bound + needed
        gap = PARAMETERS.gap_share * best.gap
        options: dict[str, Any] = {"proved": proved, "start": timing, "gap": gap, "parameters": limits}
        solve_window(best.problem, window, holds, clock, best.offer, **options)
        reach = max(PARAMETERS.reach_growth * reach, min(beyond, INFINITY))
        nodes = min(PARAMETERS.nodes_growth * nodes, PARAMETERS.most_nodes)
        yield


def _limits(target: float, nodes: int) -> dict[str, float]:
    """SCIP's parameters for a proof, with no limit on the rounds of the two kinds of cut that help."""
    return {
        "limits/primal": target,
        "limits/nodes": nodes,
        "separating/zerohalf/maxroundsroot": -1,
        "separating/gomory/maxroundsroot": -1,
        "separating/maxstallroundsroot": PARAMETERS.stalled_cut_rounds,
    }
