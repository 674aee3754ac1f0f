"""What each kind of fairness costs, to set beside section 2.7 of the thesis."""

import sys
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np

import fairsky
from benchmarks.harness import SCENARIOS, Table
from fairsky.domain.plan.plan import Plan
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.plugins.registry import registry
from fairsky.plugins.terms import fairness_terms
from fairsky.solve.clock import Clock
from fairsky.solve.compile import compile_kernels
from fairsky.solve.fair.bounding import relax
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.plain.search import relax_and_round
from fairsky.solve.problem import Problem

SETTINGS: list[dict[str, float]] = [
    {},
    {"reversal": 10},
    {"overtaking": 10},
    {"reversal": 10, "sector-reversal": 1},
]
ON_CALM: list[dict[str, float]] = [
    {"airline-delay": 10_000},
    {"worst-airline": 10_000},
    {"reversal": 10, "airline-delay": 10_000},
]


def tables(scratch: Path) -> Iterator[Table]:
    """Each setting on a stormy day and a calm one."""
    compile_kernels()
    sys.path.append(str(Path(__file__).resolve().parents[2] / "plugins/example"))
    registry().register(import_module("fairsky_worst_airline"), "example")
    columns = ["Day", "Fairness", "Cost", "Extra", "Reversals", "Overtaking", "Sector reversals", "Airline deviation"]
    rows = [*_rows("storm", [*SETTINGS, {"worst-airline": 10_000}]), *_rows("flown-calm", SETTINGS + ON_CALM)]
    yield Table("prices", [*columns, "Worst airline", "Fractional"], rows)


def _rows(name: str, settings: list[dict[str, float]]) -> Iterator[list[str]]:
    day, least = fairsky.load(SCENARIOS / name), 0.0
    entries = Counter(sector for flight in day.flights for sector, _ in flight.route)
    sectors = [sector for sector, _ in entries.most_common(5)]
    for weights in settings:
        print(name, weights, file=sys.stderr)
        seconds = 57 if set(weights) == {"airline-delay"} else 25
        result = fairsky.plan(day, fairness=weights, fair_airports=25, fair_sectors=sectors, time_limit=seconds)
        summary, least = result.summary(), least or result.plan.cost
        yield [
            f"`{name}`",
            ", ".join(f"`{metric}={weight}`" for metric, weight in weights.items()) or "none",
            f"{summary['cost']:,.0f}",
            f"{result.plan.cost / least - 1:.1%}",
            *(f"{summary[key]:,}" for key in ("reversals", "overtaking", "sector_reversals")),
            f"{summary['airline_deviation']:.3f}",
            f"{max(result.plan.airline_costs().values()):.3f}",
            f"{_fractional(result.plan):.1%}" if set(weights) in (set(), {"reversal"}) else "",
        ]


def _fractional(plan: Plan) -> float:
    window = Window.whole(Network(plan.scenario))
    problem = Problem(window, fairness_terms(plan.settings))
    guide = relax_and_round(Incumbent(Problem(window), Clock(), 0.001)).guide()
    relaxation, _ = relax(Incumbent(problem, Clock(), 0.0), list(problem.terms), guide)
    while not relaxation.settled:
        relaxation.advance()
    return float(np.mean(np.abs(relaxation.x[: relaxation.model.plan_width] - 0.5) < 0.49))
