"""Fair, network-wide air traffic flow management.

The names below are the public API. Each is imported on first use, so that a command starts quickly.
"""

import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fairsky.domain.day.capacity import Capacities as Capacities
    from fairsky.domain.day.capacity import Rate as Rate
    from fairsky.domain.day.capacity import Resource as Resource
    from fairsky.domain.day.change import Change as Change
    from fairsky.domain.day.flight import Flight as Flight
    from fairsky.domain.day.flow import Flow as Flow
    from fairsky.domain.day.program import Program as Program
    from fairsky.domain.day.scenario import Scenario as Scenario
    from fairsky.domain.day.weather import Weather as Weather
    from fairsky.domain.errors import FairskyError as FairskyError
    from fairsky.domain.errors import InputError as InputError
    from fairsky.domain.errors import InputWarning as InputWarning
    from fairsky.domain.plan.offer import Offer as Offer
    from fairsky.domain.plan.plan import Plan as Plan
    from fairsky.domain.results.policy import Policy as Policy
    from fairsky.domain.results.result import Result as Result
    from fairsky.files.day.scenario import load as load
    from fairsky.files.day.scenario import save_scenario as save_scenario
    from fairsky.files.day.weather import load_weather as load_weather
    from fairsky.files.model import save_model as save_model
    from fairsky.files.plan.changes import load_changes as load_changes
    from fairsky.files.plan.offers import load_offers as load_offers
    from fairsky.files.plan.offers import save_offers as save_offers
    from fairsky.files.plan.policy import load_policy as load_policy
    from fairsky.files.plan.policy import save_policy as save_policy
    from fairsky.files.plan.result import load_plan as load_plan
    from fairsky.files.plan.result import save as save
    from fairsky.files.table.dialect import reading as reading
    from fairsky.importers.bts.day import import_bts as import_bts
    from fairsky.importers.synthetic import synthetic_day as synthetic_day
    from fairsky.jobs import Executor as Executor
    from fairsky.report.gdp import save_gdp as save_gdp
    from fairsky.report.page import write_report as write_report
    from fairsky.research.frontier.curve import Frontier as Frontier
    from fairsky.research.frontier.folder import save_frontier as save_frontier
    from fairsky.research.frontier.search import fairest_within as fairest_within
    from fairsky.research.frontier.search import frontier as frontier
    from fairsky.research.restarts import best_of as best_of
    from fairsky.research.simulation.play import simulate as simulate
    from fairsky.research.simulation.scores import Simulation as Simulation
    from fairsky.research.study.runs import study as study
    from fairsky.stages.adapt import adapt as adapt
    from fairsky.stages.change import apply_changes as apply_changes
    from fairsky.stages.compress import compress as compress
    from fairsky.stages.formulate import formulate as formulate
    from fairsky.stages.freeze import freeze as freeze
    from fairsky.stages.gdp import GroundDelayProgram as GroundDelayProgram
    from fairsky.stages.gdp import gdp as gdp
    from fairsky.stages.hold import hold as hold
    from fairsky.stages.observe import observe as observe
    from fairsky.stages.offers import on_time_offers as on_time_offers
    from fairsky.stages.plan import plan as plan
    from fairsky.stages.rbs import rbs as rbs
    from fairsky.stages.restrict import restrict as restrict
    from fairsky.stages.revise import revise as revise
    from fairsky.stages.robust import robust as robust
    from fairsky.stages.set_slot import set_slot as set_slot
    from fairsky.stages.substitute import substitute as substitute
    from fairsky.stages.substitute import swap as swap
    from fairsky.stages.trade import trade as trade

# The server needs the protos of the client that its wheel carries, even beside a `fairsky-client` of another version.
if (_CARRIED := Path(__file__).with_name("_carried")).is_dir():
    sys.path.insert(0, str(_CARRIED))

_HOMES = {
    "Capacities": "domain.day.capacity",
    "Change": "domain.day.change",
    "Executor": "jobs",
    "FairskyError": "domain.errors",
    "Flight": "domain.day.flight",
    "Flow": "domain.day.flow",
    "Frontier": "research.frontier.curve",
    "GroundDelayProgram": "stages.gdp",
    "InputError": "domain.errors",
    "InputWarning": "domain.errors",
    "Offer": "domain.plan.offer",
    "Plan": "domain.plan.plan",
    "Policy": "domain.results.policy",
    "Program": "domain.day.program",
    "Rate": "domain.day.capacity",
    "Resource": "domain.day.capacity",
    "Result": "domain.results.result",
    "Scenario": "domain.day.scenario",
    "Simulation": "research.simulation.scores",
    "Weather": "domain.day.weather",
    "adapt": "stages.adapt",
    "apply_changes": "stages.change",
    "best_of": "research.restarts",
    "compress": "stages.compress",
    "fairest_within": "research.frontier.search",
    "formulate": "stages.formulate",
    "freeze": "stages.freeze",
    "frontier": "research.frontier.search",
    "gdp": "stages.gdp",
    "hold": "stages.hold",
    "import_bts": "importers.bts.day",
    "load": "files.day.scenario",
    "load_changes": "files.plan.changes",
    "load_offers": "files.plan.offers",
    "load_plan": "files.plan.result",
    "load_policy": "files.plan.policy",
    "load_weather": "files.day.weather",
    "observe": "stages.observe",
    "on_time_offers": "stages.offers",
    "plan": "stages.plan",
    "rbs": "stages.rbs",
    "reading": "files.table.dialect",
    "restrict": "stages.restrict",
    "revise": "stages.revise",
    "robust": "stages.robust",
    "save": "files.plan.result",
    "save_frontier": "research.frontier.folder",
    "save_gdp": "report.gdp",
    "save_model": "files.model",
    "save_offers": "files.plan.offers",
    "save_policy": "files.plan.policy",
    "save_scenario": "files.day.scenario",
    "set_slot": "stages.set_slot",
    "simulate": "research.simulation.play",
    "study": "research.study.runs",
    "substitute": "stages.substitute",
    "swap": "stages.substitute",
    "synthetic_day": "importers.synthetic",
    "trade": "stages.trade",
    "write_report": "report.page",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fairsky' has no attribute {name!r}")
    return getattr(import_module(f"fairsky.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
