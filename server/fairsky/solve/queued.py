"""A metric that is nothing but its queues."""

from dataclasses import dataclass

from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope
from fairsky.domain.results.figures import Passage, disorder
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.pairs import Pairs, overtaking_variables, reversal_variables
from fairsky.plugins.fairness import Queues


@dataclass(frozen=True, eq=False)
class Queued:
    """The disorder in some `fixed` queues, whatever the scope. Their marks are those of one network."""

    name: str
    fixed: Queues

    def measure(self, plan: Plan, scope: Scope) -> float:
        """The figure of a plan."""
        marks = plan.scenario.marks
        due = [period for periods in marks.values() for period in periods]
        late = [delay for name, periods in marks.items() for delay in plan.delays[name] or [None] * len(periods)]
        queues: dict[int, list[Passage]] = {}
        for mark, queue in zip(self.fixed.marks.tolist(), self.fixed.queue.tolist(), strict=True):
            if (delay := late[mark]) is not None:
                queues.setdefault(queue, []).append(Passage(due[mark], due[mark] + delay, ""))
        reversals, periods = disorder(queues.values())
        return self.fixed.per_reversal * reversals + self.fixed.per_period * periods

    def formulate(self, model: Model, scope: Scope) -> Expr:
        """The figure as an expression."""
        pairs, figure = Pairs.reversible(model, self.fixed.marks, self.fixed.queue), Expr.of(0.0)
        if self.fixed.per_reversal:
            figure += self.fixed.per_reversal * reversal_variables(model, pairs).sum()
        if self.fixed.per_period:
            figure += self.fixed.per_period * overtaking_variables(model, pairs).sum()
        return figure

    def queues(self, network: Network, scope: Scope) -> Queues:
        """The queues."""
        return self.fixed
