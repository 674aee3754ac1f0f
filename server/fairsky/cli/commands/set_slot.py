"""`fairsky set-slot`."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import clocks, options, practice, values
from fairsky.domain.errors import Fault, InputError
from fairsky.options import declared


@click.command()
@practice.arguments
@click.argument("flight")
@click.argument("time", type=values.CLOCK_TIME)
@options.takes(*declared.SET_SLOT)
def command(scenario: Path, plan_file: Path, flight: str, time: datetime, out: Path, **choices: Any) -> None:
    """Land a flight at a time chosen by hand, and freeze it there. Local times are those of its destination."""
    from fairsky.domain.day.change import unknown_flight

    plan = practice.plan_in_force(scenario, plan_file, out)
    if flight not in plan.scenario.by_name:
        raise InputError(Fault(unknown_flight(plan.scenario, flight), field="flight"))
    choices = clocks.in_utc({"time": time, **choices}, lambda: [plan.scenario.by_name[flight].destination])
    result = fairsky.set_slot(plan, flight, **choices)
    if choices["push"]:
        practice.show_moves(plan, result, out)
    practice.deliver(result, out)
