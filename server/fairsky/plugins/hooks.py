"""The three hooks. A package offers plugins from a module named in its `fairsky` entry-point group."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from fairsky.plugins.fairness import FairnessMetric
    from fairsky.plugins.trading import TradingModel
    from fairsky.plugins.uncertainty import UncertaintyKind

hookspec = pluggy.HookspecMarker("fairsky")
hookimpl = pluggy.HookimplMarker("fairsky")


@hookspec
def fairsky_fairness_metrics() -> Iterable["FairnessMetric"]:
    """Offer fairness metrics."""
    raise NotImplementedError


@hookspec
def fairsky_trading_models() -> Iterable["TradingModel"]:
    """Offer trading models."""
    raise NotImplementedError


@hookspec
def fairsky_uncertainty_sets() -> Iterable["UncertaintyKind"]:
    """Offer kinds of uncertainty set."""
    raise NotImplementedError
