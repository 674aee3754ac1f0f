"""What a round of trading did."""

from collections import Counter
from collections.abc import Mapping

from fairsky.domain.result import Sheet
from fairsky.report.parts import BLUE, GREY, Card, Record, Section, bars, counted

_TRADES = {
    "offer": "Offer",
    "airline": "Airline",
    "up_flight": "Flight moved up",
    "up_minutes": "Minutes",
    "down_flight": "Flight moved down",
    "down_minutes": "Minutes",
}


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
        Sheet(list(_TRADES.values()), [[row[name] for name in _TRADES] for row in trades]),
        Sheet(["Why an offer was not executed", "Offers"], Counter(row["reason"] for row in untraded).most_common()),
    ]
    cards = [
        Card("Offers executed", f"{len(trades):,}", f"of {offers:,}"),
        card("Flights on time", "on_time"),
        card("Minutes of delay", "delay_minutes"),
    ]
    lead = f"{len(trades):,} of {counted(offers, 'offer')} executed. Each moves one flight up and lets another go down."
    note = "" if airline else "These figures are for the airlines that made offers."
    return Section("trading", "Trading", lead, cards, charts, [sheet for sheet in sheets if sheet.rows], note)
