"""One spelling for each airport, airline and sector of a day that was typed by hand."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

from fairsky.domain.day.capacity import Resource
from fairsky.domain.day.codes import Spelling, folded
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.flow import SIDES, Flow, matching
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import TimedRate

_IN_SECTORS = ("sector", "entry")
_Spell = Callable[[str], str]


def respelled_flights(flights: Sequence[Flight], limited: Collection[Resource]) -> tuple[Flight, ...]:
    """The flights with one spelling of each code: capitals if they are used anywhere, and otherwise the commonest.

    Codes stay apart where the resources that are `limited` have the same kind of capacity under two spellings.
    """
    ends = [flight.origin for flight in flights] + [flight.destination for flight in flights]
    crossed = [sector for flight in flights for sector, _ in flight.route]
    airports = _corrections(ends, {each for each in limited if each.kind not in _IN_SECTORS})
    sectors = _corrections(crossed, {each for each in limited if each.kind in _IN_SECTORS})
    airlines = _corrections([flight.airline for flight in flights], ())
    if not (airports or sectors or airlines):
        return tuple(flights)
    spellings = (_corrected(corrections) for corrections in (airlines, airports, sectors))
    return _rewritten(flights, *spellings)


def respelled_like(flights: Iterable[Flight], scenario: Scenario) -> tuple[Flight, ...]:
    """More flights for a scenario, with its own spelling of each code that it has."""
    sectors = (resource.name for resource in scenario.resources if resource.kind == "sector")
    return _rewritten(flights, Spelling(scenario.by_airline), Spelling(scenario.airports), Spelling(sectors))


def respelled_rows(rows: Sequence[TimedRate], scenario: Scenario) -> list[TimedRate]:
    """Capacity rows with the scenario's own spelling of each code, but for those that they tell apart themselves."""
    limited = {row.resource for row in rows}
    apart = _told_apart(limited)
    meant: dict[Resource, Resource] = {}
    for kind in {resource.kind for resource in limited}:
        spelling = Spelling(resource.name for resource in scenario.limitable if resource.kind == kind)
        typed = [name for name, its in limited if its == kind and folded(name) not in apart]
        meant |= {Resource(name, kind): Resource(spelling(name), kind) for name in typed if spelling(name) != name}
    return [row._replace(resource=meant[row.resource]) if row.resource in meant else row for row in rows]


def respelled_flow(flow: Flow, scenario: Scenario) -> Flow:
    """A flow with the scenario's own spelling of each code."""
    sides = {}
    for side in SIDES:
        codes = scenario.by_airline if side == "airlines" else scenario.airports
        sides[side] = tuple(respelled_pattern(pattern, codes) for pattern in getattr(flow, side))
    return Flow(flow.name, **sides)


def respelled_pattern(typed: str, codes: Collection[str]) -> str:
    """A code or a shell pattern in the spelling in which it matches any of `codes`, if there is one."""
    if typed in codes:
        return typed
    return next((each for each in (Spelling(codes)(typed), folded(typed)) if matching([each], codes)), typed)


def _rewritten(flights: Iterable[Flight], airline: _Spell, airport: _Spell, sector: _Spell) -> tuple[Flight, ...]:
    return tuple(
        replace(
            flight,
            airline=airline(flight.airline),
            origin=airport(flight.origin),
            destination=airport(flight.destination),
            route=tuple((sector(name), minutes) for name, minutes in flight.route),
        )
        for flight in flights
    )


def _corrected(corrections: dict[str, str]) -> _Spell:
    return lambda code: corrections.get(code, code)


def _corrections(codes: Iterable[str], limited: Collection[Resource]) -> dict[str, str]:
    twins = defaultdict(list)
    for code, _ in Counter(codes).most_common():
        twins[folded(code)].append(code)
    apart, named = _told_apart(limited), {resource.name for resource in limited}
    corrections: dict[str, str] = {}
    for capitals, spellings in twins.items():
        if capitals not in apart:
            usual = capitals if capitals in spellings or capitals in named else spellings[0]
            corrections |= {code: usual for code in spellings if code != usual}
    return corrections


def _told_apart(limited: Collection[Resource]) -> set[str]:
    spellings = Counter((folded(name), kind) for name, kind in limited)
    return {capitals for (capitals, _), count in spellings.items() if count > 1}
