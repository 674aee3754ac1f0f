"""Metrics that keep flights in their scheduled order (thesis sections 2.2, 2.3 and 2.6)."""

import warnings

from fairsky.domain.errors import InputWarning
from fairsky.domain.results.figures import disorder, entries, landings
from fairsky.model.pairs import Pairs, entry_queues, landing_queues, overtaking_variables, reversal_variables
from fairsky.plugins import Expr, Model, Network, Plan, Queues, Scope


class Reversal:
    """Pairs of flights that land in the opposite of their scheduled order."""

    name = "reversal"

    def measure(self, plan: Plan, scope: Scope) -> float:
        return disorder(landings(plan, scope))[0]

    def formulate(self, model: Model, scope: Scope) -> Expr:
        return reversal_variables(model, Pairs.reversible(model, *landing_queues(model.network, scope))).sum()

    def queues(self, network: Network, scope: Scope) -> Queues:
        return Queues(*landing_queues(network, scope), per_reversal=1, per_period=0)


class Overtaking:
    """Periods by which flights land ahead of those scheduled before them."""

    name = "overtaking"

    def measure(self, plan: Plan, scope: Scope) -> float:
        return disorder(landings(plan, scope))[1]

    def formulate(self, model: Model, scope: Scope) -> Expr:
        return overtaking_variables(model, Pairs.reversible(model, *landing_queues(model.network, scope))).sum()

    def queues(self, network: Network, scope: Scope) -> Queues:
        return Queues(*landing_queues(network, scope), per_reversal=0, per_period=1)


class SectorReversal:
    """Pairs of flights that enter a sector in the opposite of their scheduled order."""

    name = "sector-reversal"

    def measure(self, plan: Plan, scope: Scope) -> float:
        return disorder(entries(plan, scope))[0]

    def formulate(self, model: Model, scope: Scope) -> Expr:
        return reversal_variables(model, Pairs.reversible(model, *entry_queues(model.network, scope))).sum()

    def queues(self, network: Network, scope: Scope) -> Queues:
        _warn_without_sectors(self.name, scope)
        return Queues(*entry_queues(network, scope), per_reversal=1, per_period=0)


class SectorOvertaking:
    """Periods by which flights enter a sector ahead of those scheduled before them."""

    name = "sector-overtaking"

    def measure(self, plan: Plan, scope: Scope) -> float:
        return disorder(entries(plan, scope))[1]

    def formulate(self, model: Model, scope: Scope) -> Expr:
        return overtaking_variables(model, Pairs.reversible(model, *entry_queues(model.network, scope))).sum()

    def queues(self, network: Network, scope: Scope) -> Queues:
        _warn_without_sectors(self.name, scope)
        return Queues(*entry_queues(network, scope), per_reversal=0, per_period=1)


def _warn_without_sectors(name: str, scope: Scope) -> None:
    if not scope.sectors:
        message = f"{name} has no effect until sectors are chosen, with --fair-sectors CODES or --fair-sectors all"
        warnings.warn(message, InputWarning, stacklevel=2)
