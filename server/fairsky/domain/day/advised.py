"""What advisories do to a scenario's capacities, and how that is taken back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from fairsky.domain.day.advisory import Advisory, Term, terms
from fairsky.domain.day.capacity import Capacities, Rate, Resource
from fairsky.domain.day.cut import Cut, apply_cuts
from fairsky.domain.day.drain import drained_by, usual_rate, with_drain
from fairsky.domain.day.flow import Flow
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import HOUR_MINUTES
from fairsky.domain.day.weather import differences

_HOUR = timedelta(hours=1)


def under_advisories(scenario: Scenario, advisories: Sequence[Advisory], cuts: Sequence[Cut] = ()) -> Scenario:
    """The scenario under advisories and cuts, of which the lowest holds.

    A queue that is left when a program's hours run out drains at the usual rate, or at its last one if that is more.
    """
    holding = list(terms(advisories))
    scenario = apply_cuts(scenario, [*cuts, *(cut for term in holding for cut in _cuts(term, scenario))])
    for advisory, end, replaced in holding:
        if advisory.rates and end != replaced:
            rate = max(usual_rate(scenario, advisory.airport), advisory.rates[-1], 1)
            until = drained_by(scenario, advisory.airport, end, rate)
            scenario = with_drain(scenario, advisory.airport, end, rate, min(until, replaced or until))
    return scenario


def without_advisories(scenario: Scenario, advisories: Sequence[Advisory]) -> Scenario:
    """A scenario that may have been saved under some advisories, as it was before them.

    Only a capacity that is still the one that they set goes back, so one that was changed since stays.
    """
    stops = {_flow_name(advisory) for advisory in advisories}
    rates = {resource: own for resource, own in scenario.capacities.rates.items() if resource.name not in stops}
    programs = [advisory for advisory in advisories if advisory.measure == "ground delay program"]
    before = Capacities({Resource(advisory.airport, "arrival"): advisory.beneath for advisory in programs})
    after = under_advisories(scenario.with_capacities(before), programs).capacities
    for resource in before.rates:
        rates[resource] = _restored(resource, scenario.capacities, before, after)
    if stops & scenario.by_flow.keys():
        scenario = replace(scenario, flows=tuple(flow for flow in scenario.flows if flow.name not in stops))
    left = {resource: own for resource, own in rates.items() if own}
    return scenario.with_capacities(Capacities(left, scenario.capacities.onsets))


def still_applied(scenario: Scenario, advisories: Sequence[Advisory], made: Scenario) -> set[str]:
    """The airports of some advisories at which a scenario has the limits of the one that was `made` under them."""

    def limits(day: Scenario, advisory: Advisory) -> list[tuple[Rate, ...] | None]:
        return [day.capacities.rates.get(resource) for resource in limited_by(advisory)]

    differing = {advisory.airport for advisory in advisories if limits(scenario, advisory) != limits(made, advisory)}
    return {advisory.airport for advisory in advisories} - differing


def limited_by(advisory: Advisory) -> tuple[Resource, ...]:
    """The resources that an advisory may limit."""
    return Resource(advisory.airport, "arrival"), Resource(_flow_name(advisory), "departure")


def _stopped_flow(advisory: Advisory, scenario: Scenario) -> Flow | None:
    """The flights that a ground stop applies to, or None if there are none."""
    inbound = [flight for flight in scenario.flights if flight.destination == advisory.airport]
    if not (included := [flight for flight in inbound if advisory.included.includes(flight)]):
        return None
    origins = sorted({flight.origin for flight in included})
    airlines = sorted({flight.airline for flight in included}) if advisory.included.airlines else []
    return Flow(_flow_name(advisory), tuple(origins), (advisory.airport,), tuple(airlines))


def clock_hours(start: datetime, end: datetime) -> list[tuple[datetime, datetime]]:
    """A span of time, split at each full hour."""
    edges = [start]
    while (following := edges[-1].replace(minute=0, second=0, microsecond=0) + _HOUR) < end:
        edges.append(following)
    return list(zip(edges, [*edges[1:], end], strict=True))


def _flow_name(advisory: Advisory) -> str:
    return f"{advisory.airport}-stop-{advisory.issued:%m%d}-{advisory.number:03}"


def _cuts(term: Term, scenario: Scenario) -> Iterator[Cut]:
    advisory = term.advisory
    if advisory.measure == "ground delay program":
        arrivals = Resource(advisory.airport, "arrival")
        for (start, end), rate in zip(clock_hours(advisory.start, term.end), advisory.rates, strict=False):
            yield Cut(arrivals, start, end, UTC, counts=(rate,), per_minutes=HOUR_MINUTES)
    elif flow := _stopped_flow(advisory, scenario):
        yield Cut(Resource(flow.name, "departure"), advisory.start, term.end, UTC, counts=(0,), flow=flow)


def _restored(resource: Resource, now: Capacities, before: Capacities, after: Capacities) -> tuple[Rate, ...]:
    """A resource's rates `now`, with those from `before` wherever they are still as they became `after`."""
    unlimited = -1
    rows = [(resource, rate) for rate in now.rates.get(resource, ())]
    for changed, start, end, old, new in differences(before, after):
        if changed == resource:
            kept = [period for period in range(start, end) if now.at(resource, period) == new]
            rows += [(resource, Rate(period, period + 1, unlimited if old is None else old)) for period in kept]
    return tuple(rate for _, rate in Capacities.from_rows(rows).rows() if rate.capacity != unlimited)
