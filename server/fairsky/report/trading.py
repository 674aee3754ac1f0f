"""What a round of trading did."""

from collections.abc import Mapping

from fairsky.domain.results.result import Sheet
from fairsky.report.parts import BLUE, GREY, Card, Record, Section, bars, counted

_TRADES = {
    "offer": "Executed",
    "airline": "Airline",
    "up_flight": "Moved up",
    "up_minutes": "Min",
    "down_flight": "Moved down",
    "down_minutes": "Min",
}
_UNTRADED = {"offer": "Not executed", "airline": "Airline", "reason": "Why"}


def trading_section(tables: Mapping[str, list[Record]], airline: str | None) -> Section:
    """The trades and accounts of all airlines, or of one alone."""
    trades, untraded, accounts = (
        [row for row in tables[name] if airline in (None, row["airline"])]
        for name in ("trades", "untraded", "accounts")
    )
    accounts = [row for row in accounts if row["offers"]]
    if not accounts:
        return Section("trading", "Trading", f"{airline or 'The airlines'} made no offers.")

    def column(name: str) -> list[int]:
        return [round(row[name]) for row in accounts]

    def card(label: str, name: str) -> Card:
        return Card(label, f"{sum(column(f'{name}_after')):,}", f"{sum(column(f'{name}_before')):,} before trading")

    names, offers = [row["airline"] for row in accounts], sum(column("offers"))
    gained = [after - before for after, before in zip(column("on_time_after"), column("on_time_before"), strict=True)]
    charts = [
        bars("Offers", names, [("Executed", BLUE, column("trades")), ("Made", GREY, column("offers"))], ","),
        bars("Flights on time, gained by trading", names, [("Gained", BLUE, gained)], "+,"),
    ]
    sheets = [
        Sheet(list(columns.values()), [[row[name] for name in columns] for row in rows])
        for columns, rows in ((_TRADES, trades), (_UNTRADED, untraded))
        if rows
    ]
    cards = [
        Card("Offers executed", f"{len(trades):,}", f"of {offers:,}"),
        card("Flights on time", "on_time"),
        card("Minutes of delay", "delay_minutes"),
    ]
    lead = f"{len(trades):,} of {counted(offers, 'offer')} executed. Each moves one flight up and lets another go down."
    note = "" if airline else "These figures are for the airlines that made offers."
    return Section("trading", "Trading", lead, cards, charts, sheets, note)
