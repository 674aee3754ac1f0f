"""The one entry point of a Stage I solve."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

from fairsky.domain.errors import InputError, NoPlanError
from fairsky.domain.results.result import Status
from fairsky.model.arrays import Ints
from fairsky.solve.clock import Clock
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.magnitudes import search_in_scale
from fairsky.solve.precedence import solve_in_order
from fairsky.solve.problem import Problem
from fairsky.solve.prompt import prompt
from fairsky.solve.reduction import Reduction

Method = Literal["auto", "monolithic"]


class Solution(NamedTuple):
    """The best timing found, its objective, a bound for the whole window, and why the solve stopped."""

    timing: Ints
    objective: float
    bound: float | None
    status: Status


def solve(
    problem: Problem,
    clock: Clock,
    *,
    gap: float = 0.001,
    method: Method = "auto",
    starts: Sequence[Ints] = (),
    seed: int = 0,
) -> Solution:
    """Minimise until the gap is reached or the clock expires.

    The answer is never worse than any feasible one of `starts`. Without one, or if the window forbids
    cancellations, there may be no plan, which raises `NoPlanError`.
    """
    if not 0 <= gap < math.inf:
        raise InputError(f"the gap must be 0 or more, not {gap}")
    if method not in get_args(Method):
        raise InputError(f"unknown method {method!r}; choose auto or monolithic")
    if method == "auto" and not clock.expired and (reduction := Reduction.of(problem)):
        found = _minimise(reduction.problem, clock, gap, method, list(map(reduction.apply, starts)), seed)
        return found._replace(timing=reduction.invert(found.timing))
    return _minimise(problem, clock, gap, method, starts, seed)


def _minimise(
    problem: Problem, clock: Clock, gap: float, method: Method, starts: Sequence[Ints], seed: int
) -> Solution:
    best = Incumbent(problem, clock, gap)
    for start in starts:
        best.offer(start)
    clock.lap("building")
    if not clock.expired:
        clock.run(lambda: search_in_scale(best, lambda scaled: _search(scaled, method, seed)))
    clock.lap("solving")
    timing, objective, bound = best.state()
    if timing is None or objective is None:
        raise NoPlanError("no plan fits the flights that cannot move" if best.closed else "no plan was found in time")
    status = best.status
    if (sooner := prompt(problem, timing)) is not timing:
        timing, objective = sooner, problem.objective(sooner)
    return Solution(timing, objective, None if bound is None else min(bound, objective), status)


def _search(best: Incumbent, method: Method, seed: int) -> None:
    """Each method is imported only when it runs, inside the time limit, since the solvers are slow to load."""
    if method == "monolithic":
        from fairsky.solve.monolithic import solve_monolithic

        solve_monolithic(best)
    elif best.problem.precedences.size:
        solve_in_order(best, lambda each: _search_freely(each, seed))
    else:
        _search_freely(best, seed)


def _search_freely(best: Incumbent, seed: int) -> None:
    if best.problem.terms:
        from fairsky.solve.fair.search import solve_fair

        solve_fair(best, seed)
    else:
        from fairsky.solve.plain.search import solve_plain

        solve_plain(best, seed)
