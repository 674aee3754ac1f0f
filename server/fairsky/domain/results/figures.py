"""What a plan costs, and how far it departs from the scheduled order."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Scope


class Passage(NamedTuple):
    """A flight's landing at an airport or entry into a sector, with the scheduled and the planned period."""

    due: int
    planned: int
    airline: str


class Reversal(NamedTuple):
    """So many `pairs` in which a flight of `airline` went `periods` ahead of one that was scheduled before it."""

    pairs: int
    periods: int
    airline: str


class BothFly(NamedTuple):
    """The `flights` that a plan and a baseline both fly, and their minutes of delay under each."""

    flights: int
    plan_delay_minutes: int
    delay_minutes: int


def landings(plan: Plan, scope: Scope) -> list[list[Passage]]:
    """The queue of flown flights at each airport of the scope."""
    queues, marks, passage = defaultdict(list), plan.scenario.marks, cache(Passage)
    airports = plan.scenario.airports if scope.airports is None else set(scope.airports)
    for flight in plan.scenario.flights:
        if flight.destination in airports and (delays := plan.delays[flight.name]) and flight.name not in scope.excused:
            due = marks[flight.name][-1]
            queues[flight.destination].append(passage(due, due + delays[-1], flight.airline))
    return [queues[airport] for airport in (queues if scope.airports is None else scope.airports)]


def entries(plan: Plan, scope: Scope) -> list[list[Passage]]:
    """The queue of flown flights at each sector of the scope."""
    queues: dict[str, list[Passage]] = {sector: [] for sector in scope.sectors}
    for flight in plan.scenario.flights if queues else ():
        marks, delays = plan.scenario.marks[flight.name], plan.delays[flight.name] or ()
        for (sector, _), due, delay in zip(flight.route, marks, delays, strict=False):
            if sector in queues and flight.name not in scope.excused:
                queues[sector].append(Passage(due, due + delay, flight.airline))
    return list(queues.values())


def reversals(queues: Iterable[list[Passage]]) -> Iterator[Reversal]:
    """The pairs in which the flight scheduled in a strictly later period is planned in a strictly earlier one."""
    for queue in queues:
        held_up = Counter([passage[:2] for passage in queue if passage.planned > passage.due + 1])
        cohorts = sorted(Counter(queue).items()) if held_up else []
        dues = [passage.due for passage, _ in cohorts]
        for (due, planned), overtaken in held_up.items():
            for other, overtaking in cohorts[bisect_right(dues, due) : bisect_right(dues, planned - 1)]:
                if other.planned < planned:
                    yield Reversal(overtaken * overtaking, planned - other.planned, other.airline)


def disorder(queues: Iterable[list[Passage]]) -> tuple[int, int]:
    """The number of reversals, and the periods of overtaking in them."""
    found = list(reversals(queues))
    return sum(each.pairs for each in found), sum(each.pairs * each.periods for each in found)


def deviation(values: Iterable[float]) -> float:
    """The sum of the distances from the mean."""
    listed = list(values)
    mean = sum(listed) / len(listed)
    return sum(abs(value - mean) for value in listed)


def figures(plan: Plan) -> dict[str, float]:
    """The figures of every summary, with order counted in the plan's own scope."""
    flown = [delays for delays in plan.delays.values() if delays]
    at_airports = disorder(landings(plan, plan.settings.scope))
    in_sectors = disorder(entries(plan, plan.settings.scope))
    return {
        "flights": len(plan.delays),
        "cancelled": len(plan.delays) - len(flown),
        "delay_periods": sum(delays[-1] for delays in flown),
        "airborne_periods": sum(delays[-1] - delays[0] for delays in flown),
        "cost": round(plan.cost, 4),
        "reversals": at_airports[0],
        "overtaking": at_airports[1],
        "sector_reversals": in_sectors[0],
        "sector_overtaking": in_sectors[1],
        "airline_deviation": round(deviation(plan.airline_costs().values()), 6),
    }


def airline_figures(plan: Plan) -> dict[str, dict[str, float]]:
    """Each airline's flights, cancellations, minutes of delay, and share of all delay."""
    total = sum(delays[-1] for delays in plan.delays.values() if delays)
    table: dict[str, dict[str, float]] = {}
    for airline, flights in plan.scenario.by_airline.items():
        late = [delays[-1] for flight in flights if (delays := plan.delays[flight.name])]
        table[airline] = {
            "flights": len(flights),
            "cancelled": len(flights) - len(late),
            "delay_minutes": sum(late) * plan.scenario.period_minutes,
            "delay_share": round(sum(late) / total, 6) if total else 0.0,
        }
    return table


def both_fly(plan: Plan, baseline: Plan, flights: Iterable[str] | None = None) -> BothFly:
    """Compare two plans, on some `flights` or on all, such that no cancellation counts as delay saved."""
    pairs = ((plan.delays[name], baseline.delays[name]) for name in (plan.delays if flights is None else flights))
    late = [(ours[-1], theirs[-1]) for ours, theirs in pairs if ours and theirs]
    minutes = plan.scenario.period_minutes
    return BothFly(len(late), minutes * sum(ours for ours, _ in late), minutes * sum(theirs for _, theirs in late))


def disruption(plan: Plan) -> tuple[float, int, int]:
    """A plan's cost, cancellations and minutes of airborne holding."""
    flown = [delays for delays in plan.delays.values() if delays]
    holding = sum(delays[-1] - delays[0] for delays in flown) * plan.scenario.period_minutes
    return round(plan.cost, 4), len(plan.delays) - len(flown), holding
