"""The scheduled order of flights, for metrics that count how far a plan departs from it."""

from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope
from fairsky.domain.results.figures import Reversal, entries, landings, reversals
from fairsky.model.arrays import Ints
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.pairs import (
    Pairs,
    entry_queues,
    exact_reversal_variables,
    landing_queues,
    overtaking_variables,
    reversal_variables,
)
from fairsky.plugins.fairness import Queues


class Order:
    """The scheduled order of landings at a scope's airports or, `in_sectors`, of entries into its sectors."""

    def __init__(self, scope: Scope, *, in_sectors: bool = False) -> None:
        self._scope, self._in_sectors = scope, in_sectors

    def reversals(self, plan: Plan) -> list[Reversal]:
        """A plan's reversals, in groups of so many `pairs` in which a flight of `airline` went `periods` ahead."""
        passages = entries if self._in_sectors else landings
        return list(reversals(passages(plan, self._scope)))

    def queues(self, network: Network, *, per_reversal: float = 0, per_period: float = 0) -> Queues:
        """The queues of a metric that charges so much for each reversal and each period of overtaking."""
        return Queues(*self._marks(network), per_reversal, per_period)

    def count_reversals(self, model: Model) -> Expr:
        """An expression whose least value at any plan is the number of its reversals."""
        return reversal_variables(model, self._pairs(model)).sum()

    def count_overtaking(self, model: Model) -> Expr:
        """An expression whose least value at any plan is its periods of overtaking."""
        return overtaking_variables(model, self._pairs(model)).sum()

    def count_passed(self, model: Model) -> Expr:
        """For each flight, how many it goes ahead of. This is exact whether it is minimised or not."""
        network, pairs = model.network, self._pairs(model)
        return exact_reversal_variables(model, pairs).sum_by(network.flight[pairs.second], len(network.takeoff))

    def _marks(self, network: Network) -> tuple[Ints, Ints]:
        queues = entry_queues if self._in_sectors else landing_queues
        return queues(network, self._scope)

    def _pairs(self, model: Model) -> Pairs:
        return Pairs.reversible(model, *self._marks(model.network))
