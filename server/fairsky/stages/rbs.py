"""Ration-by-schedule: the first plan of the day as today's practice would make it."""

from collections.abc import Iterable

from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.solve.clock import Clock
from fairsky.steps.conclude import adopted, conclude, framed_step
from fairsky.steps.frame import frame
from fairsky.steps.situation import afresh

RELIEF_SECONDS = 60.0
"""Rationing needs a solver only when the flights in the air or the promises do not fit. This bounds that search."""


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
    clock = Clock(RELIEF_SECONDS)
    situation = afresh(
        scenario,
        fair_airports=fair_airports,
        fair_sectors=fair_sectors,
        cuts=cuts,
        connections=connections,
        program=program,
        in_force=in_force,
    )
    framed = frame(situation, clock)
    return conclude(adopted(situation, framed, framed.start), clock, step=framed_step(situation, framed))
