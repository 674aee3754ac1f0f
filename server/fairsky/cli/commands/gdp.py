"""`fairsky gdp`."""

import re
import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fairsky
from fairsky.cli import console, options
from fairsky.options import declared

if TYPE_CHECKING:
    from fairsky.stages.gdp import GroundDelayProgram

_SECONDS_FOR_EACH_RATE = 16.0
_WRITING_SECONDS, _WRITING_SECONDS_PER_FLIGHT = 0.5, 1.3e-4
"""Kept back from the time limit for each rate, to write its folders and its report."""
_IDLE_GAP = 0.999
"""A gap as wide as this proves nothing."""
_RATES = re.compile(r"\d{1,9}(/\d{1,9})*")
_FAIRNESS = replace(declared.FAIRNESS, help="Weigh a metric at the airport; may be repeated.  [default: reversal=10]")


def _choices(_: click.Context, __: click.Parameter, text: str) -> list[tuple[int, ...]]:
    typed = text.replace(" ", "").split(",")
    typed = [typed[0].removesuffix("/h")] if len(typed) == 1 else typed
    if not all(map(_RATES.fullmatch, typed)):
        raise click.BadParameter(
            f"cannot read {text!r}; write 16 for arrivals an hour, 14/16/18 for one rate in each hour, "
            "or 14,16,18 to compare three programs"
        )
    return [tuple(map(int, rates.split("/"))) for rates in typed]


@click.command()
@click.argument("source", type=options.PATH)
@click.option("--airport", required=True, metavar="CODE", help="The airport whose arrivals are limited.")
@click.option(
    "--rate",
    "choices",
    required=True,
    callback=_choices,
    metavar="PER_HOUR",
    help="Arrivals an hour. 14/16/18 gives each hour its own rate, and 14,16,18 compares three programs.",
)
@click.option("--hours", required=True, metavar="14:00-21:00", help="By the airport's own clock.")
@options.out
@click.option("--date", metavar="YYYY-MM-DD", help="The day on which the hours begin.  [default: the busiest]")
@click.option(
    "--usual-rate",
    type=int,
    metavar="PER_HOUR",
    help="The rate after those hours.  [default: the busiest scheduled hour's]",
)
@click.option("--reserve", type=int, default=0, metavar="PER_HOUR", help="Keep this much of the rate for pop-ups.")
@options.flags(_FAIRNESS, declared.GAP)
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help=f"For the whole command.  [default: {_SECONDS_FOR_EACH_RATE:g} for each rate]",
)
def command(source: Path, choices: list[tuple[int, ...]], out: Path, time_limit: float | None, **given: Any) -> None:
    """Run a ground delay program at one airport, and write its report.

    SOURCE is a file of BTS flight records, or a scenario, whose own capacities are left out.
    """
    from fairsky.importers.source import read_source
    from fairsky.practice.ground_delay import PERIOD_MINUTES, unlimited
    from fairsky.report.gdp import check_folder

    check_folder(out, choices)
    day = unlimited(read_source(source, given["date"], PERIOD_MINUTES))
    time_limit = _SECONDS_FOR_EACH_RATE * len(choices) if time_limit is None else time_limit
    given["fairness"] = given["fairness"] or None
    programs: list[GroundDelayProgram] = []
    for rates in choices:
        spare = time_limit - console.elapsed() - len(choices) * _writing_seconds(len(day.flights))
        stopped = any(program.plan.status == "interrupted" for program in programs)
        seconds = 0 if stopped else spare / (len(choices) - len(programs))
        with console.solving(console.elapsed() + seconds, flights=0) as control:
            programs.append(fairsky.gdp(day, rate=rates, **given, **control))
    report = fairsky.save_gdp(programs, out)
    for program in programs:
        _tell(program)
    click.echo(f"Wrote {out} in {console.elapsed():.1f} s. Open {report} in a browser.")


def _writing_seconds(flights: int) -> float:
    """On a busy machine it takes longer, by as much as the work so far has."""
    crowding = max(1.0, console.elapsed() / time.process_time())
    return crowding * (_WRITING_SECONDS + flights * _WRITING_SECONDS_PER_FLIGHT)


def _tell(program: "GroundDelayProgram") -> None:
    from fairsky.report.focus import Burden, Focus

    result, focus = program.plan, Focus.of(program.plan.plan)
    affected, later = Burden.of(result.plan, focus.affected), Burden.of(result.plan, focus.knock_on)
    click.echo(program.terms.describe())
    click.echo(
        f"  {affected.flights:,} flights affected: {affected.average:,.0f} minutes of delay on average, "
        f"{affected.longest:,} at most. Knock-on: {later.minutes:,} minutes on {later.delayed:,} later legs."
    )
    console.compare(result.summary(), program.scenario.period_minutes)
    proven = result.gap is not None and result.gap < _IDLE_GAP
    proof = f", proven within {console.percent(result.gap)} of the best" if proven else ""
    hint = "; a longer --time-limit may improve it" if result.status == "time-limit" else ""
    click.echo(f"  {result.status}: objective {console.number(result.objective)}{proof}{hint}")
