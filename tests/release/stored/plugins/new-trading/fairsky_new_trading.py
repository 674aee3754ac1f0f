"""The trading model new-trading. Change `formulate`: the test says whether it still allows exactly the right trades."""

from fairsky.plugins import Expr, Market, Model, TradingModel, hookimpl


class NewTradingTrading:
    """A variable for each offer, and one for each flight that keeps its slot."""

    name = "new-trading"

    def formulate(self, model: Model, market: Market) -> Expr:
        """An expression that is 1 for each executed offer. fairsky adds capacities, connections and the objective."""
        executed = model.variables("executed", len(market), upper=1, integer=True)
        kept = model.variables("kept", len(market.flights), upper=1)
        model.require(kept + market.per_flight(executed) == 1, "kept_or_traded_once")
        model.require(kept <= model.landed(market.flights, market.slot), "kept_no_later")
        model.require(kept <= 1 - model.landed(market.flights, market.slot - 1), "kept_no_earlier")
        for side, latest in (market.down, market.down_latest), (market.up, market.up_latest):
            model.require(executed <= model.landed(market.flights[side], latest), "limit")
        return executed


@hookimpl
def fairsky_trading_models() -> list[TradingModel]:
    """Offer the model to fairsky."""
    return [NewTradingTrading()]
