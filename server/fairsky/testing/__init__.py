"""The researcher's kit: Hypothesis strategies, a brute-force optimum, and checks of plugins and formulations."""

from fairsky.testing.enumeration import brute_force
from fairsky.testing.fairness import check_fairness_metric
from fairsky.testing.formulations import contains, equivalent, is_integral
from fairsky.testing.strategies import plans, scenarios
from fairsky.testing.trading import check_trading_model, offers
from fairsky.testing.weather import check_uncertainty_set, fronts

__all__ = [
    "brute_force",
    "check_fairness_metric",
    "check_trading_model",
    "check_uncertainty_set",
    "contains",
    "equivalent",
    "fronts",
    "is_integral",
    "offers",
    "plans",
    "scenarios",
]
