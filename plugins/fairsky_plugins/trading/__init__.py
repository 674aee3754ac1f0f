"""The trading models of thesis chapter 3."""

from fairsky.plugins import TradingModel, hookimpl
from fairsky_plugins.trading.monotone import Monotone
from fairsky_plugins.trading.vossen_ball import VossenBall


@hookimpl
def fairsky_trading_models() -> list[TradingModel]:
    """Offer the two built-in models."""
    return [VossenBall(), Monotone()]
