"""One plan that fits every outcome of the weather (thesis section 4.5)."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np

from fairsky.domain.day.capacity import Capacities
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Weather
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.situation import Situation
from fairsky.domain.results.result import Result, Status
from fairsky.model.network import UNLIMITED, Network, under
from fairsky.model.window import Window
from fairsky.plugins.forecast import Forecast
from fairsky.plugins.terms import fairness_terms
from fairsky.practice.baseline import baselines
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.solve.engine import Method, solve
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.problem import Problem
from fairsky.solve.weather.restriction import within_reach
from fairsky.steps.conclude import adopted, conclude, framed_step
from fairsky.steps.frame import frame
from fairsky.steps.optimise import allocate
from fairsky.steps.situation import afresh, restricted

_LARGE = 10_000
"""With more flights than this, a second whole solve is too dear for what it tells."""


def robust(
    scenario: Scenario,
    weather: Weather,
    *,
    cuts: Iterable[str] = (),
    method: Method = "auto",
    gap: float = 0.001,
    time_limit: float = 60.0,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
    **choices: Any,
) -> Result:
    """The best plan that fits every outcome of `weather`. It takes all the arguments of `plan`.

    The plan's scenario has the lowest capacity that each period can have, and later stages keep the plan safe. The
    details compare it with the deterministic plan, which ignores the weather. On a very large day that is only sought
    near the weather.
    """
    clock, forecast = Clock(time_limit, progress, stop), Forecast(weather, restricted(scenario, cuts))
    search = {name: choices.pop(name) for name in ("seed", "start") if name in choices}
    choices = {name: tuple(value) if isinstance(value, Iterator) else value for name, value in choices.items()}
    situation = afresh(forecast.scenario, **choices, weather=weather)

    def solve_safe(clock: Clock) -> Result:
        if method == "monolithic" and situation.before is None:
            return _by_counterpart(forecast, situation, clock, gap)
        return allocate(situation, clock, method=method, gap=gap, **search)

    def solve_calm(clock: Clock) -> Result:
        return allocate(
            afresh(forecast.scenario, **choices, keep_weather=False), clock, method="auto", gap=gap, **search
        )

    free = not (choices.get("program") or choices.get("in_force"))
    only_cuts = forecast.lowest.capacities.lowest(forecast.scenario.capacities) == forecast.lowest.capacities
    if len(scenario.flights) > _LARGE and free and only_cuts:
        safe = solve_safe(clock.part(0.9 * clock.remaining, quiet=False))
        calm = _released(safe, forecast.scenario.capacities, clock.part(_patience(clock)), gap)
    else:
        with ThreadPoolExecutor(1) as aside:
            enough = Event()
            job = aside.submit(solve_calm, Clock(clock.remaining, stop=enough.is_set))
            try:
                if (safe := solve_safe(clock)).status != "interrupted":
                    wait([job], _patience(clock))
            finally:
                enough.set()
        calm = job.result()
    details = {**safe.details, "weather": weather.set, **_comparison(safe, calm)}
    return replace(safe, seconds=clock.elapsed, details=details)


def _patience(clock: Clock) -> float:
    """How many seconds the deterministic solve may outlast the robust one."""
    return max(0.25 * clock.elapsed, 2.0)


def _released(safe: Result, calm: Capacities, clock: Clock, gap: float) -> Result:
    """The robust plan without the weather, improved for the aircraft that pass a cut or the queue that it leaves."""
    scenario, settings = safe.plan.scenario, safe.plan.settings
    network = Network(scenario.with_capacities(calm))
    whole, timing = Window.whole(network), network.timing(safe.plan.delays)
    cut = np.cumsum(under(network, scenario.capacities).capacity != network.capacity, axis=1)
    lately = cut > np.pad(cut, ((0, 0), (network.cancelled + 2, 0)))[:, : network.periods]
    reached = within_reach(whole, np.zeros_like(whole.may_fly), lately)
    window = whole.where(np.isin(network.aircraft_of, network.aircraft_of[reached]), Window.at(network, timing))
    solution = solve(Problem(window, fairness_terms(settings)), clock, gap=gap, starts=[timing])
    return conclude(Plan(network.scenario, network.delays(solution.timing), settings), clock)


def _by_counterpart(forecast: Forecast, situation: Situation, clock: Clock, gap: float) -> Result:
    """Improve on ration-by-schedule by solving the robust counterpart."""
    from fairsky.solve.weather.robust import solve_counterpart

    framed = frame(situation, clock)
    network = framed.window.network
    best = Incumbent(Problem(framed.window, fairness_terms(situation.plan.settings)), clock, gap)
    best.offer(framed.start)
    if not framed.strained:
        clock.run(lambda: solve_counterpart(best, under(network, forecast.scenario.capacities), forecast.polyhedron()))
    timing, _, bound = best.state()
    made = adopted(situation, framed, framed.start if timing is None else timing)
    status: Status = "optimal" if best.closed else clock.status if clock.expired else "feasible"
    details = baselines(made, Plan(made.scenario, network.delays(framed.start)))
    return conclude(made, clock, status, framed_step(situation, framed), bound=bound, details=details)


def _comparison(safe: Result, calm: Result) -> dict[str, Any]:
    """The figures of section 4.6."""
    network = Network(calm.plan.scenario)
    full, left = network.capacity, under(network, safe.plan.scenario.capacities).capacity
    if safe.objective < calm.objective and (left <= full).all():
        calm = replace(calm, plan=safe.plan, objective=safe.objective)
    limited = (full < UNLIMITED) & (left < UNLIMITED)
    total, price = int(full[limited].sum()), safe.objective - calm.objective
    landings = [(safe.plan.landing(name), calm.plan.landing(name)) for name in safe.plan.delays]
    return {
        "deterministic": {"objective": calm.objective, "bound": calm.bound, "gap": calm.gap},
        "price_of_robustness": round(price, 4),
        "price_of_robustness_percent": round(100 * price / calm.objective, 4) if calm.objective else None,
        "capacity_reduction": round(100 * int((full - left)[limited].sum()) / total, 4) if total else 0.0,
        "schedule_deviation": sum(late - early for late, early in landings if late is not None and early is not None),
    }
