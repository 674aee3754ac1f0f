"""How the delay spreads: where flights wait, and where their aircraft carry it on."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

from fairsky.domain.day.flight import Flight
from fairsky.domain.plan.plan import Plan
from fairsky.report.coasts import CREDIT, backdrop
from fairsky.report.focus import Burden, Focus, own
from fairsky.report.parts import BLUE, INK, ORANGE, RED, Chart, Section, bars, counted, label
from fairsky.report.positions import Position, Positions

_MOST_BARS, _MOST_NAMES, _MOST_PLACES, _MOST_ROUTES, _MOST_LOST = 12, 8, 3, 150, 12
_SMALLEST_DOT, _LARGEST_DOT = 5, 28


def spread_section(focus: Focus, positions: Positions, airline: str | None) -> Section:
    """The knock-on delay by airport, and a map of all delay."""
    plan = focus.plan
    affected, later, others = (own(flights, airline) for flights in (focus.affected, focus.knock_on, focus.others))
    held, carried = _by_airport(plan, affected, "origin"), _by_airport(plan, later, "destination")
    lead = _lead(Burden.of(plan, later), Burden.of(plan, affected), Burden.of(plan, others), len(carried))
    charts = []
    airports, sectors = positions
    if airports:
        charts.append(_map(focus, affected, held, carried, {**sectors, **airports}))
    if worst := dict(list(carried.items())[:_MOST_BARS]):
        series = [("Minutes", ORANGE, [burden.minutes for burden in worst.values()])]
        title = "Knock-on minutes by airport of arrival" + ("" if worst == carried else f", the {len(worst)} with most")
        charts.append(bars(title, list(worst), series, ",", thickness=22))
    note = CREDIT if airports else "There is no map, because none of the airports has a known IATA, FAA or ICAO code."
    if airports and (lost := sorted(plan.scenario.airports - airports.keys())):
        more = ", ..." if lost[_MOST_LOST:] else "."
        note += f" Left out for want of a position: {', '.join(lost[:_MOST_LOST])}{more}"
    return Section("spread", "Knock-on delay elsewhere", lead, charts=charts, note=note)


def _by_airport(plan: Plan, flights: Iterable[Flight], end: str) -> dict[str, Burden]:
    """The burden at each origin or destination that has any delay, heaviest first."""
    groups, airport_of = defaultdict(list), attrgetter(end)
    for flight in flights:
        groups[airport_of(flight)].append(flight)
    burdens = {airport: Burden.of(plan, each) for airport, each in sorted(groups.items())}
    return {name: burdens[name] for name in sorted(burdens, key=lambda n: -burdens[n].minutes) if burdens[name].minutes}


def _lead(later: Burden, affected: Burden, others: Burden, airports: int) -> str:
    said = "No aircraft carries delay on to a flight that is not itself affected."
    if later.delayed:
        said = (
            f"Late aircraft carry {counted(later.minutes, 'minute')} of delay on to "
            f"{counted(later.delayed, 'later leg')}, which land at {counted(airports, 'airport')}."
        )
    if later.minutes and affected.minutes:
        said += f" That adds {later.minutes / affected.minutes:.0%} to the delay of the affected flights."
    if later.cancelled:
        said += f" Cancelled for want of an aircraft: {counted(later.cancelled, 'later leg')}."
    if others.flights:
        said += (
            f" For other reasons, {others.delayed:,} more are delayed, by {counted(others.minutes, 'minute')}, "
            f"and {others.cancelled:,} cancelled."
        )
    return said


def _map(
    focus: Focus,
    affected: list[Flight],
    held: Mapping[str, Burden],
    carried: Mapping[str, Burden],
    positions: Mapping[str, Position],
) -> Chart:
    restricted = [place.resource.name for place in focus.places[:_MOST_PLACES] if place.resource.name in positions]
    held, carried = ({name: each[name] for name in each if name in positions} for each in (held, carried))
    minutes = Counter({name: burden.minutes for name, burden in held.items()})
    minutes.update({name: burden.minutes for name, burden in carried.items()})
    heaviest = max(minutes.values(), default=1)
    weights = {**minutes, **dict.fromkeys(restricted, heaviest)} or dict.fromkeys(positions, 1)
    ground = backdrop({positions[name]: weight for name, weight in weights.items()})

    def at(names: Iterable[str]) -> dict[str, Any]:
        spots = [positions[name] for name in names]
        return {"x": [spot[0] for spot in spots], "y": [spot[1] for spot in spots], "mode": "markers"}

    def dots(burdens: Mapping[str, Burden], what: str, **marker: Any) -> dict[str, Any]:
        sizes = [max(_SMALLEST_DOT, round(_LARGEST_DOT * math.sqrt(b.minutes / heaviest))) for b in burdens.values()]
        told = [f"{label(name)}: {counted(b.delayed, what)}, {b.minutes:,} min" for name, b in burdens.items()]
        return {**at(burdens), "marker": {"size": sizes, **marker}, "hovertext": told, "hoverinfo": "text"}

    names = list(dict.fromkeys([*restricted, *(name for name, _ in minutes.most_common(_MOST_NAMES))]))
    traces = [
        *ground.traces,
        _routes(focus.plan, affected, positions),
        dots(held, "held flight", color=BLUE, opacity=0.65, line={"width": 0}),
        dots(carried, "late arrival", color=ORANGE, symbol="circle-open", opacity=1, line={"width": 2}),
        {**at(restricted), "marker": {"size": 13, "color": RED, "symbol": "diamond"}, "hoverinfo": "skip"},
        {
            **at(names),
            "mode": "markers+text",
            "marker": {"size": 16, "opacity": 0},
            "text": list(map(label, names)),
            "textposition": "top center",
            "textfont": {"size": 11, "color": INK},
            "hoverinfo": "skip",
        },
    ]
    key = [("Restricted", RED), ("Affected flights wait here", BLUE), ("Later legs land late here", ORANGE)]
    return Chart("Where the delay falls", traces, ground.layout, None, key)


def _routes(plan: Plan, affected: list[Flight], positions: Mapping[str, Position]) -> dict[str, Any]:
    """A faint line for each of the city pairs with most delay."""
    periods: Counter[tuple[str, str]] = Counter()
    for flight in affected:
        if (delays := plan.delays[flight.name]) and flight.origin in positions and flight.destination in positions:
            periods[flight.origin, flight.destination] += delays[-1]
    pairs = [pair for pair, _ in (+periods).most_common(_MOST_ROUTES)]
    x, y = ([at for ends in pairs for at in (*(positions[end][axis] for end in ends), None)] for axis in (0, 1))
    return {"x": x, "y": y, "mode": "lines", "line": {"color": BLUE, "width": 0.6}, "opacity": 0.3, "hoverinfo": "skip"}
