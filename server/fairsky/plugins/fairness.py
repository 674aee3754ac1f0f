"""What a fairness metric is."""

from typing import NamedTuple, Protocol, runtime_checkable

from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope
from fairsky.model.arrays import Ints
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.network import Network


class FairnessMetric(Protocol):
    """A figure of unfairness. A plan's objective is its cost plus a weight times this figure."""

    @property
    def name(self) -> str:
        """The name that users choose it by."""

    def measure(self, plan: Plan, scope: Scope) -> float:
        """The figure of a plan, which is never negative."""

    def formulate(self, model: Model, scope: Scope) -> Expr:
        """Add variables and rows to `model`, and return an expression whose least value at any plan is `measure`.

        It is called for many models, most of which hold nearly all flights fixed, and from several threads.
        """


class Queues(NamedTuple):
    """Marks whose order counts, with the queue that each stands in.

    Each reversed pair in a queue adds `per_reversal`, plus `per_period` times its periods of overtaking.
    """

    marks: Ints
    queue: Ints
    per_reversal: float
    per_period: float


@runtime_checkable
class OrderMetric(Protocol):
    """An optional addition to a metric that only counts disorder in queues, which makes search much faster."""

    def queues(self, network: Network, scope: Scope) -> Queues:
        """The queues whose disorder adds up to exactly `measure`."""
