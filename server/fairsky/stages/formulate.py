"""Stage I as an integer program, unsolved, to study or to hand to another solver."""

from collections.abc import Iterable, Mapping

from fairsky.domain.scenario import Scenario
from fairsky.domain.settings import Scope, Settings
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.solve.problem import Problem, fairness_terms
from fairsky.stages.allocate import restricted


def formulate(
    scenario: Scenario,
    *,
    fairness: Mapping[str, float] | None = None,
    fair_airports: int | Iterable[str] | None = None,
    fair_sectors: Iterable[str] = (),
    cuts: Iterable[str] = (),
    connections: bool = True,
) -> Model:
    """The whole integer program whose optimum `plan` seeks under the same arguments."""
    settings = Settings(fairness or {}, Scope.choose(scenario, fair_airports, fair_sectors), connections)
    network = Network(restricted(scenario, cuts, connections))
    return Problem(Window.whole(network), fairness_terms(settings)).model()
