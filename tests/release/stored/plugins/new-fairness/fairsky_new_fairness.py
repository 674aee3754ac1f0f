"""The fairness metric new-fairness. Change `measure` and `formulate` together: the test says whether they agree."""

from fairsky.plugins import Expr, FairnessMetric, Model, Plan, Scope, hookimpl


class NewFairnessMetric:
    """The longest arrival delay of any flight, in periods."""

    name = "new-fairness"

    def measure(self, plan: Plan, scope: Scope) -> float:
        """The figure of a plan, 0 or more. A flight's delays run from take-off to landing, or are None if cancelled."""
        return max((delays[-1] for delays in plan.delays.values() if delays), default=0)

    def formulate(self, model: Model, scope: Scope) -> Expr:
        """An expression whose least value, at any plan, is `measure`."""
        longest = model.variables("longest", upper=model.scenario.max_delay)
        model.require(model.arrival_delay(model.scenario.flights) <= longest, "no_delay_is_longer")
        return longest


@hookimpl
def fairsky_fairness_metrics() -> list[FairnessMetric]:
    """Offer the metric to fairsky."""
    return [NewFairnessMetric()]
