"""One plan that fits every outcome of the weather (thesis section 4.5)."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from threading import Event
from typing import Any

from fairsky.domain.plan import Plan
from fairsky.domain.result import Result, Status
from fairsky.domain.scenario import Scenario
from fairsky.domain.weather import Weather
from fairsky.model.network import UNLIMITED, Network
from fairsky.model.uncertain import under
from fairsky.plugins.forecast import Forecast
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.solve.engine import Method
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.problem import Problem, fairness_terms
from fairsky.solve.program import program_window
from fairsky.stages.allocate import plan, restricted
from fairsky.stages.conclude import conclude

_PATIENCE, _PATIENCE_SECONDS = 0.25, 2.0
"""How long the deterministic solve may outlast the robust one: this share of its time, or at least these seconds."""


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

    The plan's scenario has the lowest capacity that each period can have. The details compare it with the
    deterministic plan, which ignores the weather and is solved at the same time.
    """
    clock, enough = Clock(time_limit, progress, stop), Event()
    forecast = Forecast(weather, restricted(scenario, cuts))
    choices = {name: tuple(value) if isinstance(value, Iterator) else value for name, value in choices.items()}
    choices["gap"] = gap
    with ThreadPoolExecutor(1) as aside:
        calm = aside.submit(plan, forecast.scenario, **choices, time_limit=clock.remaining, stop=enough.is_set)
        try:
            if method == "monolithic" and choices.get("in_force") is None:
                result = _by_counterpart(forecast, plan(forecast.lowest, **choices, time_limit=0), clock, gap)
            else:
                control: dict[str, Any] = {"time_limit": clock.remaining, "progress": progress, "stop": stop}
                result = plan(forecast.lowest, **choices, method=method, **control)
            if result.status != "interrupted":
                wait([calm], max(_PATIENCE * clock.elapsed, _PATIENCE_SECONDS))
        finally:
            enough.set()
    details = {**result.details, "weather": weather.set, **_comparison(result, calm.result())}
    return replace(result, seconds=clock.elapsed, details=details)


def _by_counterpart(forecast: Forecast, first: Result, clock: Clock, gap: float) -> Result:
    """Improve on a first plan by solving the robust counterpart."""
    from fairsky.solve.robust import solve_counterpart

    if first.status == "overloaded":
        return first
    network, settings = Network(first.plan.scenario), first.plan.settings
    calm = under(network, forecast.scenario.capacities)
    best = Incumbent(Problem(program_window(network, settings), fairness_terms(settings)), clock, gap)
    best.offer(network.timing(first.plan.delays))
    clock.run(lambda: solve_counterpart(best, calm, forecast.polyhedron()))
    timing, _, bound = best.state()
    made = first.plan if timing is None else Plan(network.scenario, network.delays(timing), settings).with_slots()
    status: Status = "optimal" if best.closed else clock.status if clock.expired else "feasible"
    return conclude(made, clock, status, bound=bound, details={"rbs": first.details["rbs"]})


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
