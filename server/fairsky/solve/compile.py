"""`python -m fairsky.solve.compile` fills the cache of compiled kernels, so that the first real solve is quick."""

from datetime import UTC, datetime, timedelta

import numpy as np

from fairsky.domain.day.capacity import Capacities, Rate, Resource
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Scenario
from fairsky.model.network import Network
from fairsky.model.window import Window
from fairsky.solve.clock import Clock
from fairsky.solve.incumbent import Incumbent
from fairsky.solve.local.annealing import Annealing
from fairsky.solve.local.guide import Guide
from fairsky.solve.plain.columns import Columns
from fairsky.solve.problem import Problem


def compile_kernels() -> None:
    """Run every kernel once, on two flights that want to land at once."""
    start = datetime(2000, 1, 1, tzinfo=UTC)
    flights = tuple(Flight(name, "A", "BOS", "ORD", start, start + timedelta(hours=1)) for name in ("A1", "A2"))
    network = Network(Scenario(start, flights, Capacities({Resource("ORD", "arrival"): (Rate(0, 20, 1),)})))
    best = Incumbent(Problem(Window.whole(network)), Clock(), gap=0.0)
    columns = Columns(best)
    columns.pricing.margins(columns.approach())
    Annealing(best, Guide.of(network, np.zeros_like(network.due), columns.prices), None, (0,)).run(Clock(), 1)


if __name__ == "__main__":
    compile_kernels()
