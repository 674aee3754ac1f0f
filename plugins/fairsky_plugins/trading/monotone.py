"""Trading in the monotone variables (thesis section 3.4)."""

from fairsky.plugins import Expr, Market, Model


class Monotone:
    """One variable per offer, tied directly to the landings of its two flights."""

    name = "monotone"

    def formulate(self, model: Model, market: Market) -> Expr:
        """`o <= w[down, limit]`, `o <= w[up, limit]`, `sum(o) <= 1`, `w[slot] - w[slot - 1] >= 1 - sum(o)` (3.2)."""
        flights = market.flights
        executed = model.variables("executed", len(market), upper=1, integer=True)
        traded = market.per_flight(executed)
        stays = model.landed(flights, market.slot) - model.landed(flights, market.slot - 1)
        model.require(executed <= model.landed(flights[market.down], market.down_latest), "down_limit")
        model.require(executed <= model.landed(flights[market.up], market.up_latest), "up_limit")
        model.require(traded <= 1, "one_offer")
        model.require(stays >= 1 - traded, "default")
        return executed
