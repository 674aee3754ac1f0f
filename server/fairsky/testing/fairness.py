"""The contract of a fairness metric."""

import math
import warnings
from itertools import permutations

from hypothesis import given
from hypothesis import strategies as st

from fairsky.domain.errors import InputWarning
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.plugins.fairness import FairnessMetric, OrderMetric
from fairsky.solve.highs import solve_highs
from fairsky.testing.contract import contract_settings, named_plugin
from fairsky.testing.strategies import plans, scenarios, scopes, windows

__tracebackhide__ = True  # has pytest show the plugin's lines and not ours


class _Example:
    """Not a dataclass, which Hypothesis would print field by field beneath the strategies' own notes."""

    def __init__(self, draw: st.DrawFn) -> None:
        roomy = scenarios(max_flights=8, max_delay=4, capacities=False)  # leaves room for many reversals
        self.plan = draw(plans(roomy | scenarios()))
        self.scope, self.window = draw(scopes(self.plan.scenario)), draw(windows(self.plan))

    def __repr__(self) -> str:
        return "described_above"


@st.composite
def _examples(draw: st.DrawFn) -> _Example:
    return _Example(draw)


def check_fairness_metric(metric: FairnessMetric | str, *, examples: int = 100) -> None:
    """Raise `AssertionError`, with the smallest example found, unless a metric or an installed name keeps its contract.

    At any plan, `measure` is a number, 0 or more. It equals the least value of `formulate`, whichever flights the model
    holds fixed, and the disorder of `queues` if the metric has them.
    """
    plugin: FairnessMetric = named_plugin("fairness metric", metric, "measure", "formulate")

    @contract_settings(examples)
    @given(_examples())
    def contract(example: _Example) -> None:
        plan, scope = example.plan, example.scope
        figure = float(plugin.measure(plan, scope))
        if not 0 <= figure < math.inf:
            raise AssertionError(f"{plugin.name}: measure gives {figure}, which is not a number, 0 or more")
        _agree(plugin, "formulate", _formulated(plugin, plan, scope, example.window), figure)
        if isinstance(plugin, OrderMetric):
            _agree(plugin, "queues", _queued(plugin, plan, scope), figure)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        contract()


def _agree(metric: FairnessMetric, method: str, value: float, figure: float) -> None:
    if not math.isclose(value, figure, rel_tol=1e-6, abs_tol=1e-5):
        raise AssertionError(f"{metric.name}: measure gives {figure:g}, but {method} gives {value:g}")


def _formulated(metric: FairnessMetric, plan: Plan, scope: Scope, window: Window) -> float:
    model = Model(window)
    cost = model.objective
    expression = metric.formulate(model, scope)
    if expression is None or model.objective is not cost:
        raise AssertionError(f"{metric.name}: formulate must return its expression, and leave the objective alone")
    model.objective = Expr.of(expression).sum()
    solution = solve_highs(model.compile().fixed(model.encode(window.network.timing(plan.delays))))
    if solution is None:
        raise AssertionError(f"{metric.name}: formulate forbids this plan, or has no least value at it")
    return float(model.objective.value(solution)[0])


def _queued(metric: OrderMetric, plan: Plan, scope: Scope) -> float:
    network = Network(plan.scenario)
    queues, timing = metric.queues(network, scope), network.timing(plan.delays)
    due, planned = network.due, network.due + timing
    flown = [entry for entry in zip(queues.marks, queues.queue, strict=True) if timing[entry[0]] < network.cancelled]
    return sum(
        queues.per_reversal + queues.per_period * float(planned[first] - planned[second])
        for (first, queue), (second, other) in permutations(flown, 2)
        if queue == other and due[first] < due[second] and planned[second] < planned[first]
    )
