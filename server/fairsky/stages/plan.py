"""Stage I: the first plan of the day."""

from collections.abc import Iterable, Mapping

from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.solve.engine import Method
from fairsky.steps.optimise import allocate
from fairsky.steps.situation import afresh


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
    method: Method = "auto",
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
    `program` narrows which flights are controlled. From a plan `in_force` come its program and its promises, its
    fairness unless that is given, and the trajectories of the flights that are frozen, have left or are outside the
    program.
    The solve ends at `gap`, after `time_limit` seconds, on Ctrl-C or once `stop()` is true, with the best plan so
    far. That is never worse than network RBS, nor than `start` if it fits.
    """
    clock = Clock(time_limit, progress, stop)
    situation = afresh(
        scenario,
        fairness=fairness,
        fair_airports=fair_airports,
        fair_sectors=fair_sectors,
        cuts=cuts,
        connections=connections,
        program=program,
        in_force=in_force,
    )
    return allocate(situation, clock, method=method, gap=gap, seed=seed, start=start)
