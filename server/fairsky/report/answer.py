"""The first screen: the restricted place, and what the plan does to its flights."""

from fairsky.domain.results.result import Sheet
from fairsky.report.clocks import after, between
from fairsky.report.focus import Burden, Focus, Place, named, own
from fairsky.report.hours import hour_charts, hours_at, last_passage
from fairsky.report.parts import Card, Section, counted, share

_PLACES_DRAWN = 3
_AFFECTED = (
    "The flights affected are those due while the restriction lasts or its queue drains, delayed or not. "
    "Averages are over those that fly."
)


def answer_section(focus: Focus, airline: str | None) -> Section:
    """The headline figures, and the hours of the most restricted place."""
    plan, places = focus.plan, focus.places
    affected, knock_on = (Burden.of(plan, own(flights, airline)) for flights in (focus.affected, focus.knock_on))
    whole = Burden.of(plan, own(plan.scenario.flights, airline))
    cancelled = f"{affected.cancelled:,} cancelled" if affected.cancelled else "none cancelled"
    cards = [
        Card("Flights affected", f"{affected.flights:,}", f"{affected.delayed:,} delayed, {cancelled}"),
        Card("Average delay", f"{affected.average:,.0f} min", f"{counted(affected.minutes, 'minute')} in all"),
        Card("Longest delay", f"{affected.longest:,} min", _longest(focus, airline, affected.longest)),
        Card("Knock-on delay", f"{knock_on.minutes:,} min", f"on {counted(knock_on.delayed, 'later leg')}"),
    ]
    total = _total(whole, airline)
    if not places:
        return Section("answer", total, "The schedule fits every capacity.", cards)
    whose = "" if airline is None else f" of {airline}"
    title = f"{_where(focus)}: {counted(affected.flights, 'flight')}{whose} affected"
    title += f", by {counted(round(affected.average), 'minute')} on average" if affected.minutes else ""
    lead = f"{_story(focus, places[0])} Over the whole day: {total[0].lower()}{total[1:]}."
    note = _AFFECTED + _unit(places[:1])
    if reserve := plan.settings.program.reserve_per_hour:
        note += f" The program keeps {counted(reserve, 'slot')} an hour for pop-up flights."
    return Section("answer", title, lead, cards, hour_charts(focus, places[0]), note=note)


def places_section(focus: Focus, airline: str | None) -> Section:
    """Every restricted place, where there are several."""
    scenario, rows = focus.plan.scenario, []
    for place in focus.places:
        burden = Burden.of(focus.plan, own(place.flights, airline))
        hours = between(place.time(scenario, place.periods.start), place.time(scenario, place.periods.stop))
        figures = (
            burden.flights,
            burden.delayed,
            burden.cancelled,
            round(burden.average),
            burden.longest,
            burden.minutes,
        )
        rows.append([named(focus.plan, place.resource), hours, *figures])
    columns = ["Place", "Queue", "Affected", "Delayed", "Cancelled", "Average, min", "Longest, min", "In all, min"]
    drawn = focus.places[1:_PLACES_DRAWN]
    return Section(
        "places",
        "Restricted places",
        "Those that the program names come first, and then those with the longest queues.",
        charts=[chart for place in drawn for chart in hour_charts(focus, place)],
        tables=[Sheet(columns, rows)],
        note="A flight that passes several places counts at each, with its whole delay." + _unit(drawn),
    )


def _where(focus: Focus) -> str:
    first, *rest = (named(focus.plan, place.resource) for place in focus.places)
    return first if not rest else f"{first} and {rest[0] if len(rest) == 1 else counted(len(rest), 'other place')}"


def _story(focus: Focus, place: Place) -> str:
    scenario = focus.plan.scenario
    start = place.time(scenario, place.periods.start)
    said = f"The restriction on {named(focus.plan, place.resource)} takes hold at {start:%H:%M %Z}"
    if (last := last_passage(focus, place)) is not None:
        said += f", and the queue has drained by {after(start, place.time(scenario, last + 1))}"
    if not Burden.of(focus.plan, place.flights).delayed:
        said = f"No flight waits for {named(focus.plan, place.resource)}"
    worst = max(hours_at(focus, place), key=lambda hour: hour.scheduled_over)
    if worst.scheduled_over:
        flights = counted(worst.scheduled, "flight")
        said += f". The tightest hour is the one from {worst.start:%H:%M}, with {flights} at a rate of {worst.rate}"
    return f"{said}."


def _longest(focus: Focus, airline: str | None, minutes: int) -> str:
    periods = share(minutes, focus.plan.scenario.period_minutes)
    delays = {flight.name: focus.plan.delays[flight.name] for flight in own(focus.affected, airline)}
    names = [name for name, its in delays.items() if its and its[-1] == periods]
    if not minutes:
        return ""
    return names[0] if len(names) == 1 else f"for {counted(len(names), 'flight')}"


def _total(whole: Burden, airline: str | None) -> str:
    whose = "" if airline is None else f" of {airline}"
    if not whole.delayed and not whole.cancelled:
        return f"Every flight{whose} is on time"
    cancelled = f", and {whole.cancelled:,} cancelled" if whole.cancelled else ""
    return f"{counted(whole.minutes, 'minute')} of delay on {counted(whole.delayed, 'flight')}{whose}{cancelled}"


def _unit(drawn: tuple[Place, ...]) -> str:
    sectors = any(place.resource.kind == "sector" for place in drawn)
    return " A sector's bars are the most flights inside it at once in each hour." if sectors else ""
