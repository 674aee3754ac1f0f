"""The report on a plan."""

from dataclasses import replace

from fairsky.domain.audit.rules import overloads
from fairsky.domain.day.airports import find_airport
from fairsky.domain.plan.plan import Plan
from fairsky.practice.baseline import local_rbs
from fairsky.report.airlines import airline_section
from fairsky.report.answer import answer_section, places_section
from fairsky.report.flights import flight_section
from fairsky.report.focus import Focus, stopped_for
from fairsky.report.load import load_sections
from fairsky.report.order import order_section
from fairsky.report.parts import Page, counted
from fairsky.report.positions import locate
from fairsky.report.practice import practice_section
from fairsky.report.source import PlanView
from fairsky.report.spread import spread_section
from fairsky.report.trading import trading_section
from fairsky.solve.clock import Clock
from fairsky.stages.rbs import RELIEF_SECONDS, rbs
from fairsky.steps.frame import frame
from fairsky.steps.situation import afresh


def plan_page(view: PlanView, focus: Focus, airline: str | None) -> Page:
    """Every section on a plan, from the restricted place outwards."""
    plan, scenario = view.plan, view.plan.scenario
    local, positions = local_rbs(plan), locate(scenario)
    sections = [
        answer_section(focus, airline),
        *([trading_section(view.trading, airline)] if view.trading else []),
        *([places_section(focus, airline)] if len(focus.places) > 1 else []),
        practice_section(view, focus, local, view.network_rbs or _network_rbs(plan), airline),
        airline_section(focus, local, airline),
        spread_section(focus, positions, airline),
        flight_section(focus, airline),
        *load_sections(focus, positions),
        order_section(focus, airline),
    ]
    alerts = []
    if over := overloads(plan):
        alerts.append(
            f"This plan is overloaded and cannot be flown as it stands: it passes capacity by "
            f"{counted(sum(over.values()), 'flight')} in {counted(len(over), 'period')}."
        )
    return Page(title_of(focus) + ("" if airline is None else f": {airline}"), _about(plan), sections, alerts)


def title_of(focus: Focus) -> str:
    """The airport, if all restrictions are at one, and the day by its clock."""
    scenario = focus.plan.scenario
    if not focus.places:
        day = min(flight.departure for flight in scenario.flights)
        return f"Flow plan for {day.day} {day:%B %Y}"
    first = focus.places[0]
    day = first.time(scenario, max(first.periods.start, scenario.horizon.start))
    stopped = stopped_for(focus.plan, first.resource)
    names = {stopped_for(focus.plan, place.resource) or place.resource.name for place in focus.places}
    if len(names) > 1 or not names <= scenario.airports:
        return f"Flow plan for {day.day} {day:%B %Y}"
    code = stopped or first.resource.name
    airport = f"{known.name} ({code})" if (known := find_airport(code)) else code
    kind = "Ground stop" if stopped else "Ground delay program" if first.resource.kind == "arrival" else "Flow plan"
    return f"{kind} at {airport}, {day.day} {day:%B %Y}"


def _about(plan: Plan) -> str:
    scenario = plan.scenario
    advisories = [
        f"FAA {each} {'sets' if each.end else 'cancels'} a {each.measure} at {each.airport}"
        + (", and is only proposed." if each.proposed else ".")
        for each in plan.settings.program.advisories
    ]
    size = (
        f"The day has {counted(len(scenario.flights), 'flight')}, {counted(len(scenario.by_airline), 'airline')} "
        f"and {counted(len(scenario.airports), 'airport')}."
    )
    return " ".join(filter(None, [*advisories, scenario.description, size]))


def _network_rbs(plan: Plan) -> Plan:
    """Network RBS, held to the same requested cancellations and the same flights that can no longer move."""
    program = plan.settings.program
    if plan.cancelled_by or program.now or program.frozen or plan.promises.actuals:
        return rbs(plan.scenario, program=program, in_force=plan).plan
    situation = afresh(plan.scenario, program=program)  # the comparison needs no slots, which take as long to deal
    framed = frame(situation, Clock(RELIEF_SECONDS))
    return replace(situation.plan, delays=framed.window.network.delays(framed.start))
