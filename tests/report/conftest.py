from dataclasses import replace

import pytest

from fairsky import Plan, Result
from fairsky.domain.results.result import Sheet
from fairsky.research.frontier.curve import Frontier, Point
from fairsky.research.simulation.scores import Simulation, Trial
from tests.builders import flight, scenario

HOSTILE = '</script><img src=x onerror="window.hacked=1"><b>=1+1 %{x}'


@pytest.fixture
def plan():
    """ORD closes for a period. OURS1 waits two periods, and is passed by both flights of RIVAL."""
    flights = [
        flight("OURS1", 0, 4, airline="OURS", route=(("EAST", 0), ("WEST", 30))),
        flight("RIVAL1", 1, 5, airline="RIVAL", weight=7.125),
        flight("RIVAL2", 1, 5, airline="RIVAL", cancellation_cost=4321),
        flight("OURS2", 8, 12, "ORD", "DEN", airline="OURS"),
    ]
    day = scenario(flights, ("ORD:arrival", 2), ("ORD:arrival", 0, 4, 5), ("DEN:arrival", 2))
    return Plan(day, {"OURS1": (2, 2, 2), "RIVAL1": (0, 0), "RIVAL2": (0, 0), "OURS2": (0, 0)}).with_slots()


@pytest.fixture
def traded(plan):
    accounts = "airline offers trades delay_minutes_before delay_minutes_after on_time_before on_time_after"
    sheets = {
        "trades": Sheet(
            ["offer", "airline", "down_flight", "down_minutes", "up_flight", "up_minutes"],
            [("our-offer", "OURS", "OURS1", 15, "OURS2", 15), ("their-offer", "RIVAL", "RIVAL1", 15, "RIVAL2", 15)],
        ),
        "untraded": Sheet(["offer", "airline", "reason"], [("their-other", "RIVAL", "their reason")]),
        "accounts": Sheet(accounts.split(), [("OURS", 1, 1, 30, 30, 0, 1), ("RIVAL", 2, 1, 15, 0, 1, 2)]),
    }
    return Result(plan, "optimal", plan.cost, plan.cost, sheets=sheets)


@pytest.fixture
def curve(plan):
    fair = plan.moved({"OURS1": (1, 1, 1), "RIVAL1": (1, 1)}).with_slots()
    points = [
        Point(weight, each.cost, figure, Result(each, "optimal", each.cost + weight * figure))
        for weight, each, figure in [(0, plan, 2), (12.5, fair, 0)]
    ]
    return Frontier("reversal", tuple(points), "optimal", 1.0)


@pytest.fixture
def simulation():
    costs = {"deterministic": (5, 50), "robust": (876.5, 876.5), "tree": (10, 90), "perfect-information": (5, 80)}
    return Simulation(
        tuple(
            Trial(strategy, outcome, HOSTILE, 0.5, cost, 0, 15, overload=int(cost == 50))
            for strategy, each in costs.items()
            for outcome, cost in enumerate(each, start=1)
        )
    )


@pytest.fixture
def hostile(plan):
    """The plan, with markup in the name of a flight, an airline, an airport and a sector."""
    day, (first, *rest) = plan.scenario, plan.scenario.flights
    first = replace(first, name=HOSTILE, airline=HOSTILE, route=((HOSTILE.replace(" ", "/"), 0), ("WEST", 30)))
    rest[-1] = replace(rest[-1], destination=HOSTILE)
    delays = dict(zip([each.name for each in (first, *rest)], plan.delays.values(), strict=True))
    return Plan(replace(day, flights=(first, *rest), description=HOSTILE), delays).with_slots()
