"""Scheduled against planned order at each airport."""

from collections import defaultdict
from typing import NamedTuple

from fairsky.domain.day.capacity import Resource
from fairsky.domain.results.figures import Passage, disorder
from fairsky.report.clocks import offset_at
from fairsky.report.focus import Focus
from fairsky.report.parts import Section, counted


class Landing(NamedTuple):
    """A flight's scheduled and planned period, with its name if the reader may see it."""

    due: int
    planned: int
    flight: str


def order_section(focus: Focus, airline: str | None) -> Section:
    """The landings at every airport, the restricted ones first and then those with most reversals."""
    plan, scenario = focus.plan, focus.plan.scenario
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
    restricted = {place.resource.name for place in focus.places if place.resource.kind == "arrival"}
    ranked = sorted(queues, key=lambda name: (name not in restricted, -reversals[name], -len(queues[name]), name))
    most = reversals[ranked[0]]
    lead = f"{ranked[0]} has {counted(most, 'reversal')}." if most else f"{ranked[0]} keeps its scheduled order."
    airports = [
        {
            "name": name,
            "reversals": reversals[name],
            "clock": offset_at(scenario, Resource(name, "arrival"), queues[name][0].due),
            "landings": sorted(queues[name]),
        }
        for name in ranked
    ]
    return Section(
        "order",
        title,
        f"{lead} Each line is a flight, and two lines cross exactly where their flights are reversed.",
        note="Order counts by period, and flights are spread evenly within theirs. Drag to move through the day.",
        data={"airports": airports},
    )
