"""What a user may have left out of a command's restrictions, as its result shows."""

import warnings
from collections.abc import Iterable
from datetime import datetime

import click

from fairsky.cli import clocks
from fairsky.domain.day.advised import limited_by
from fairsky.domain.day.capacity import Resource
from fairsky.domain.day.cut import read_cuts
from fairsky.domain.day.places import Place
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import differences
from fairsky.domain.errors import a_few
from fairsky.domain.plan.plan import Plan

_RUSH = 2
"""A period with more than so many times the flights of the busiest scheduled one cannot be flown."""


def tell_lifted(before: Plan, after: Plan, day: Scenario, cuts: Iterable[str], now: datetime) -> None:
    """Name the limits that a revision of `day` has eased, other than by one of its `cuts` or a new advisory."""
    with warnings.catch_warnings(action="ignore"):  # they were given when the cuts were applied
        stated = read_cuts(day, cuts, clocks.zone())
    old, new = before.settings.program.advisories, after.settings.program.advisories
    advised = {advisory.airport for advisory in new if advisory not in old}
    replaced = {resource for advisory in new if advisory.airport in advised for resource in limited_by(advisory)}

    def meant(resource: Resource, period: int) -> bool:
        own = (cut for cut in stated if cut.resource == resource)
        return any(day.period(cut.start) <= period and day.time(period) < cut.end for cut in own)

    changes = differences(before.known_scenario.capacities, after.known_scenario.capacities)
    eased = {
        str(resource)
        for resource, start, end, was, becomes in changes
        if resource not in replaced and was is not None and (becomes is None or becomes > was)
        if not all(meant(resource, period) for period in range(max(start, day.period(now)), end))
    }
    if eased:
        named = a_few(sorted(eased))
        click.echo(f"Capacity is higher than the plan in force assumed at {named}. To keep a cut, give it again.")


def tell_clock(before: Plan, after: Plan, now: datetime | None) -> None:
    """Say how far actual times have moved the plan's clock, if no time was given: it never goes back."""
    if not now and (reached := after.settings.program.now) and reached != before.settings.program.now:
        click.echo(f"The latest actual time, {reached:%Y-%m-%d %H:%M %Z}, now counts as the time of day.")


def tell_rushes(plan: Plan) -> None:
    """Name the airports whose queue is let go all at once, in the period after a limit ends."""
    day = plan.scenario
    for resource, rates in day.capacities.rates.items():
        if resource.kind not in ("arrival", "departure") or resource.name not in day.airports:
            continue
        for end in (rate.end for rate in rates if day.capacities.at(resource, rate.end) is None):
            flights = plan.load.get((resource, end), 0)
            if flights > _RUSH and flights > _RUSH * max(Place(resource).demand(day).values(), default=0):
                click.echo(
                    f"{resource} takes {flights:,} flights at once when its limit ends at "
                    f"{clocks.shown_at(day.time(end), resource.name):%H:%M %Z}. "
                    "To let the queue drain, limit the hours after it too."
                )
