"""The core's side of a fairness metric."""

import math
from typing import NamedTuple

import numpy as np

from fairsky.domain.errors import InputError, PluginError
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope, Settings
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.network import Network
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
