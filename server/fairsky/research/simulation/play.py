"""Plays the outcomes of the weather against each way of planning for it."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

from fairsky.domain.audit.rules import audit, flight_violations, overloads
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Outcome, Weather
from fairsky.domain.errors import AuditError, InputError, InputWarning
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.figures import disruption
from fairsky.domain.results.policy import Policy
from fairsky.domain.results.result import Result
from fairsky.jobs import Executor, Job, executor_or_local
from fairsky.plugins.forecast import MOST_LISTED, Forecast
from fairsky.research.simulation.protract import protract
from fairsky.research.simulation.scores import Simulation, Strategy, Trial
from fairsky.solve.clock import Clock, ShouldStop
from fairsky.stages.adapt import MOST_BRANCHES, adapt
from fairsky.stages.observe import observe
from fairsky.stages.plan import plan

STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)
_CUT_SHORT = ("time-limit", "interrupted")
_REVISION_GAP = 0.01


def simulate(
    scenario: Scenario,
    weather: Weather,
    *,
    strategies: Collection[str] = STRATEGIES,
    samples: int | None = None,
    seed: int = 0,
    gap: float = 0.001,
    time_limit: float = 600.0,
    executor: Executor | None = None,
    stop: ShouldStop | None = None,
) -> Simulation:
    """Fly each of `strategies` through every outcome, or through so many `samples` drawn with `seed`.

    The "deterministic" plan ignores the weather, and is pushed later as each cut begins. The "robust" plan stays as
    it is. The "affine" and "tree" policies are flown as `observe` flies them. "perfect-information" knows the outcome
    from the start. The solves share `time_limit`, and end at `gap`, or at 1% if they only revise a plan.
    """
    clock, forecast = Clock(time_limit, stop=stop), Forecast(weather, scenario)
    if samples is not None and not 1 <= samples <= MOST_LISTED:
        raise InputError(f"the number of samples must be from 1 to {MOST_LISTED:,}, not {samples}")
    sampling = "play a sample of them with --samples"
    outcomes = forecast.outcomes(otherwise=sampling) if samples is None else forecast.samples(samples, seed)
    chosen = _chosen(strategies, forecast)
    with executor_or_local(executor) as workers:
        made = _prepare(forecast, chosen, workers, clock, gap)
        player = _Player(scenario, chosen, {name: _trimmed(one) for name, one in made.items()}, gap)
        seconds = clock.remaining * min(1.0, workers.workers / len(outcomes))
        jobs = [
            workers.submit(player.play, number, outcome, seconds, stop=lambda: clock.expired)
            for number, outcome in enumerate(outcomes, 1)
        ]
        played = _results(jobs)
    late = any(one.status in _CUT_SHORT for one in made.values()) or not all(finished for _, finished in played)
    trials = sorted((trial for trials, _ in played for trial in trials), key=lambda trial: chosen.index(trial.strategy))
    details = {"weather": weather.set, "outcomes": len(outcomes), "sampled": samples is not None, "seed": seed}
    return Simulation(tuple(trials), clock.status if late else "feasible", clock.elapsed, details)


def _chosen(strategies: Collection[str], forecast: Forecast) -> list[Strategy]:
    if unknown := [name for name in strategies if name not in STRATEGIES]:
        raise InputError(*(f"unknown strategy {name!r}; choose from {', '.join(STRATEGIES)}" for name in unknown))
    chosen = [name for name in STRATEGIES if name in strategies]
    if "tree" in chosen and forecast.count > MOST_BRANCHES:
        cause = f"the tree policy is left out, as it takes at most {MOST_BRANCHES} outcomes"
        warnings.warn(cause, InputWarning, stacklevel=3)
        chosen.remove("tree")
    if not chosen:
        raise InputError("there is no strategy to play")
    return chosen


def _prepare(
    forecast: Forecast, chosen: Sequence[Strategy], workers: Executor, clock: Clock, gap: float
) -> dict[Strategy, Result | Policy]:
    """The plans and policies that are made before the day, in half of the time."""
    scenario, weather = forecast.scenario, forecast.weather
    calls: dict[Strategy, tuple[Any, ...]] = {
        "deterministic": (plan, (scenario,), {}),
        "robust": (plan, (forecast.lowest,), {}),
        "affine": (adapt, (scenario, weather), {"policy": "affine"}),
        "tree": (adapt, (scenario, weather), {"policy": "tree"}),
    }
    calls = {name: call for name, call in calls.items() if name in chosen}
    seconds = clock.remaining / 2 * min(1.0, workers.workers / max(len(calls), 1))
    jobs = [
        workers.submit(stage, *arguments, **choices, gap=gap, time_limit=seconds, stop=lambda: clock.expired)
        for stage, arguments, choices in calls.values()
    ]
    return dict(zip(calls, _results(jobs), strict=True))


def _results(jobs: Sequence[Job[Any]]) -> list[Any]:
    try:
        return [job.result() for job in jobs]
    finally:
        for job in jobs:
            job.kill()


def _trimmed(made: Result | Policy) -> Plan | Policy:
    """No more than a worker needs."""
    return made.plan if isinstance(made, Result) else replace(made, sheets={})


@dataclass(frozen=True)
class _Player:
    scenario: Scenario
    strategies: Sequence[Strategy]
    made: Mapping[Strategy, Plan | Policy]
    gap: float

    def play(self, number: int, outcome: Outcome, seconds: float, stop: ShouldStop) -> tuple[list[Trial], bool]:
        """A trial of each strategy in one outcome, and whether every solve had the time that it needed."""
        clock, day = Clock(seconds, stop=stop), self.scenario.with_capacities(outcome.capacities)
        flown: dict[Strategy, Plan] = {}
        finished = True
        for done, strategy in enumerate(self.strategies):
            part = clock.part(clock.remaining / min(3, len(self.strategies) - done))
            flown[strategy] = Plan(day, self._fly(strategy, day, list(flown.values()), part).delays)
            finished &= not part.expired
        return [_trial(strategy, number, outcome, plan) for strategy, plan in flown.items()], finished

    def _fly(self, strategy: Strategy, day: Scenario, others: list[Plan], clock: Clock) -> Plan:
        made, rough = self.made.get(strategy), max(self.gap, _REVISION_GAP)
        control: dict[str, Any] = {"time_limit": clock.remaining, "stop": lambda: clock.interrupted}
        if isinstance(made, Policy):
            end = max(marks[-1] for marks in day.marks.values()) + day.max_delay + 1
            return observe(made, day.capacities, day.time(end), gap=rough, **control).plan
        if made is None:
            start = min((other for other in others if not overloads(other)), key=lambda plan: plan.cost, default=None)
            return plan(day, start=start, gap=self.gap, **control).plan
        return protract(made, day.capacities, clock, rough) if strategy == "deterministic" else made


def _trial(strategy: Strategy, number: int, outcome: Outcome, flown: Plan) -> Trial:
    """The figures of an audited plan. Only the deterministic one may be over capacity."""
    if strategy != "deterministic":
        audit(flown)
    elif broken := flight_violations(flown):
        raise AuditError("\n".join(broken))
    return Trial(
        strategy, number, outcome.name, outcome.probability, *disruption(flown), sum(overloads(flown).values())
    )
