"""Stage I: the first plan of the day."""

from collections.abc import Iterable, Mapping

from fairsky.domain.cut import Cut
from fairsky.domain.figures import airline_figures, figures
from fairsky.domain.plan import Plan
from fairsky.domain.result import Result
from fairsky.domain.scenario import Scenario
from fairsky.domain.settings import Scope, Settings
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.solve.engine import Method, solve
from fairsky.solve.problem import Problem, fairness_terms
from fairsky.solve.rbs import ration_by_schedule
from fairsky.stages.conclude import conclude


def plan(
    scenario: Scenario,
    *,
    fairness: Mapping[str, float] | None = None,
    fair_airports: int | Iterable[str] | None = None,
    fair_sectors: Iterable[str] = (),
    cuts: Iterable[str] = (),
    connections: bool = True,
    method: Method = "auto",
    gap: float = 0.001,
    time_limit: float = 60.0,
    start: Plan | None = None,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
) -> Result:
    """The plan with the least cost plus weighted unfairness that can be found, with a proven bound.

    `fairness` gives metrics their weights by name. Order counts at `fair_airports` (codes, or a number of the
    busiest; by default all) and in `fair_sectors`. Each of `cuts` is a restriction like "ORD:arrival=60%@18:00/4h".
    The solve ends at `gap`, after `time_limit` seconds, on Ctrl-C or once `stop()` is true, with the best plan so
    far. That is never worse than network RBS, nor than `start` if it fits.
    """
    clock = Clock(time_limit, progress, stop)
    settings = Settings(fairness or {}, Scope.choose(scenario, fair_airports, fair_sectors), connections)
    scenario = restricted(scenario, cuts, connections)
    network = Network(scenario)
    problem = Problem(Window.whole(network), fairness_terms(settings))
    rationed = ration_by_schedule(problem.window)
    baseline = Plan(scenario, network.delays(rationed), settings)
    details = {"rbs": {**figures(baseline), "airlines": airline_figures(baseline)}}
    starts = [rationed]
    if start is not None and start.scenario.marks == scenario.marks:
        starts.append(network.timing(start.delays))
    solution = solve(problem, clock, gap=gap, method=method, starts=starts)
    made = Plan(scenario, network.delays(solution.timing), settings).with_slots()
    return conclude(made, clock, solution.status, bound=solution.bound, details=details)


def rbs(
    scenario: Scenario,
    *,
    fair_airports: int | Iterable[str] | None = None,
    fair_sectors: Iterable[str] = (),
    cuts: Iterable[str] = (),
    connections: bool = True,
) -> Result:
    """Network ration-by-schedule, the stand-in for today's practice. The arguments are those of `plan`."""
    clock = Clock()
    settings = Settings({}, Scope.choose(scenario, fair_airports, fair_sectors), connections)
    network = Network(restricted(scenario, cuts, connections))
    delays = network.delays(ration_by_schedule(Window.whole(network)))
    return conclude(Plan(network.scenario, delays, settings).with_slots(), clock)


def restricted(scenario: Scenario, cuts: Iterable[str], connections: bool = True) -> Scenario:
    """The scenario under some cuts, and without its aircraft connections if so asked."""
    for text in [cuts] if isinstance(cuts, str) else cuts:
        scenario = Cut.parse(text, scenario).apply(scenario)
    return scenario if connections else scenario.without_connections()
