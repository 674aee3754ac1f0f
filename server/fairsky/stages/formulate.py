"""Stage I as an integer program, unsolved, to study or to hand to another solver."""

from collections.abc import Iterable, Mapping

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Weather
from fairsky.domain.plan.settings import Scope, Settings
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.plugins.forecast import Forecast
from fairsky.plugins.terms import fairness_terms
from fairsky.solve.problem import Problem
from fairsky.stages.allocate import restricted


def formulate(
    scenario: Scenario,
    weather: Weather | None = None,
    *,
    fairness: Mapping[str, float] | None = None,
    fair_airports: int | Iterable[str] | None = None,
    fair_sectors: Iterable[str] = (),
    cuts: Iterable[str] = (),
    connections: bool = True,
) -> Model:
    """The whole integer program whose optimum `plan` seeks, or with `weather` `robust`, under the same arguments."""
    settings = Settings(fairness or {}, Scope.choose(scenario, fair_airports, fair_sectors), connections)
    scenario = restricted(scenario, cuts, connections)
    network = Network(Forecast(weather, scenario).lowest if weather else scenario)
    return Problem(Window.whole(network), fairness_terms(settings)).model()
