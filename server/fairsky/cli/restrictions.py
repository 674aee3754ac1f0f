"""From the values of a local command's options to the day and the arguments of its stage."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from fairsky.cli import clocks
from fairsky.options import option

if TYPE_CHECKING:
    from fairsky import Plan, Scenario


def restricted(
    day: "Scenario", values: Mapping[str, Any], in_force: "Plan | None" = None
) -> tuple["Scenario", dict[str, Any]]:
    """The day under the restrictions among some options, each of which is echoed, and the other options."""
    choices = option.arguments(clocks.in_utc(values, partial(_limited, day, in_force)))
    made = option.restricted(day, choices, in_force)
    for line in made.understood:
        click.echo(line)
    return made.scenario, choices


def timed(plan: "Plan", values: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a stage that restricts nothing, with their times in UTC."""
    return clocks.in_utc(values, partial(_limited, plan.scenario, plan))


def _limited(day: "Scenario", plan: "Plan | None") -> Iterable[str]:
    if plan and plan.settings.program.airports:
        return [name.partition(":")[0] for name in plan.settings.program.airports]
    rates = day.capacities.rates or (plan.scenario.capacities.rates if plan else {})
    return [name for name, kind in rates if kind in ("arrival", "departure")]
