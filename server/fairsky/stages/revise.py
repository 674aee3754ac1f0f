"""Revision: the plan in force meets new capacities or flights."""

import math
from collections.abc import Iterable
from datetime import datetime

from fairsky.domain.audit.fit import fits, refuse
from fairsky.domain.audit.rules import flight_violations
from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Weather
from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.situation import Situation
from fairsky.domain.results.result import Result, relative_gap
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.steps.conclude import Step, adopted, conclude, framed_step
from fairsky.steps.frame import frame
from fairsky.steps.news import claimed, nothing_new
from fairsky.steps.optimise import optimise
from fairsky.steps.situation import on_new_day, restricted


def revise(
    plan: Plan,
    scenario: Scenario,
    now: datetime,
    *,
    cuts: Iterable[str] = (),
    program: Program | None = None,
    notice_minutes: float = 30,
    stability_cost: float = 1.0,
    force: bool = False,
    gap: float = 0.001,
    time_limit: float = 60.0,
    seed: int = 0,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
    weather: Weather | None = None,
    keep_weather: bool = True,
) -> Result:
    """The plan in force, revised at the time `now` for `scenario` under `cuts`, and perhaps for a new `program`.

    What has happened stays. A flight that leaves within the notice moves only if it must, and none is asked to leave
    earlier than planned within it. Queues move back in their order, and a flight pays `stability_cost` for each period
    that it lands later than its turn, or once if it is cancelled. The plan's promises are kept, and the result lists
    any that cannot be. Its weather holds on top of `scenario`, unless other `weather` is given or `keep_weather` is
    false. With nothing new the plan is returned as it is, unless `force` is set.

    If flights that cannot be cancelled do not fit, the status is `overloaded` and the plan is not feasible.
    """
    clock = Clock(time_limit, progress, stop)
    amounts = {"notice_minutes": notice_minutes, "stability_cost": stability_cost, "gap": gap}
    if wrong := {name: amount for name, amount in amounts.items() if not 0 <= amount < math.inf}:
        raise InputError(*(Fault(f"must be a number, 0 or more, not {wrong[name]}", field=name) for name in wrong))
    if not (sound := fits(plan)):
        refuse(flight_violations(plan))
    situation = on_new_day(plan, restricted(scenario, cuts), program, now, weather=weather, keep_weather=keep_weather)
    if sound and not force and (same := nothing_new(situation)):
        return conclude(same, clock, step=Step(Situation(same, same), flights=(), slots=()))

    situation = claimed(situation, notice_minutes) if sound else situation
    framed = frame(situation, clock, notice_minutes)
    solution, sunk, _ = optimise(situation, framed, clock, gap=gap, seed=seed, stability_cost=stability_cost)
    revision = {
        "now": (situation.now or now).isoformat(),
        "objective": solution.objective,
        "bound": solution.bound,
        "gap": relative_gap(solution.objective, solution.bound),
        "sunk_cost": sunk,
    }
    revised = adopted(situation, framed, solution.timing)
    return conclude(revised, clock, solution.status, framed_step(situation, framed), details={"revision": revision})
