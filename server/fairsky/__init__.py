"""Fair, network-wide air traffic flow management.

The names below are the public API. Each is imported on first use, so that a command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fairsky.domain.capacity import Capacities as Capacities
    from fairsky.domain.capacity import Rate as Rate
    from fairsky.domain.capacity import Resource as Resource
    from fairsky.domain.change import Change as Change
    from fairsky.domain.errors import FairskyError as FairskyError
    from fairsky.domain.errors import InputError as InputError
    from fairsky.domain.errors import InputWarning as InputWarning
    from fairsky.domain.flight import Flight as Flight
    from fairsky.domain.frontier import Frontier as Frontier
    from fairsky.domain.offer import Offer as Offer
    from fairsky.domain.plan import Plan as Plan
    from fairsky.domain.policy import Policy as Policy
    from fairsky.domain.program import Program as Program
    from fairsky.domain.result import Result as Result
    from fairsky.domain.scenario import Scenario as Scenario
    from fairsky.domain.simulation import Simulation as Simulation
    from fairsky.domain.weather import Weather as Weather
    from fairsky.files.bts import import_bts as import_bts
    from fairsky.files.changes import load_changes as load_changes
    from fairsky.files.dialect import reading as reading
    from fairsky.files.frontier import save_frontier as save_frontier
    from fairsky.files.model import save_model as save_model
    from fairsky.files.offers import load_offers as load_offers
    from fairsky.files.offers import save_offers as save_offers
    from fairsky.files.policy import load_policy as load_policy
    from fairsky.files.policy import save_policy as save_policy
    from fairsky.files.result import load_plan as load_plan
    from fairsky.files.result import save as save
    from fairsky.files.scenario import load as load
    from fairsky.files.scenario import save_scenario as save_scenario
    from fairsky.files.synthetic import synthetic_day as synthetic_day
    from fairsky.files.weather import load_weather as load_weather
    from fairsky.report.page import write_report as write_report
    from fairsky.solve.executor import Executor as Executor
    from fairsky.stages.adapt import adapt as adapt
    from fairsky.stages.allocate import plan as plan
    from fairsky.stages.allocate import rbs as rbs
    from fairsky.stages.compress import compress as compress
    from fairsky.stages.formulate import formulate as formulate
    from fairsky.stages.frontier import fairest_within as fairest_within
    from fairsky.stages.frontier import frontier as frontier
    from fairsky.stages.observe import observe as observe
    from fairsky.stages.offers import on_time_offers as on_time_offers
    from fairsky.stages.override import freeze as freeze
    from fairsky.stages.override import set_slot as set_slot
    from fairsky.stages.restarts import best_of as best_of
    from fairsky.stages.revise import revise as revise
    from fairsky.stages.robust import robust as robust
    from fairsky.stages.simulate import simulate as simulate
    from fairsky.stages.study import study as study
    from fairsky.stages.substitute import apply_changes as apply_changes
    from fairsky.stages.substitute import hold as hold
    from fairsky.stages.substitute import substitute as substitute
    from fairsky.stages.substitute import swap as swap
    from fairsky.stages.trade import trade as trade

_HOMES = {
    "Capacities": "domain.capacity",
    "Change": "domain.change",
    "Executor": "solve.executor",
    "FairskyError": "domain.errors",
    "Flight": "domain.flight",
    "Frontier": "domain.frontier",
    "InputError": "domain.errors",
    "InputWarning": "domain.errors",
    "Offer": "domain.offer",
    "Plan": "domain.plan",
    "Policy": "domain.policy",
    "Program": "domain.program",
    "Rate": "domain.capacity",
    "Resource": "domain.capacity",
    "Result": "domain.result",
    "Scenario": "domain.scenario",
    "Simulation": "domain.simulation",
    "Weather": "domain.weather",
    "adapt": "stages.adapt",
    "apply_changes": "stages.substitute",
    "best_of": "stages.restarts",
    "compress": "stages.compress",
    "fairest_within": "stages.frontier",
    "formulate": "stages.formulate",
    "freeze": "stages.override",
    "frontier": "stages.frontier",
    "hold": "stages.substitute",
    "import_bts": "files.bts",
    "load": "files.scenario",
    "load_changes": "files.changes",
    "load_offers": "files.offers",
    "load_plan": "files.result",
    "load_policy": "files.policy",
    "load_weather": "files.weather",
    "observe": "stages.observe",
    "on_time_offers": "stages.offers",
    "plan": "stages.allocate",
    "rbs": "stages.allocate",
    "reading": "files.dialect",
    "revise": "stages.revise",
    "robust": "stages.robust",
    "save": "files.result",
    "save_frontier": "files.frontier",
    "save_model": "files.model",
    "save_offers": "files.offers",
    "save_policy": "files.policy",
    "save_scenario": "files.scenario",
    "set_slot": "stages.override",
    "simulate": "stages.simulate",
    "study": "stages.study",
    "substitute": "stages.substitute",
    "swap": "stages.substitute",
    "synthetic_day": "files.synthetic",
    "trade": "stages.trade",
    "write_report": "report.page",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fairsky' has no attribute {name!r}")
    return getattr(import_module(f"fairsky.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
