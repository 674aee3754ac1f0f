"""The fairness metrics of thesis chapter 2."""

from fairsky.plugins import FairnessMetric, hookimpl
from fairsky_plugins.fairness.airline import AirlineDelay, AirlineReversal
from fairsky_plugins.fairness.order import Overtaking, Reversal, SectorOvertaking, SectorReversal


@hookimpl
def fairsky_fairness_metrics() -> list[FairnessMetric]:
    """Offer the six built-in metrics."""
    return [Reversal(), Overtaking(), AirlineDelay(), AirlineReversal(), SectorReversal(), SectorOvertaking()]
