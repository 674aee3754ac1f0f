"""What a trading model is."""

from dataclasses import dataclass
from typing import Protocol

from fairsky.model.arrays import Ints
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model


@dataclass(frozen=True)
class Market:
    """The offers to decide on, as arrays. `len(market)` is their number.

    Per flight that is in some offer: `flights` (its number in the model) and `slot` (the period in which it lands now).
    Per offer: `down` and `up` (positions in `flights`), and the periods `down_latest` and `up_latest`.
    """

    flights: Ints
    slot: Ints
    down: Ints
    down_latest: Ints
    up: Ints
    up_latest: Ints

    def __len__(self) -> int:
        return len(self.down)

    def per_flight(self, per_offer: Expr) -> Expr:
        """For each of `flights`, the sum over the offers that it is in."""
        return per_offer.sum_by(self.down, len(self.flights)) + per_offer.sum_by(self.up, len(self.flights))


class TradingModel(Protocol):
    """A formulation of which offers can run together, and of where their flights may then land."""

    @property
    def name(self) -> str:
        """The name that users choose it by."""

    def formulate(self, model: Model, market: Market) -> Expr:
        """Add variables and rows to `model`, and return an expression that is 1 for each executed offer, else 0.

        The rows must say that an executed offer meets both limits, that a flight is in at most one, and that a flight
        in none lands in its slot. Capacities, connections, the rest of each trajectory and the objective are fairsky's.
        It is called for many markets, most of which hold only a part of the offers.
        """
