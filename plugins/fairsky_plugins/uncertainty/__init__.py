"""The uncertainty sets of thesis chapter 4, and two more."""

from fairsky.plugins import UncertaintyKind, hookimpl
from fairsky_plugins.uncertainty.ensemble import Scenarios
from fairsky_plugins.uncertainty.fronts import Budget, WeatherFront


@hookimpl
def fairsky_uncertainty_sets() -> list[UncertaintyKind]:
    """Offer the three built-in sets."""
    return [WeatherFront(), Scenarios(), Budget()]
