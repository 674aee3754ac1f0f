"""A stage as a formulation, unsolved, to study or to hand to another solver."""

from collections.abc import Iterable, Mapping

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Weather
from fairsky.domain.plan.offer import Objective, Offer
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope, Settings
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.plugins.forecast import Forecast
from fairsky.plugins.terms import fairness_terms
from fairsky.plugins.trading import TradingModel
from fairsky.solve.problem import Problem
from fairsky.solve.trading.formulation import TradeModel
from fairsky.steps.situation import as_it_stands, restricted
from fairsky.steps.trading import DEFAULT_MODEL, trading_round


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
    """The whole formulation whose optimum `plan` seeks, or with `weather` `robust`, under the same arguments."""
    settings = Settings(fairness or {}, Scope.choose(scenario, fair_airports, fair_sectors), connections)
    scenario = restricted(scenario, cuts, connections)
    network = Network(Forecast(weather, scenario).lowest if weather else scenario)
    return Problem(Window.whole(network), fairness_terms(settings)).model()


def formulate_trading(
    plan: Plan, offers: Iterable[Offer], model: str | TradingModel = DEFAULT_MODEL, objective: Objective = "most"
) -> TradeModel:
    """The formulation of `trade`, which minimises minus the score."""
    round_ = trading_round(as_it_stands(plan).plan, tuple(offers), model, objective, 0.5, None, "trajectory")
    formulation = TradeModel(round_, round_.book.whole)
    formulation.objective = -formulation.score
    return formulation
