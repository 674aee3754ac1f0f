"""The page that compares the rates that a ground delay program could have."""

from collections.abc import Mapping
from itertools import cycle

from fairsky.domain.results.result import Sheet
from fairsky.report.airlines import by_airline
from fairsky.report.clocks import after
from fairsky.report.focus import Burden, Focus
from fairsky.report.hours import hour_chart, hours_at, last_passage, scale_for
from fairsky.report.parts import BLUE, ORANGE, PALETTE, SLATE, Page, Section, bars, counted
from fairsky.report.plan import title_of

_MOST_AIRLINES = 10


def rates_page(choices: Mapping[str, Focus], reports: Mapping[str, str], about: str) -> Page:
    """The plan at each rate, side by side. `reports` gives the path of each rate's own report."""
    first = next(iter(choices.values()))
    sections = [_answer(choices, reports), _hours(choices), _airlines(choices)]
    return Page(f"{title_of(first)}: choosing the rate", about, sections)


def _answer(choices: Mapping[str, Focus], reports: Mapping[str, str]) -> Section:
    affected = {rate: Burden.of(focus.plan, focus.affected) for rate, focus in choices.items()}
    later = {rate: Burden.of(focus.plan, focus.knock_on) for rate, focus in choices.items()}
    whole = {rate: Burden.of(focus.plan, focus.plan.scenario.flights) for rate, focus in choices.items()}
    rows = [
        [
            *(rate, affected[rate].flights, affected[rate].delayed),
            *(round(affected[rate].average), affected[rate].longest),
            *(later[rate].delayed, later[rate].minutes, whole[rate].minutes, _drained(focus)),
        ]
        for rate, focus in choices.items()
    ]
    columns = ["Rate an hour", "Flights affected", "Delayed", "Average, min", "Longest, min"]
    columns += ["Later legs delayed", "Knock-on, min", "Whole day, min", "Queue drained by"]
    labels = [f"Rate {rate}" for rate in choices]
    waits = [
        ("Average", BLUE, [round(burden.average) for burden in affected.values()]),
        ("Longest", SLATE, [burden.longest for burden in affected.values()]),
    ]
    totals = [
        ("Affected flights", BLUE, [burden.minutes for burden in affected.values()]),
        ("Knock-on", ORANGE, [burden.minutes for burden in later.values()]),
    ]
    charts = [
        bars("Delay of an affected flight, in minutes", labels, waits, ",", thickness=20),
        bars("Minutes of delay in all", labels, totals, ",", thickness=20),
    ]
    worst, *_, best = sorted(choices, key=lambda rate: -whole[rate].minutes)
    ends = (f"{counted(round(affected[rate].average), 'minute')} at {rate} an hour" for rate in (worst, best))
    title = f"Average delay: from {' to '.join(ends)}"
    saved = counted(whole[worst].minutes - whole[best].minutes, "minute")
    lead = (
        f"Over the whole day, a rate of {best} has {saved} less delay than one of {worst}. "
        "Each plan assumes that the airport really takes its rate; flights that it cannot take would hold in the air."
    )
    links = [(f"Report and EDCTs at {rate}", reports[rate]) for rate in choices]
    note = "The flights affected are those due while the restriction lasts or its queue drains, so they vary by rate."
    return Section("answer", title, lead, charts=charts, tables=[Sheet(columns, rows)], note=note, links=links)


def _drained(focus: Focus) -> str:
    place, scenario = focus.places[0], focus.plan.scenario
    last = last_passage(focus, place)
    if last is None or not Burden.of(focus.plan, place.flights).delayed:
        return "no queue"
    return after(place.time(scenario, place.periods.start), place.time(scenario, last + 1))


def _hours(choices: Mapping[str, Focus]) -> Section:
    """Every chart has the same hours and the same scale."""
    until = max(last_passage(focus, focus.places[0]) or 0 for focus in choices.values())
    hours = {rate: hours_at(focus, focus.places[0], until) for rate, focus in choices.items()}
    top = max(map(scale_for, hours.values()))
    charts = [
        hour_chart(f"Rate {rate}, {'as planned' if planned else 'as scheduled'}", each, top, planned=planned)
        for rate, each in hours.items()
        for planned in (False, True)
    ]
    return Section("hours", "Demand against each rate", charts=charts)


def _airlines(choices: Mapping[str, Focus]) -> Section:
    groups = {rate: by_airline(focus.affected, None) for rate, focus in choices.items()}
    airlines = list(dict.fromkeys(airline for each in groups.values() for airline in each))
    averages = {
        rate: [round(Burden.of(focus.plan, groups[rate].get(airline, ())).average) for airline in airlines]
        for rate, focus in choices.items()
    }
    series = [
        (f"Rate {rate}", hue, each[:_MOST_AIRLINES]) for (rate, each), hue in zip(averages.items(), cycle(PALETTE))
    ]
    chart = bars("Average delay of affected flights, in minutes", airlines[:_MOST_AIRLINES], series, ",")
    table = Sheet(
        ["Airline", *(f"Rate {rate}" for rate in choices)], list(zip(airlines, *averages.values(), strict=True))
    )
    return Section("airlines", "Each airline's average delay", charts=[chart], tables=[table])
