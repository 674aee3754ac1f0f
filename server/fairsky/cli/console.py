"""What a command shows while it solves and when it is done."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from fairsky.domain.results.result import Result
    from fairsky.solve.clock import Progress

_FINISHING_SECONDS, _FINISHING_SECONDS_PER_FLIGHT = 0.3, 1.5e-4
"""Kept back from the time limit, to audit and write the result."""


def elapsed() -> float:
    """Seconds since the command began."""
    return time.monotonic() - float(click.get_current_context().meta["started"])


@contextmanager
def solving(time_limit: float, flights: int) -> Iterator[dict[str, Any]]:
    """The `time_limit`, `progress` and `stop` arguments of a stage, such that the whole command keeps to the limit.

    The first Ctrl-C asks the stage to stop with what it has, and the second ends the command.
    """
    spent, shown, interrupted = elapsed(), -math.inf, threading.Event()

    def show(progress: "Progress") -> None:
        nonlocal shown
        if time.monotonic() - shown >= 1:
            shown = time.monotonic()
            figures = f"best {number(progress.best)}  bound {number(progress.bound)}  gap {percent(progress.gap)}"
            click.echo(f"{spent + progress.seconds:6.1f} s  {figures}", err=True)

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        finishing = _FINISHING_SECONDS + flights * _FINISHING_SECONDS_PER_FLIGHT
        seconds = max(0.0, time_limit - spent - finishing)
        yield {"time_limit": seconds, "progress": show, "stop": interrupted.is_set}
    finally:
        signal.signal(signal.SIGINT, before)


def deliver(result: "Result", out: Path) -> None:
    """Save a result, say what it is, and exit 1 if it is overloaded."""
    from fairsky.files.plan.result import save

    phases = {"reading": round(elapsed() - result.seconds, 3), **result.details.get("phases", {})}
    summary = save(replace(result, seconds=elapsed(), details={**result.details, "phases": phases}), out)
    proof = f", bound {number(result.bound)}, gap {percent(result.gap)}" if result.bound is not None else ""
    click.echo(f"{result.status}: objective {number(result.objective)}{proof}, in {elapsed():.1f} s")
    minutes = result.plan.scenario.period_minutes
    for label, figures in ("this plan", summary), ("network RBS", summary.get("rbs")):
        if figures:
            click.echo(
                f"  {label + ':':13}{figures['delay_periods'] * minutes:,} minutes of delay, "
                f"{figures['cancelled']:,} of {figures['flights']:,} flights cancelled, "
                f"{figures['reversals']:,} reversals"
            )
    click.echo(f"Wrote {out / 'plan.csv'}")
    if result.status == "overloaded":
        click.get_current_context().exit(1)


def number(value: float | None) -> str:
    """A figure to one decimal place, or a dash."""
    return "-" if value is None else f"{value:,.1f}"


def percent(share: float | None) -> str:
    """A share as a percentage, or a dash."""
    return "-" if share is None else f"{share:.2%}"
