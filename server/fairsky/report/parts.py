"""What a page is made of. Text in these parts is plain, and is escaped where it is shown."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fairsky.domain.results.result import Sheet

Record = Mapping[str, Any]
"""One row of a result's table."""

BLUE, GREY, ORANGE, RED = "#1f66b3", "#a9b3bf", "#e08214", "#c62f3b"
INK, SLATE = "#1b2530", "#5b6775"
PALETTE = (BLUE, ORANGE, "#238b6b", "#8a56ac", SLATE, "#b0487a", "#1aa3c4", "#8c6d1f")


class Percent(float):
    """A share, which a table shows as a percentage."""


class Card(NamedTuple):
    """A headline figure, with a remark."""

    label: str
    value: str
    remark: str = ""


class Chart(NamedTuple):
    """A Plotly figure. `key` lists labels and colours, for a legend that wraps as text does. A map has no `height`."""

    title: str
    traces: list[dict[str, Any]]
    layout: dict[str, Any]
    height: int | None
    key: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class Section:
    """One topic. A section with `data` is interactive, and has a template and a script under its `name`."""

    name: str
    title: str
    lead: str = ""
    cards: Sequence[Card] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Sheet] = ()
    note: str = ""
    data: Mapping[str, Any] | None = None
    links: Sequence[tuple[str, str]] = ()


class Page(NamedTuple):
    """A whole report. The first section is the answer, and `alerts` stand above it."""

    title: str
    about: str
    sections: list[Section]
    alerts: Sequence[str] = ()


def label(text: str) -> str:
    """A user's text for a chart, which would otherwise read tags in it."""
    return html.escape(text, quote=False)


def bars(
    title: str, names: Sequence[str], series: Sequence[tuple[str, str, Sequence[float]]], form: str, thickness: int = 13
) -> Chart:
    """A group of horizontal bars for each name, from series of a label, a colour and values in the d3 `form`."""
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": list(map(label, names)),
            "x": list(values),
            "marker": {"color": colour},
            "texttemplate": f"%{{x:{form}}}",
            "textposition": "outside",
            "cliponaxis": False,
            "constraintext": "none",
            "textfont": {"size": 11},
            "hovertemplate": f"%{{y}}: %{{x:{form}}}",
        }
        for name, colour, values in series
    ]
    layout = {
        "yaxis": {"type": "category", "autorange": "reversed", "ticksuffix": " ", "showgrid": False},
        "xaxis": {"visible": False, "rangemode": "tozero"},
        "margin": {"r": 44, "b": 4},
        "bargap": 0.22,
        "dragmode": False,
        "showlegend": False,
    }
    key = [(name, colour) for name, colour, _ in series if len(series) > 1]
    return Chart(title, traces, layout, 16 + len(names) * (10 + thickness * len(traces)), key)


def counted(number: float, noun: str) -> str:
    """A number with its noun, such as "1 flight" or "1,200 flights"."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def share(part: float, whole: float) -> float:
    """`part / whole`, or 0 of nothing."""
    return part / whole if whole else 0.0
