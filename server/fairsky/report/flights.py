"""The table of flights."""

from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.reasons import reason
from fairsky.report.parts import Section


def flight_section(plan: Plan, airline: str | None) -> Section:
    """Every flight that the reader may see. Times are in minutes since 1970, and a cancelled flight has no delays."""
    scenario, rows = plan.scenario, []
    for flight in scenario.flights if airline is None else scenario.by_airline[airline]:
        delays, slot = plan.delays[flight.name], plan.ledger.by_flight.get(flight.name)
        scheduled = [int(time.timestamp() // 60) for time in (flight.departure, flight.arrival)]
        late = [delays[mark] * scenario.period_minutes if delays else None for mark in (0, -1)]
        who = [flight.name, flight.airline, flight.origin, flight.destination]
        rows.append([*who, *scheduled, *late, slot.name if slot else "", reason(plan, flight)])
    note = "Times are day of the month and UTC: controlled for a flight that flies, scheduled for a cancelled one."
    return Section("flights", "Flights", note=note, data={"rows": rows})
