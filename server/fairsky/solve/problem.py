"""What a Stage I solve minimises, and over which plans."""

from dataclasses import dataclass, field

import numpy as np

from fairsky.domain.plan.plan import Plan
from fairsky.model.arrays import Floats, Ints
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.precedence import NO_PRECEDENCES, Precedences
from fairsky.model.window import Window
from fairsky.plugins.terms import Term


@dataclass(frozen=True)
class Problem:
    """Minimise cost plus the fairness `terms` over the plans of `window` that keep the `precedences`.

    `surcharge` is shaped like the network's `cost`, and adds to the objective without being part of any flight's cost.
    """

    window: Window
    terms: tuple[Term, ...] = ()
    surcharge: Floats | None = None
    precedences: Precedences = field(default_factory=lambda: NO_PRECEDENCES)

    @property
    def network(self) -> Network:
        """The network that the window is on."""
        return self.window.network

    @property
    def table(self) -> Floats:
        """What each delay at each mark adds to the objective, fairness aside."""
        return self.network.cost if self.surcharge is None else self.network.cost + self.surcharge

    @property
    def unit(self) -> float:
        """What a period of ground delay typically costs, which sets the scale of prices and temperatures."""
        costs = self.network.period_costs()
        return float(np.median(costs[costs > 0])) if (costs > 0).any() else 1.0

    def admits(self, timing: Ints) -> bool:
        """Whether a timing lies in the window and keeps to all routes, connections, precedences and capacities."""
        network = self.network
        leaves, lands = timing[network.takeoff], timing[network.landing]
        inbound = lands[network.previous]
        ready = np.where(inbound == network.cancelled, inbound, np.minimum(inbound - network.slack, network.cancelled))
        return bool(
            self.window.holds(timing)
            and np.all((np.diff(timing) >= 0) | (np.diff(network.flight) > 0))
            and np.all((leaves == network.cancelled) == (lands == network.cancelled))
            and np.all((network.previous < 0) | (leaves >= ready))
            and not self.precedences.crossed(network, timing).any()
            and np.all(network.load(timing) <= network.capacity)
        )

    def objective(self, timing: Ints) -> float:
        """The objective of a timing."""
        total = float(self.table[np.arange(len(timing)), timing].sum())
        if self.terms:
            plan = Plan(self.network.scenario, self.network.delays(timing))
            total += sum(term.weight * term.measure(plan) for term in self.terms)
        return total

    def model(self, window: Window | None = None) -> Model:
        """The formulation, whole or for a smaller window."""
        model = Model(window or self.window)
        if self.precedences.size:
            self.precedences.require(model)
        if self.surcharge is not None:
            model.objective += model.priced(self.surcharge).sum()
        for term in self.terms:
            model.objective += term.weight * term.formulate(model)
        return model
