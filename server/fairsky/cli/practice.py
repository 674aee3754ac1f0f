"""What the commands that change a plan in force share."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from fairsky.cli import clocks, console, options

if TYPE_CHECKING:
    from fairsky.domain.plan.plan import Plan
    from fairsky.domain.results.result import Result

_SHOWN = 5


def arguments(command: options.Command) -> options.Command:
    """SCENARIO, PLAN.csv and `--out`."""
    return options.scenario(options.plan_file(options.out(command)))


def plan_in_force(scenario: Path, plan_file: Path, out: Path) -> "Plan":
    """Read the plan to change, once it is clear that the result can be written."""
    from fairsky.files.day.scenario import load
    from fairsky.files.folder import check_output
    from fairsky.files.plan.result import load_plan

    check_output(out)
    return load_plan(plan_file, load(scenario))


def deliver(result: "Result", out: Path) -> None:
    """Save a result, and say what it changed and where it is overloaded."""
    if moved := result.details.get("moved"):
        counts = [f"{count:,} {change}" for change, count in moved.items() if count and change != "flights"]
        click.echo(f"Flights changed: {', '.join(counts) or 'none'}")
    if overloads := result.sheets.get("overloads"):
        for name, kind, time, capacity, excess, _ in overloads.rows[:_SHOWN]:
            when = f"{clocks.shown_at(time, name):%Y-%m-%d %H:%M %Z}".replace(" UTC", "Z")
            click.echo(f"{name}:{kind} at {when} is {excess} over its capacity of {capacity}", err=True)
        click.echo(f"This plan is not feasible. All overloads and their flights: {out / 'overloads.csv'}", err=True)
    console.deliver(result, out)
