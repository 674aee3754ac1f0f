"""The rules of trading, checked by code that shares nothing with the model, and each airline's account."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from fairsky.domain.plan.offer import Offer, Pin
from fairsky.domain.plan.plan import Plan, withheld_slots
from fairsky.domain.results.result import Sheet

ON_TIME_MINUTES = 15
"""A flight is on time if it lands no more than this after its schedule."""


def trade_violations(
    before: Plan, after: Plan, executed: Sequence[Offer], pin: Pin = "trajectory", max_new_reversals: int | None = None
) -> list[str]:
    """Every rule of trading that the step from one plan to another breaks. The rules of any plan are the audit's."""
    period, found = before.scenario.period, []
    for offer in executed:
        for name, latest in (offer.down_flight, offer.down_latest), (offer.up_flight, offer.up_latest):
            if (landing := after.landing(name)) is None or landing > period(latest):
                found.append(f"{name} misses its limit in offer {offer.name}")
    trades = Counter(name for offer in executed for name in (offer.down_flight, offer.up_flight))
    found += [f"{name} is in {count} executed offers" for name, count in trades.items() if count > 1]
    for name in moved_flights(before, after):
        if why := before.pinned(name):
            found.append(f"{name} moves, though {why}")
        elif after.has_left(name):
            found.append(f"{name} would leave in the past")
        elif name not in trades and (pin == "trajectory" or before.landing(name) != after.landing(name)):
            found.append(f"{name} moves, though it is in no executed offer")
    for cell, held in withheld_slots(before).items():
        capacity = after.scenario.capacities.at(*cell)
        if capacity is not None and after.load[cell] > max(before.load[cell], capacity - held):
            found.append(f"a held slot at {cell[0].name} is taken")
    if max_new_reversals is not None and (count := new_reversals(before, after)) > max_new_reversals:
        found.append(f"{count} reversals are new, where {max_new_reversals} are allowed")
    return found


def moved_flights(before: Plan, after: Plan) -> list[str]:
    """The flights whose trajectories differ."""
    return [name for name, delays in before.delays.items() if delays != after.delays[name]]


def new_reversals(before: Plan, after: Plan) -> int:
    """The pairs of landings, at the airports where order counts, that are reversed `after` and were not `before`."""
    airports = before.settings.scope.airports
    queues: dict[str, Counter[tuple[int, int, int]]] = defaultdict(Counter)
    for flight in before.scenario.flights:
        old, new = before.delays[flight.name], after.delays[flight.name]
        if old and new and (airports is None or flight.destination in airports):
            due = before.scenario.marks[flight.name][-1]
            queues[flight.destination][due, due + old[-1], due + new[-1]] += 1
    return sum(
        flights * others
        for queue in queues.values()
        for (due, was, lands), flights in queue.items()
        if lands > due + 1
        for (other_due, other_was, other_lands), others in queue.items()
        if due < other_due and other_lands < lands and other_was >= was
    )


def trades_sheet(before: Plan, after: Plan, executed: Sequence[Offer]) -> Sheet:
    """The executed offers, with the minutes that each down flight loses and each up flight gains."""

    def later(name: str) -> int:
        return _minutes(after, name) - _minutes(before, name)

    rows = [
        (o.name, o.airline, o.down_flight, later(o.down_flight), o.up_flight, -later(o.up_flight)) for o in executed
    ]
    return Sheet(("offer", "airline", "down_flight", "down_minutes", "up_flight", "up_minutes"), rows)


def accounts_sheet(before: Plan, after: Plan, offers: Sequence[Offer], executed: Sequence[Offer]) -> Sheet:
    """Each airline's offers and trades, and its minutes of delay and on-time flights before and after."""
    columns = ["airline", "offers", "trades", "delay_minutes_before", "delay_minutes_after"]
    made, ran = Counter(offer.airline for offer in offers), Counter(offer.airline for offer in executed)

    def rows() -> Iterator[tuple[str | int, ...]]:
        for airline, flights in before.scenario.by_airline.items():
            late = [[_minutes(plan, f.name) for f in flights if plan.delays[f.name]] for plan in (before, after)]
            on_time = [sum(minutes <= ON_TIME_MINUTES for minutes in each) for each in late]
            yield airline, made[airline], ran[airline], *map(sum, late), *on_time

    return Sheet([*columns, "on_time_before", "on_time_after"], list(rows()))


def _minutes(plan: Plan, name: str) -> int:
    return (plan.delays[name] or (0,))[-1] * plan.scenario.period_minutes
