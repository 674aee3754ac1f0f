"""A whole fairness metric: install this folder, then plan with `--fairness worst-airline=10000`."""

from fairsky.plugins import Expr, FairnessMetric, Model, Plan, Scope, hookimpl


class WorstAirline:
    """The highest cost per flight among the airlines."""

    name = "worst-airline"

    def measure(self, plan: Plan, scope: Scope) -> float:
        """The figure of a finished plan."""
        return max(plan.airline_costs().values())

    def formulate(self, model: Model, scope: Scope) -> Expr:
        """The same figure for the solver: the least number that no airline's cost per flight passes."""
        worst = model.variables("worst")
        for flights in model.scenario.by_airline.values():
            model.require(model.cost(flights).sum() <= len(flights) * worst, "no_airline_is_worse")
        return worst


@hookimpl
def fairsky_fairness_metrics() -> list[FairnessMetric]:
    """Offer the metric to fairsky."""
    return [WorstAirline()]
