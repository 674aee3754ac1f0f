"""An advisory on a given day: whether it belongs there, and what it is understood to do."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, tzinfo
from statistics import median_low

from fairsky.domain.day.advisory import Advisory, exempted, terms
from fairsky.domain.day.airports import find_airport
from fairsky.domain.day.capacity import Resource
from fairsky.domain.day.codes import Spelling
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.hours import hours_text
from fairsky.domain.day.inclusion import Inclusion, same_airport
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError
from fairsky.files.table.dialect import warn

_MOST_NAMED = 10


def at_airport(advisory: Advisory, scenario: Scenario) -> Advisory:
    """The advisory with the scenario's own code for its airport. If no flight lands there, it is refused."""
    served = scenario.busiest()
    alike = [code for code in served if same_airport(code, advisory.airport)]
    if not alike:
        raise InputError(Fault(f"{advisory} is for {advisory.airport}, where no flight lands", advisory.source))
    spelled = Spelling(alike)(advisory.airport)
    return replace(advisory, airport=spelled if spelled in alike else alike[0])


def check_fit(advisory: Advisory, scenario: Scenario, others: Sequence[Advisory]) -> None:
    """Refuse an advisory for another day, and warn of what makes one do less than it says."""
    inbound = _inbound(advisory, scenario)
    earlier = [
        other
        for other in others
        if (other.airport, other.measure) == (advisory.airport, advisory.measure)
        and (other.issued, other.number) < (advisory.issued, advisory.number)
    ]
    day = median_low(flight.departure for flight in inbound).astimezone(UTC).date()
    first, last = min(flight.departure for flight in inbound), max(flight.arrival for flight in inbound)
    meets_flights = advisory.start <= last and (advisory.end or advisory.start) >= first
    follows = any(other.end and other.start <= advisory.start <= other.end for other in earlier)
    if not (meets_flights or follows or day in (advisory.issued, advisory.start.date())):
        cause = f"{advisory} is for another day: it begins on {advisory.start:%Y-%m-%d}, and the flights are of {day}"
        raise InputError(Fault(cause, advisory.source))
    doubts = _doubts(advisory, inbound) if advisory.end else []
    if advisory.end and not meets_flights:
        doubts.append(f"has no effect: no flight to {advisory.airport} flies in its hours")
    if not (advisory.end or earlier):
        doubts.append(f"has nothing to cancel: no earlier {advisory.measure} at {advisory.airport} was given")
    for doubt in doubts:
        warn(Fault(f"{advisory} {doubt}", advisory.source))


def describe(advisory: Advisory, scenario: Scenario, others: Sequence[Advisory], zone: tzinfo) -> str:
    """What an advisory does among `others`, in words."""
    what = f"{str(advisory).capitalize()}: {'proposed ' * advisory.proposed}{advisory.measure} at {advisory.airport}"
    if advisory.end is None:
        return f"{what} is cancelled from {advisory.start.astimezone(zone):%Y-%m-%d %H:%M %Z}"
    term = next((term for term in terms(others) if term.advisory == advisory), None)
    if term is None:
        return f"{what} is replaced by a later advisory"
    hours, scope = hours_text(advisory.start, advisory.end, zone), advisory.included.describe()
    cut_short = f", until a later advisory at {term.end.astimezone(zone):%H:%M}" if term.end < advisory.end else ""
    if advisory.measure == "ground stop":
        due = [flight for flight in _inbound(advisory, scenario) if advisory.start <= flight.departure < term.end]
        held = sum(map(advisory.included.includes, due))
        return f"{what} {hours}{cut_short}, for {scope}; {held} of the {len(due)} due to leave then are held"
    rates = "/".join(map(str, advisory.rates if len(set(advisory.rates)) > 1 else advisory.rates[:1]))
    due = [flight for flight in _inbound(advisory, scenario) if advisory.start <= flight.arrival < term.end]
    exempt = len(exempted([advisory], scenario).intersection(flight.name for flight in due))
    return f"{what}, {rates} an hour {hours}{cut_short}, for {scope}; {exempt} of the {len(due)} due then are exempt"


def with_beneath(advisory: Advisory, scenario: Scenario) -> Advisory:
    """The advisory with a note of the limits that it is about to be laid over."""
    return replace(advisory, beneath=scenario.capacities.rates.get(Resource(advisory.airport, "arrival"), ()))


def _inbound(advisory: Advisory, scenario: Scenario) -> list[Flight]:
    return [flight for flight in scenario.flights if flight.destination == advisory.airport]


def _doubts(advisory: Advisory, inbound: Sequence[Flight]) -> list[str]:
    doubts = []
    if not any(map(advisory.included.includes, inbound)):
        doubts.append(f"matches no flight to {advisory.airport}, as it is for {advisory.included.describe()}")
    unknown = sorted({flight.origin for flight in inbound if not find_airport(flight.origin)})
    if unknown and advisory.included != Inclusion(airlines=advisory.included.airlines):
        doubts.append(f"leaves out flights from {' '.join(unknown[:_MOST_NAMED])}, whose position is not known")
    return doubts
