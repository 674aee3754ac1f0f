"""Scheduled against planned order at each airport."""

from collections import defaultdict
from typing import NamedTuple

from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.figures import Passage, disorder
from fairsky.report.parts import Section, counted


class Landing(NamedTuple):
    """A flight's scheduled and planned period, with its name if the reader may see it."""

    due: int
    planned: int
    flight: str


def order_section(plan: Plan, airline: str | None) -> Section:
    """The landings at every airport, the one with most reversals first."""
    scenario = plan.scenario
    queues = defaultdict(list)
    for flight in scenario.flights:
        if (planned := plan.landing(flight.name)) is not None:
            name = flight.name if airline in (None, flight.airline) else ""
            queues[flight.destination].append(Landing(scenario.marks[flight.name][-1], planned, name))
    title = "Order of landing"
    if not queues:
        return Section("order", title, "No flight lands.")
    reversals = {
        airport: disorder([[Passage(each.due, each.planned, "") for each in queue]])[0]
        for airport, queue in queues.items()
    }
    ranked = sorted(queues, key=lambda airport: (-reversals[airport], -len(queues[airport]), airport))
    lead = "Every airport keeps its scheduled order."
    if most := reversals[ranked[0]]:
        lead = f"Landings are most out of order at {ranked[0]}, with {counted(most, 'reversal')}."
    airports = [{"name": name, "reversals": reversals[name], "landings": sorted(queues[name])} for name in ranked]
    return Section(
        "order",
        title,
        f"{lead} Each line is a flight, and two lines cross exactly where their flights are reversed.",
        note="Order counts by period, and flights are spread evenly within theirs. Drag to move through the day.",
        data={"airports": airports},
    )
