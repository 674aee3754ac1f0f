"""What a metric measures is what the solver minimises."""

import pytest

from fairsky.plugins.registry import registry
from fairsky.testing import check_fairness_metric
from tests.sabotage import rows_dropped, without_shrinking
from tests.theorems.examples import scaled


@pytest.mark.parametrize("name", [entry.name for entry in registry().installed("fairness metric")])
def test_measure_equals_formulate_and_queues_at_any_plan(name):
    check_fairness_metric(name, examples=scaled(40))


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("reversal", "reversal"),
        ("overtaking", "overtake"),
        ("sector-reversal", "reversal"),
        ("sector-overtaking", "overtake"),
        ("airline-delay", "cost_above_mean"),
        ("airline-delay", "cost_below_mean"),
        ("airline-reversal", "reversal"),
        ("airline-reversal", "no_false_reversal"),
    ],
)
def test_the_contract_fails_without_a_family_of_rows(name, family):
    with rows_dropped(family), without_shrinking(), pytest.raises(AssertionError, match="but formulate gives"):
        check_fairness_metric(name)
