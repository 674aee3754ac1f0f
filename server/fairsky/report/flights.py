"""The table of controlled times."""

from fairsky.domain.results.reasons import reason
from fairsky.report.clocks import zone_name
from fairsky.report.focus import Focus, own
from fairsky.report.parts import Section

_NOTE = (
    "The EDCT (expect departure clearance time) is the controlled time of departure. Local times are those of the "
    "airport in question, or UTC where its zone is not known. The download has every row that matches, in both."
)


def flight_section(focus: Focus, airline: str | None) -> Section:
    """Every flight that the reader may see. Times are in minutes since 1970, and a cancelled flight has no delays."""
    plan, scenario, rows = focus.plan, focus.plan.scenario, []
    groups = {flight.name: "affected" for flight in focus.affected}
    groups |= {flight.name: "knock-on" for flight in focus.knock_on}
    flights = own(scenario.flights, airline)
    for flight in flights:
        delays, slot = plan.delays[flight.name], plan.ledger.by_flight.get(flight.name)
        scheduled = [int(time.timestamp() // 60) for time in (flight.departure, flight.arrival)]
        late = [delays[mark] * scenario.period_minutes if delays else None for mark in (0, -1)]
        who = [flight.name, flight.airline, flight.origin, flight.destination, groups.get(flight.name, "")]
        rows.append([*who, *scheduled, *late, slot.name if slot else "", reason(plan, flight)])
    airports = sorted({airport for flight in flights for airport in (flight.origin, flight.destination)})
    data = {"rows": rows, "zones": [(airport, zone_name(airport)) for airport in airports]}
    return Section("flights", "Controlled times (EDCTs)", note=_NOTE, data=data)
