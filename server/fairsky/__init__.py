"""Fair, network-wide air traffic flow management.

The names below are the public API. Each is imported on first use, so that a command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fairsky.domain.capacity import Capacities as Capacities
    from fairsky.domain.capacity import Rate as Rate
    from fairsky.domain.capacity import Resource as Resource
    from fairsky.domain.errors import FairskyError as FairskyError
    from fairsky.domain.errors import InputError as InputError
    from fairsky.domain.flight import Flight as Flight
    from fairsky.domain.plan import Plan as Plan
    from fairsky.domain.result import Result as Result
    from fairsky.domain.scenario import Scenario as Scenario
    from fairsky.files.result import load_plan as load_plan
    from fairsky.files.result import save as save
    from fairsky.files.scenario import load as load
    from fairsky.stages.allocate import plan as plan
    from fairsky.stages.allocate import rbs as rbs

_HOMES = {
    "Capacities": "domain.capacity",
    "FairskyError": "domain.errors",
    "Flight": "domain.flight",
    "InputError": "domain.errors",
    "Plan": "domain.plan",
    "Rate": "domain.capacity",
    "Resource": "domain.capacity",
    "Result": "domain.result",
    "Scenario": "domain.scenario",
    "load": "files.scenario",
    "load_plan": "files.result",
    "plan": "stages.allocate",
    "rbs": "stages.allocate",
    "save": "files.result",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fairsky' has no attribute {name!r}")
    return getattr(import_module(f"fairsky.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
