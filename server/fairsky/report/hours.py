"""Demand against the rate at a restricted place, by local hour."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any, NamedTuple

from fairsky.domain.day.capacity import Cell
from fairsky.report.focus import Focus, Place, named
from fairsky.report.parts import BLUE, GREY, INK, RED, Chart

_BEFORE, _AFTER = timedelta(hours=2), timedelta(hours=1)
"""How much of the day to show on either side of the restriction and the flights that it delays."""
_MOST_LABELLED_BARS = 26
_MOST_TICKS = 7
_HEADROOM = 1.14
_HEIGHT = 270


class Hour(NamedTuple):
    """An hour at one place. `rate` holds in the part of it that is `limited`, given as shares of the hour.

    Flights are summed over the hour. In a sector, where one flight counts in many periods, they are those at its peak.
    """

    start: datetime
    scheduled: int
    planned: int
    scheduled_over: int
    planned_over: int
    rate: int | None
    limited: tuple[float, float]


def hours_at(focus: Focus, place: Place, until: int | None = None) -> list[Hour]:
    """The hours from before a place's restriction until the last flight that it affects has passed, or `until`."""
    scenario = focus.plan.scenario
    first = max(place.periods.start, scenario.horizon.start)
    start = (scenario.time(first) - _BEFORE).astimezone(place.zone).replace(minute=0)
    last = max(min(place.periods.stop, scenario.horizon.stop), until or last_passage(focus, place) or first)
    end = (scenario.time(last) + _AFTER).astimezone(place.zone).replace(minute=59)

    def hour_of(period: int) -> float:
        return place.time(scenario, period).replace(minute=0).timestamp()

    periods = range(scenario.period(start), scenario.period(end) + 1)
    return [_hour(focus, place, list(hour)) for _, hour in groupby(periods, hour_of)]


def last_passage(focus: Focus, place: Place) -> int | None:
    """The period in which the last of the flights due in its restricted periods passes a place, if any does."""
    scenario, delays = focus.plan.scenario, focus.plan.delays
    passages = []
    for flight in place.flights:
        if its := delays[flight.name]:
            due, planned = (
                [period for resource, period in scenario.cells(flight, each) if resource == place.resource]
                for each in ((0,) * len(its), its)
            )
            passages += planned if due and due[0] < place.periods.stop else []
    return max(passages, default=None)


def hour_charts(focus: Focus, place: Place) -> list[Chart]:
    """A place before and after, on one scale."""
    hours = hours_at(focus, place)
    top = scale_for(hours)
    what = named(place.resource)
    return [
        hour_chart(f"{what}, as scheduled", hours, top, planned=False),
        hour_chart(f"{what}, under this plan", hours, top, planned=True),
    ]


def scale_for(hours: Sequence[Hour]) -> float:
    """The top of a chart. A rate far above all demand is left outside it."""
    busiest = max(1, *(max(hour.scheduled, hour.planned) for hour in hours))
    return _HEADROOM * max([busiest, *(hour.rate for hour in hours if hour.rate and hour.rate <= 2 * busiest)])


def hour_chart(title: str, hours: Sequence[Hour], top: float, *, planned: bool) -> Chart:
    """A bar for each hour, red above the rate, with the rate as a line."""
    flights = [hour.planned if planned else hour.scheduled for hour in hours]
    over = [hour.planned_over if planned else hour.scheduled_over for hour in hours]
    colour = BLUE if planned else GREY
    middles = [number + 0.5 for number in range(len(hours))]
    told = [
        f"{hour.start:%d %b %H:%M %Z}: {count}" + ("" if hour.rate is None else f", at a rate of {hour.rate}")
        for hour, count in zip(hours, flights, strict=True)
    ]
    bar = {"type": "bar", "x": middles, "width": 0.84, "hovertext": told, "hoverinfo": "text"}
    within = [count - excess for count, excess in zip(flights, over, strict=True)]
    traces = [{**bar, "y": within, "marker": {"color": colour}}, {**bar, "y": over, "marker": {"color": RED}}]
    traces.append(_rate_line(hours))
    if len(hours) <= _MOST_LABELLED_BARS:
        font = {"size": 12, "color": "#fff" if planned else INK}
        traces[0] |= {"text": flights, "textposition": "inside", "insidetextanchor": "start", "textangle": 0}
        traces[0] |= {"textfont": font}
    every = math.ceil(len(hours) / _MOST_TICKS)
    ticks = range(0, len(hours), every)
    zones = " and ".join(dict.fromkeys(hour.start.tzname() or "" for hour in hours))
    layout = {
        "barmode": "stack",
        "showlegend": False,
        "dragmode": False,
        "xaxis": {
            "title": {"text": f"Flights in each hour, {zones}", "standoff": 4},
            "tickvals": list(ticks),
            "ticktext": [f"{hours[number].start:%H:%M}" for number in ticks],
            "tickangle": 0,
            "ticks": "outside",
            "tickfont": {"size": 11},
            "range": [0, len(hours)],
            "showgrid": False,
        },
        "yaxis": {"range": [0, top], "ticksuffix": " ", "tickformat": "d", **({"dtick": 1} if top < 6 else {})},
    }
    key = [("Flights", colour), *([("Over the rate", RED)] if any(over) else []), ("Rate", INK)]
    return Chart(title, traces, layout, _HEIGHT, key)


def _hour(focus: Focus, place: Place, periods: list[int]) -> Hour:
    scenario, resource = focus.plan.scenario, place.resource
    limits = {period: limit for period in periods if (limit := scenario.capacities.at(resource, period)) is not None}
    at_once = resource.kind == "sector"

    def flights(load: Mapping[Cell, int]) -> int:
        counts = [load.get((resource, period), 0) for period in periods]
        return max(counts) if at_once else sum(counts)

    def over(load: Mapping[Cell, int]) -> int:
        excess = [load.get((resource, period), 0) - limit for period, limit in limits.items()]
        return max([0, *excess]) if at_once else max(0, sum(excess))

    rate, limited = None, (0.0, 0.0)
    if limits:
        rate = max(limits.values()) if at_once else round(sum(limits.values()) * len(periods) / len(limits))
        limited = (min(limits) - periods[0]) / len(periods), (max(limits) + 1 - periods[0]) / len(periods)
    before, after = focus.scheduled, focus.plan.load
    start = place.time(scenario, periods[0]).replace(minute=0)
    return Hour(start, flights(before), flights(after), over(before), over(after), rate, limited)


def _rate_line(hours: Sequence[Hour]) -> dict[str, Any]:
    x = [round(number + edge, 3) for number, hour in enumerate(hours) for edge in hour.limited]
    y = [hour.rate for hour in hours for _ in hour.limited]
    return {"x": x, "y": y, "mode": "lines", "line": {"color": INK, "width": 2}, "hoverinfo": "skip"}
