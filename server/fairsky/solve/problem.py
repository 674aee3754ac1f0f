"""What a Stage I solve minimises, and over which plans."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fairsky.domain.errors import InputError, PluginError
from fairsky.domain.plan import Plan
from fairsky.domain.settings import Scope, Settings
from fairsky.model.arrays import Floats, Ints
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.plugins.fairness import FairnessMetric, OrderMetric, Queues
from fairsky.plugins.registry import blame, registry


class Term(NamedTuple):
    """A fairness metric in the objective."""

    metric: FairnessMetric
    weight: float
    scope: Scope

    def measure(self, plan: Plan) -> float:
        """The metric's figure, before its weight."""
        with blame("fairness metric", self.metric.name):
            figure = float(self.metric.measure(plan, self.scope))
        if not math.isfinite(figure):
            raise PluginError(f"the fairness metric {self.metric.name} measured {figure}")
        return figure

    @property
    def counts_order(self) -> bool:
        """Whether the metric has `queues`."""
        return isinstance(self.metric, OrderMetric)

    def queues(self, network: Network) -> Queues | None:
        """The queues whose disorder is the metric, if it has any."""
        with blame("fairness metric", self.metric.name):
            return self.metric.queues(network, self.scope) if isinstance(self.metric, OrderMetric) else None

    def formulate(self, model: Model) -> Expr:
        """The metric's expression, before its weight."""
        with blame("fairness metric", self.metric.name):
            figure = Expr.of(self.metric.formulate(model, self.scope)).sum()
        if not (np.isfinite(figure.constant).all() and np.isfinite(figure.coefficients).all()):
            raise PluginError(f"the fairness metric {self.metric.name} must formulate itself as a finite expression")
        return figure


def fairness_terms(settings: Settings) -> tuple[Term, ...]:
    """The installed metrics that the settings give a weight above zero."""
    terms = []
    for name, weight in settings.fairness.items():
        metric = registry().get("fairness metric", name)
        if not 0 <= weight < math.inf:
            raise InputError(f"the weight of {name} must be a number, 0 or more, not {weight}")
        terms.append(Term(metric, weight, settings.scope))
    return tuple(term for term in terms if term.weight)


@dataclass(frozen=True)
class Problem:
    """Minimise cost plus the fairness `terms` over the plans of `window`.

    `surcharge` is shaped like the network's `cost`, and adds to the objective without being part of any flight's cost.
    """

    window: Window
    terms: tuple[Term, ...] = ()
    surcharge: Floats | None = None

    @property
    def network(self) -> Network:
        """The network that the window is on."""
        return self.window.network

    @property
    def table(self) -> Floats:
        """What each delay at each mark adds to the objective, fairness aside."""
        return self.network.cost if self.surcharge is None else self.network.cost + self.surcharge

    @property
    def unit(self) -> float:
        """What a period of ground delay typically costs, which sets the scale of prices and temperatures."""
        network = self.network
        costs = network.cost[network.takeoff, 1] + network.cost[network.landing, 1]
        return float(np.median(costs[costs > 0])) if (costs > 0).any() else 1.0

    def admits(self, timing: Ints) -> bool:
        """Whether a timing lies in the window and keeps to all routes, connections and capacities."""
        network = self.network
        leaves, lands = timing[network.takeoff], timing[network.landing]
        inbound = lands[network.previous]
        ready = np.where(inbound == network.cancelled, inbound, np.minimum(inbound - network.slack, network.cancelled))
        return bool(
            self.window.holds(timing)
            and np.all((np.diff(timing) >= 0) | (np.diff(network.flight) > 0))
            and np.all((leaves == network.cancelled) == (lands == network.cancelled))
            and np.all((network.previous < 0) | (leaves >= ready))
            and np.all(network.load(timing) <= network.capacity)
        )

    def objective(self, timing: Ints) -> float:
        """The objective of a timing."""
        total = float(self.table[np.arange(len(timing)), timing].sum())
        if self.terms:
            plan = Plan(self.network.scenario, self.network.delays(timing))
            total += sum(term.weight * term.measure(plan) for term in self.terms)
        return total

    def model(self, window: Window | None = None) -> Model:
        """The integer program, whole or for a smaller window."""
        model = Model(window or self.window)
        if self.surcharge is not None:
            model.objective += model.priced(self.surcharge).sum()
        for term in self.terms:
            model.objective += term.weight * term.formulate(model)
        return model
