"""All that a plugin needs to import."""

from fairsky.domain.day.capacity import share_of
from fairsky.domain.day.codes import Spelling
from fairsky.domain.day.weather import FOREVER, Outcome
from fairsky.domain.errors import Fault, suggestion
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope
from fairsky.model.expression import Expr
from fairsky.model.linear import LinearProgram
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.polyhedron import Polyhedron
from fairsky.plugins.fairness import FairnessMetric, Queues
from fairsky.plugins.hooks import hookimpl
from fairsky.plugins.order import Order
from fairsky.plugins.trading import Market, TradingModel
from fairsky.plugins.uncertainty import ListedSet, NarrowingSet, UncertaintyKind, UncertaintySet

__all__ = [
    "FOREVER",
    "Expr",
    "FairnessMetric",
    "Fault",
    "LinearProgram",
    "ListedSet",
    "Market",
    "Model",
    "NarrowingSet",
    "Network",
    "Order",
    "Outcome",
    "Plan",
    "Polyhedron",
    "Queues",
    "Scope",
    "Spelling",
    "TradingModel",
    "UncertaintyKind",
    "UncertaintySet",
    "hookimpl",
    "share_of",
    "suggestion",
]
