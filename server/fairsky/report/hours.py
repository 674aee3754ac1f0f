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
_HEADROOM, _FOOTROOM = 1.14, 0.01
_HEIGHT = 270


class Hour(NamedTuple):
    """An hour at one place. `line` traces its `rate`, with times as shares of the hour.

    Flights are summed over the hour. In a sector, where one flight counts in many periods, they are those at its peak,
    and the rate is the lowest.
    """

    start: datetime
    scheduled: int
    planned: int
    scheduled_over: int
    planned_over: int
    rate: int | None
    line: list[tuple[float, int | None]]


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
    flown = ((scenario.by_name[name], its) for name in place.due if (its := delays[name]))
    cells = (cell for flight, its in flown for cell in scenario.cells(flight, its))
    return max((period for resource, period in cells if resource == place.resource), default=None)


def hour_charts(focus: Focus, place: Place) -> list[Chart]:
    """A place before and after, on one scale."""
    hours = hours_at(focus, place)
    top = scale_for(hours)
    what = named(focus.plan, place.resource)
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
    within = [hour.planned - hour.planned_over if planned else hour.scheduled - hour.scheduled_over for hour in hours]
    colour = BLUE if planned else GREY
    told = [
        f"{hour.start:%d %b %H:%M %Z}: {count}" + ("" if hour.rate is None else f", at a rate of {hour.rate}")
        for hour, count in zip(hours, flights, strict=True)
    ]
    bar = {"type": "bar", "x0": 0.5, "dx": 1, "width": 0.84, "hoverinfo": "skip"}
    over = [count if count > fitting else 0 for count, fitting in zip(flights, within, strict=True)]
    labels = {
        "text": [str(count or "") for count in flights],
        "textposition": "auto" if len(hours) <= _MOST_LABELLED_BARS else "none",
        "insidetextanchor": "start",
        "textangle": 0,
        "insidetextfont": {"color": ["#fff" if planned or not fitting else INK for fitting in within]},
    }
    traces = [
        {**bar, "y": over, "marker": {"color": RED}},
        {**bar, "y": within, "marker": {"color": colour}},
        {**bar, "y": flights, "marker": {"opacity": 0}, "hovertext": told, "hoverinfo": "text", **labels},
        _rate_line(hours),
    ]
    key = [("Flights", colour), *([("Over the rate", RED)] if any(over) else []), ("Rate", INK)]
    return Chart(title, traces, _layout(hours, top), _HEIGHT, key)


def _layout(hours: Sequence[Hour], top: float) -> dict[str, Any]:
    ticks = range(0, len(hours), math.ceil(len(hours) / _MOST_TICKS))
    zones = " and ".join(dict.fromkeys(hour.start.tzname() or "" for hour in hours))
    return {
        "barmode": "overlay",
        "showlegend": False,
        "dragmode": False,
        "xaxis": {
            "title": {"text": f"By the hour, {zones}", "standoff": 4, "font": {"size": 12}},
            "tickvals": list(ticks),
            "ticktext": [f"{hours[number].start:%H:%M}" for number in ticks],
            "tickangle": 0,
            "ticks": "outside",
            "range": [0, len(hours)],
            "showgrid": False,
        },
        "yaxis": {"range": [-_FOOTROOM * top, top], "ticksuffix": " ", **({"dtick": 1} if top < _MOST_TICKS else {})},
    }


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

    rate = None
    if limits:
        rate = min(limits.values()) if at_once else round(sum(limits.values()) * len(periods) / len(limits))
    levels = [limits.get(period) if at_once or period not in limits else rate for period in periods]
    before, after = focus.scheduled, focus.plan.load
    start = place.time(scenario, periods[0]).replace(minute=0)
    return Hour(start, flights(before), flights(after), over(before), over(after), rate, _steps(levels))


def _steps(levels: Sequence[int | None]) -> list[tuple[float, int | None]]:
    """Both ends of each run of equal levels, on a scale from 0 to 1."""
    steps, passed = [], 0
    for level, run in groupby(levels):
        length = len(list(run))
        steps += [(passed / len(levels), level), ((passed + length) / len(levels), level)]
        passed += length
    return steps


def _rate_line(hours: Sequence[Hour]) -> dict[str, Any]:
    x = [round(number + part, 3) for number, hour in enumerate(hours) for part, _ in hour.line]
    y = [level for hour in hours for _, level in hour.line]
    return {"x": x, "y": y, "mode": "lines", "line": {"color": INK, "width": 2}, "hoverinfo": "skip"}
