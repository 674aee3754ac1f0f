"""All that a plugin needs to import."""

from fairsky.domain.day.weather import Outcome
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope
from fairsky.model.expression import Expr
from fairsky.model.linear import LinearProgram
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.polyhedron import Polyhedron
from fairsky.plugins.fairness import FairnessMetric, Queues
from fairsky.plugins.hooks import hookimpl
from fairsky.plugins.trading import Market, TradingModel
from fairsky.plugins.uncertainty import ListedSet, NarrowingSet, UncertaintyKind, UncertaintySet

__all__ = [
    "Expr",
    "FairnessMetric",
    "LinearProgram",
    "ListedSet",
    "Market",
    "Model",
    "NarrowingSet",
    "Network",
    "Outcome",
    "Plan",
    "Polyhedron",
    "Queues",
    "Scope",
    "TradingModel",
    "UncertaintyKind",
    "UncertaintySet",
    "hookimpl",
]
