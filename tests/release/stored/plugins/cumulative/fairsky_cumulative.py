import numpy as np

from fairsky.plugins import hookimpl


class CumulativeModel:
    """A flight has landed by a period if any of its offers with a limit up to then is executed."""

    name = "cumulative"

    def formulate(self, model, market):
        executed = model.variables("executed", len(market), upper=1, integer=True)
        stays = 1 - market.per_flight(executed)
        model.require(stays >= 0, "one_offer")
        in_slot = model.landed(market.flights, market.slot) - model.landed(market.flights, market.slot - 1)
        model.require(in_slot >= stays, "default")

        # Each offer has two sides, and each side a flight and a limit.
        offer = np.tile(np.arange(len(market)), 2)
        flight = np.append(market.down, market.up)
        limit = np.append(market.down_latest, market.up_latest)
        side, other = np.nonzero((flight[:, None] == flight) & (limit[:, None] >= limit))
        due = executed[offer[other]].sum_by(side, len(flight)) + stays[flight] * (limit >= market.slot[flight])
        model.require(due <= model.landed(market.flights[flight], limit), "limit")
        return executed


@hookimpl
def fairsky_trading_models():
    return [CumulativeModel()]
