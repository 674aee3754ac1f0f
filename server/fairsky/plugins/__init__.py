"""All that a plugin needs to import."""

from fairsky.domain.plan import Plan
from fairsky.domain.settings import Scope
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.plugins.fairness import FairnessMetric, Queues
from fairsky.plugins.hooks import hookimpl

__all__ = [
    "Expr",
    "FairnessMetric",
    "Model",
    "Network",
    "Plan",
    "Queues",
    "Scope",
    "hookimpl",
]
