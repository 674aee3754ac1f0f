"""The report on a plan."""

from fairsky.domain.audit.rules import overloads
from fairsky.domain.plan.plan import Plan
from fairsky.report.answer import airline_section, answer_section
from fairsky.report.flights import flight_section
from fairsky.report.load import load_sections
from fairsky.report.order import order_section
from fairsky.report.parts import Page, counted
from fairsky.report.source import PlanView
from fairsky.report.trading import trading_section
from fairsky.stages.allocate import rbs


def plan_page(view: PlanView, airline: str | None) -> Page:
    """Every section on a plan, beside network RBS for the same day."""
    plan, scenario = view.plan, view.plan.scenario
    baseline = _baseline(plan)
    sections = [
        answer_section(view, baseline, airline),
        *([trading_section(view.trading, airline)] if view.trading else []),
        *load_sections(plan),
        order_section(plan, airline),
        airline_section(plan, baseline, airline),
        flight_section(plan, airline),
    ]
    day = min(flight.departure for flight in scenario.flights)
    about = (
        f"{counted(len(scenario.flights), 'flight')}, {counted(len(scenario.by_airline), 'airline')}, "
        f"{counted(len(scenario.airports), 'airport')}. All times are UTC. {scenario.description}"
    )
    alerts = []
    if over := overloads(plan):
        alerts.append(
            f"This plan is overloaded and cannot be flown as it stands: it passes capacity by "
            f"{counted(sum(over.values()), 'flight')} in {counted(len(over), 'period')}."
        )
    title = f"Flow plan for {day.day} {day:%B %Y}"
    return Page(title if airline is None else f"{title}: {airline}", about, sections, alerts)


def _baseline(plan: Plan) -> Plan:
    """Network RBS, held to the same requested cancellations and the same flights that can no longer move."""
    program = plan.settings.program
    under_way = plan.cancelled_by or program.now or program.frozen
    return rbs(plan.scenario, program=program, in_force=plan if under_way else None).plan
