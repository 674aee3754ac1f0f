"""What a command shows while it solves and when it is done."""

import math
import signal
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fairsky.cli import clocks

if TYPE_CHECKING:
    from fairsky.domain.results.result import Result
    from fairsky.solve.clock import Progress

_FINISHING_SECONDS, _FINISHING_SECONDS_PER_FLIGHT = 0.3, 1.5e-4
"""Kept back from the time limit, to audit and write the result."""
_MOST_PROMISES = 10
_BASELINES = {"rbs": "network RBS", "local_rbs": "RBS at each place alone"}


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
    summary = save(
        replace(result, seconds=elapsed(), details={**result.details, "phases": phases}), out, zone=clocks.zone()
    )
    proof = f", bound {number(result.bound)}, gap {percent(result.gap)}" if result.bound is not None else ""
    click.echo(f"{result.status}: objective {number(result.objective)}{proof}, in {elapsed():.1f} s")
    compare(summary, result.plan.scenario.period_minutes)
    broken_promises(result.details.get("broken_promises", ()), f"in {out / 'broken_promises.csv'}")
    click.echo(f"Wrote {out / 'plan.csv'}")
    if result.status == "overloaded":
        click.get_current_context().exit(1)


def broken_promises(broken: Sequence[Mapping[str, Any]], rest: str = "") -> None:
    """Say which promises gave way, and why. If the `rest` can be found somewhere, only the first few are listed."""
    shown = broken[:_MOST_PROMISES] if rest else broken
    for each in shown:
        whose = f"promise to {each['airline']}" if each["airline"] else "aim"
        click.echo(f"Broken {whose} ({each['kind']}): {each['promise']}. Cause: {each['cause']}.")
    if len(broken) > len(shown):
        click.echo(f"... and {len(broken) - len(shown):,} more broken promises, {rest}")


def compare(summary: Mapping[str, Any], period_minutes: int) -> None:
    """Say what a plan does beside each baseline in its summary. No cancellation may pass for delay saved."""
    plans = {"this plan": summary} | {label: summary[key] for key, label in _BASELINES.items() if key in summary}
    width = max(map(len, plans)) + len(": ")
    for label, figures in plans.items():
        overload = figures.get("overload") if figures is not summary else 0
        click.echo(
            f"  {label + ':':{width}}{figures['delay_periods'] * period_minutes:,} minutes of delay, "
            f"{figures['cancelled']:,} of {figures['flights']:,} flights cancelled, "
            f"{figures['reversals']:,} reversals" + (f", {overload:,} over capacity" if overload else "")
        )
        both = figures.get("both_fly")
        if both and both["flights"] < figures["flights"] - min(figures["cancelled"], summary["cancelled"]):
            click.echo(
                f"  {'':{width}}on the {both['flights']:,} flights that both fly: {both['delay_minutes']:,} minutes, "
                f"against {both['plan_delay_minutes']:,} in this plan"
            )


def number(value: float | None) -> str:
    """A figure to one decimal place, or a dash."""
    return "-" if value is None else f"{value:,.1f}"


def percent(share: float | None) -> str:
    """A share as a percentage, or a dash."""
    return "-" if share is None else f"{share:.2%}"
