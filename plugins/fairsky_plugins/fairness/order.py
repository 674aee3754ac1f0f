"""Metrics that keep flights in their scheduled order (thesis sections 2.2, 2.3 and 2.6)."""

import warnings

from fairsky import InputWarning
from fairsky.plugins import Expr, Model, Network, Order, Plan, Queues, Scope


class _OrderMetric:
    name: str
    in_sectors = False

    def _order(self, scope: Scope) -> Order:
        return Order(scope, in_sectors=self.in_sectors)

    def _warn_if_idle(self, scope: Scope) -> None:
        if self.in_sectors and not scope.sectors:
            flags = "--fair-sectors CODES or --fair-sectors all"
            message = f"{self.name} has no effect until sectors are chosen, with {flags}"
            warnings.warn(message, InputWarning, stacklevel=2)


class Reversal(_OrderMetric):
    """Pairs of flights that land in the opposite of their scheduled order."""

    name = "reversal"

    def measure(self, plan: Plan, scope: Scope) -> float:
        return sum(reversal.pairs for reversal in self._order(scope).reversals(plan))

    def formulate(self, model: Model, scope: Scope) -> Expr:
        return self._order(scope).count_reversals(model)

    def queues(self, network: Network, scope: Scope) -> Queues:
        self._warn_if_idle(scope)
        return self._order(scope).queues(network, per_reversal=1)


class Overtaking(_OrderMetric):
    """Periods by which flights land ahead of those scheduled before them."""

    name = "overtaking"

    def measure(self, plan: Plan, scope: Scope) -> float:
        return sum(reversal.pairs * reversal.periods for reversal in self._order(scope).reversals(plan))

    def formulate(self, model: Model, scope: Scope) -> Expr:
        return self._order(scope).count_overtaking(model)

    def queues(self, network: Network, scope: Scope) -> Queues:
        self._warn_if_idle(scope)
        return self._order(scope).queues(network, per_period=1)


class SectorReversal(Reversal):
    """Pairs of flights that enter a sector in the opposite of their scheduled order."""

    name = "sector-reversal"
    in_sectors = True


class SectorOvertaking(Overtaking):
    """Periods by which flights enter a sector ahead of those scheduled before them."""

    name = "sector-overtaking"
    in_sectors = True
