"""Stage I: the first plan of the day."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from fairsky.domain.day.cut import with_cuts
from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Settings
from fairsky.domain.results.result import Result
from fairsky.model.network import Network
from fairsky.practice.baseline import baselines
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.steps.carry import carried, soonest, standing
from fairsky.steps.frame import Frame, frame
from fairsky.steps.overloaded import conclude_frame

if TYPE_CHECKING:
    from fairsky.solve.engine import Method

_RBS_SECONDS = 60.0
"""Rationing needs a solver only when the flights in the air do not fit. This bounds that search."""


def plan(
    scenario: Scenario,
    *,
    fairness: Mapping[str, float] | None = None,
    fair_airports: int | Iterable[str] | None = None,
    fair_sectors: Iterable[str] = (),
    cuts: Iterable[str] = (),
    connections: bool = True,
    program: Program | None = None,
    in_force: Plan | None = None,
    method: "Method" = "auto",
    gap: float = 0.001,
    time_limit: float = 60.0,
    seed: int = 0,
    start: Plan | None = None,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
) -> Result:
    """The plan with the least cost plus weighted unfairness that can be found, with a proven bound.

    `fairness` gives metrics their weights by name. Order counts at `fair_airports` (codes, or a number of the
    busiest; by default all) and in `fair_sectors`. Each of `cuts` is a restriction like "ORD:arrival=60%@18:00/4h".
    `program` narrows which flights are controlled. From a plan `in_force` come its program, the airlines' changes,
    and the trajectories of the flights that are frozen, have left or are outside the program.
    The solve ends at `gap`, after `time_limit` seconds, on Ctrl-C or once `stop()` is true, with the best plan so
    far. That is never worse than network RBS, nor than `start` if it fits.
    """
    clock = Clock(time_limit, progress, stop)
    from fairsky.plugins.terms import fairness_terms
    from fairsky.solve.engine import solve  # not at the top, where it would slow the start of `rbs`
    from fairsky.solve.problem import Problem

    settings = Settings.choose(scenario, fairness, fair_airports, fair_sectors, connections, program)
    base, framed = prepare(restricted(scenario, cuts, connections), settings, program, in_force, clock)
    problem = Problem(framed.roomy(), fairness_terms(settings))
    network, starts = problem.network, [framed.start]
    baseline = Plan(base.scenario, network.delays(framed.start), settings)
    if start is not None and start.scenario.marks == scenario.marks:
        starts.append(network.timing(start.delays))
    solution = solve(problem, clock, gap=gap, method=method, starts=starts, seed=seed)
    made = base.replanned(network.delays(solution.timing))
    details = baselines(made, baseline)
    return conclude_frame(made, framed, clock, solution.status, bound=solution.bound, details=details)


def rbs(
    scenario: Scenario,
    *,
    fair_airports: int | Iterable[str] | None = None,
    fair_sectors: Iterable[str] = (),
    cuts: Iterable[str] = (),
    connections: bool = True,
    program: Program | None = None,
    in_force: Plan | None = None,
) -> Result:
    """Network ration-by-schedule, the stand-in for today's practice. The arguments are those of `plan`."""
    clock = Clock(_RBS_SECONDS)
    settings = Settings.choose(scenario, {}, fair_airports, fair_sectors, connections, program)
    base, framed = prepare(restricted(scenario, cuts, connections), settings, program, in_force, clock)
    return conclude_frame(base.replanned(framed.window.network.delays(framed.start)), framed, clock)


def prepare(
    scenario: Scenario, settings: Settings, program: Program | None, in_force: Plan | None, clock: Clock
) -> tuple[Plan, Frame]:
    """A plan that has all but its delays, and the frame in which to choose them."""
    if in_force is None:
        return Plan(scenario, {}, settings), frame(Network(scenario), settings.program, {}, (), clock)
    base = carried(replace(in_force, settings=replace(settings, program=in_force.settings.program)), scenario, program)
    program = base.settings.program
    stands = standing(in_force, base.scenario, program.now)
    controlled = program.controlled(base.scenario, stands).difference(program.frozen)
    afresh = {name for name in controlled & stands.keys() if not in_force.has_left(name, program.now)}
    stands |= {name: soonest(base.scenario, name, program.now) for name in afresh}
    return base, frame(Network(base.scenario), program, stands, base.cancelled_by, clock)


def restricted(scenario: Scenario, cuts: Iterable[str], connections: bool = True) -> Scenario:
    """The scenario under some cuts, and without its aircraft connections if so asked."""
    scenario = with_cuts(scenario, cuts)
    return scenario if connections else scenario.without_connections()
