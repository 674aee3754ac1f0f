"""What the commands that change a plan in force share."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fairsky.cli import clocks, console, options

if TYPE_CHECKING:
    from fairsky.domain.plan.plan import Plan
    from fairsky.domain.results.result import Result

_SHOWN, _SHOWN_MOVES = 5, 20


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


def show_moves(before: "Plan", result: "Result", out: Path) -> None:
    """Name the flights that a result moved, in the order in which they land."""

    def landing(plan: "Plan", name: str) -> datetime | None:
        flight, delays = plan.scenario.by_name[name], plan.delays[name]
        lands = delays and flight.arrival + timedelta(minutes=delays[-1] * plan.scenario.period_minutes)
        return clocks.shown_at(lands, flight.destination) if lands else None

    moved = [name for name, delays in result.plan.delays.items() if delays != before.delays[name]]
    for name in sorted(moved, key=lambda name: result.plan.landing(name) or 0)[:_SHOWN_MOVES]:
        old, new = landing(before, name), landing(result.plan, name)
        click.echo(
            f"  {name} "
            + (f"lands at {new:%H:%M}" if new else "is cancelled")
            + (f", not {old:%H:%M}" if old and new else "")
        )
    if len(moved) > _SHOWN_MOVES:
        click.echo(f"  ... {len(moved):,} flights moved in all; see {out / 'moves.csv'}")


def deliver(result: "Result", out: Path) -> None:
    """Save a result, and say what it changed and where it is overloaded."""
    if moved := result.details.get("moved"):
        counts = [f"{count:,} {change}" for change, count in moved.items() if count and change != "flights"]
        click.echo(f"Flights changed: {', '.join(counts) or 'none'}")
    if past := result.sheets.get("past_overloads"):
        periods = "1 period" if len(past.rows) == 1 else f"{len(past.rows):,} periods"
        click.echo(f"What has already flown was over capacity in {periods}; see {out / 'past_overloads.csv'}")
    if overloads := result.sheets.get("overloads"):
        for name, kind, time, capacity, excess, _ in overloads.rows[:_SHOWN]:
            when = f"{clocks.shown_at(time, name):%Y-%m-%d %H:%M %Z}".replace(" UTC", "Z")
            click.echo(f"{name}:{kind} at {when} is {excess} over its capacity of {capacity}", err=True)
        click.echo(f"This plan is not feasible. All overloads and their flights: {out / 'overloads.csv'}", err=True)
    console.deliver(result, out)
