"""The report on a frontier."""

from itertools import cycle
from typing import Any

from fairsky.domain.results.result import Sheet
from fairsky.report.parts import BLUE, PALETTE, Card, Chart, Page, Record, Section, counted, label, share
from fairsky.report.source import FrontierView


def frontier_page(view: FrontierView, airline: str | None) -> Page:
    """The trade-off, and who pays for it. An airline sees it in minutes and reversals, which reveal no costs."""
    first, last = view.rows[0], view.rows[-1]
    cards = [
        Card(f"{name}, fairest plan", f"{last[column]:,.0f}", f"{first[column]:,.0f} in the cheapest")
        for name, column in (
            ("Minutes of delay", "delay_minutes"),
            ("Cancelled", "cancelled"),
            ("Reversals", "reversals"),
        )
    ]
    columns = {"point": "Plan", "delay_minutes": "Minutes of delay", "cancelled": "Cancelled", "reversals": "Reversals"}
    title, lead = f"{counted(len(view.rows), 'plan')}, from the cheapest to the fairest", ""
    curve = _curve(view.rows, "reversals", "Reversals", "delay_minutes", "Minutes of delay")
    if airline is None:
        name = f"Unfairness ({first['metric']})"
        columns |= {"figure": name, "cost": "Cost", "extra_cost": "Extra cost", "weight": "Weight", "gap": "Proven gap"}
        curve = _curve(view.rows, "figure", name, "cost", "Cost")
        title, lead = _price(view.rows)
        cards.insert(0, Card("Cost, fairest plan", f"{last['cost']:,.0f}", f"{first['cost']:,.0f} in the cheapest"))
    table = Sheet(list(columns.values()), [[_cell(row, column) for column in columns] for row in view.rows])
    note = "No plan here beats another on both cost and fairness. Plan N is in the folder points/N."
    sections = [
        Section("answer", title, lead, cards, [curve], [table], note),
        Section("airlines", "Who pays for it", charts=[_airlines(view, airline)]),
    ]
    return Page("The price of fairness" + ("" if airline is None else f": {airline}"), "", sections)


def _price(rows: list[Record]) -> tuple[str, str]:
    """The headline names the knee of the curve: the plan farthest below the line between its ends."""
    first, last = rows[0], rows[-1]
    if len(rows) == 1:
        return "No plan was found that is fairer than the cheapest", ""

    def gain(row: Record) -> float:
        fairer = share(first["figure"] - row["figure"], first["figure"] - last["figure"])
        return fairer - share(row["cost"] - first["cost"], last["cost"] - first["cost"])

    def deal(row: Record) -> str:
        extra = row["cost"] - first["cost"]
        price = f"{extra / first['cost']:.1%} more cost" if first["cost"] else f"a cost of {extra:,.1f}"
        return (
            f"removes {share(first['figure'] - row['figure'], abs(first['figure'])):.0%} of the unfairness for {price}"
        )

    knee = max(rows[1:], key=gain)
    lead = "" if knee is last else f"The fairest, plan {last['point']:.0f}, {deal(last)}. "
    return f"Plan {knee['point']:.0f} {deal(knee)}", f"{lead}Unfairness is measured by the metric {first['metric']}."


def _cell(row: Record, column: str) -> Any:
    if row[column] is None:
        return "-"
    return f"{row[column]:.1%}" if column in ("extra_cost", "gap") else row[column]


def _curve(rows: list[Record], x: str, x_title: str, y: str, y_title: str) -> Chart:
    trace = {
        "x": [row[x] for row in rows],
        "y": [row[y] for row in rows],
        "text": [f"{row['point']:.0f}" for row in rows],
        "mode": "lines+markers+text",
        "textposition": "top right",
        "cliponaxis": False,
        "line": {"color": BLUE, "width": 1.5, "dash": "dot"},
        "marker": {"size": 11},
        "hovertemplate": "Plan %{text}: %{x:,} against %{y:,}<extra></extra>",
    }
    layout = {"xaxis": {"title": {"text": label(x_title)}}, "yaxis": {"title": {"text": y_title}}, "showlegend": False}
    return Chart(f"{y_title} against {x_title.lower()}", [trace], layout, 380)


def _airlines(view: FrontierView, airline: str | None) -> Chart:
    traces = [
        {
            "name": label(name),
            "x": [row["point"] for row in view.rows],
            "y": [round(delays.get(name, 0), 2) for delays in view.delays],
            "mode": "lines+markers",
            "line": {"color": colour},
        }
        for name, colour in zip(view.delays[0] if airline is None else [airline], cycle(PALETTE))
    ]
    layout = {"xaxis": {"title": {"text": "Plan"}, "dtick": 1}, "yaxis": {"rangemode": "tozero"}, "showlegend": True}
    return Chart("Minutes of delay per flight", traces, layout, 380)
