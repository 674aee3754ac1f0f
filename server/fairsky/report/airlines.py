"""Each airline's share of the delay, among the flights that are affected."""

from collections import defaultdict
from collections.abc import Iterable

from fairsky.domain.day.flight import Flight
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Sheet
from fairsky.report.focus import Burden, Focus
from fairsky.report.parts import BLUE, GREY, Percent, Section, bars, counted, share

_MOST_BARS = 10
_OTHERS = "All other airlines"
_COLUMNS = (
    "Airline",
    "Affected",
    "Share of flights",
    "Share of delay",
    "Delayed",
    "Cancelled",
    "Average, min",
    "Average with RBS alone",
    "Longest, min",
    "In all, min",
    "Knock-on, min",
)


def airline_section(focus: Focus, local_rbs: Plan, airline: str | None) -> Section:
    """Shares and averages, largest airline first."""
    plan, title = focus.plan, "Each airline's share"
    groups, later = by_airline(focus.affected, airline), by_airline(focus.knock_on, airline)
    if not groups:
        return Section("airlines", title, "No flight is affected.")
    total, burdens = Burden.of(plan, focus.affected), {name: Burden.of(plan, each) for name, each in groups.items()}
    shares = {
        name: (Percent(share(burden.flights, total.flights)), Percent(share(burden.minutes, total.minutes)))
        for name, burden in burdens.items()
    }
    today = {
        name: Burden.of(local_rbs, [f for f in each if plan.delays[f.name]]).average for name, each in groups.items()
    }
    rows = [
        [
            *(name, burden.flights, *shares[name], burden.delayed, burden.cancelled),
            *(round(burden.average), round(today[name]), burden.longest, burden.minutes),
            Burden.of(plan, later.get(name, ())).minutes,
        ]
        for name, burden in burdens.items()
    ]
    shown = list(groups)[:_MOST_BARS]
    which = "" if len(shown) == len(groups) else f", for the {len(shown)} largest"
    of_flights, of_delay = zip(*(shares[name] for name in shown), strict=True)
    averages = [
        ("RBS at each place alone", GREY, [round(today[name], 1) for name in shown]),
        ("This plan", BLUE, [round(burdens[name].average, 1) for name in shown]),
    ]
    charts = [
        bars(
            f"Share among affected flights{which}",
            shown,
            [("Flights", GREY, of_flights), ("Delay", BLUE, of_delay)],
            ".0%",
        ),
        bars(f"Average delay in minutes{which}", shown, averages, ".0f"),
    ]
    return Section("airlines", title, _bearers(burdens, total, airline), charts=charts, tables=[Sheet(_COLUMNS, rows)])


def by_airline(flights: Iterable[Flight], airline: str | None) -> dict[str, list[Flight]]:
    """Some flights by airline, largest first. An airline sees its rivals as one."""
    groups = defaultdict(list)
    for flight in flights:
        groups[flight.airline if airline in (None, flight.airline) else _OTHERS].append(flight)
    return dict(sorted(groups.items(), key=lambda group: (-len(group[1]), group[0])))


def _bearers(burdens: dict[str, Burden], total: Burden, airline: str | None) -> str:
    name = airline or max(burdens, key=lambda name: burdens[name].minutes)
    if not total.minutes or name not in burdens:
        return ""
    flights, delay = burdens[name].flights / total.flights, burdens[name].minutes / total.minutes
    said = (
        f"{name} has {flights:.0%} of the {counted(total.flights, 'affected flight')}, and {delay:.0%} of their delay."
    )
    hardest = max(burdens, key=lambda name: burdens[name].average)
    if airline or hardest == name:
        return said
    worst = burdens[hardest]
    wait = f"{worst.average:,.0f} minutes on average, on {counted(worst.flights, 'flight')}"
    return f"{said} {hardest} waits longest: {wait}."
