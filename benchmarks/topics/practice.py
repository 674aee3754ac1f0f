"""Substitution, compression and revision on a loaded national plan."""

import math
import random
import statistics
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path

import fairsky
from benchmarks.harness import SCENARIOS, Table, check_plan
from fairsky.cli.console import percent

_NEWS = [
    ("ATL arrivals at 60% for 3 h", "ATL:arrival=60%@20:00/3h"),
    ("ORD arrivals cut by a further 20%", "ORD:arrival=80%@20:00/3h"),
    ("DEN restriction lifted", "DEN:arrival=20@17:15/21:00"),
]
_NOW = timedelta(hours=17)


def tables(scratch: Path) -> Iterator[Table]:
    """The speed of each step, and how many flights a revision moves."""
    day = fairsky.load(SCENARIOS / "national")
    plan = fairsky.plan(day, time_limit=20).plan
    compression, _ = _timed(partial(fairsky.compress, plan, _changes(plan)), scratch)
    steps = [
        ("Substitution, median of 20 swaps", f"{1000 * statistics.median(_swaps(plan, 20)):.0f} ms", "50 ms"),
        ("Compression after 100 cancellations and 100 late reports", f"{compression:.2f} s", "2 s"),
    ]
    yield Table("practice", ["Step", "Time", "Target"], steps)
    columns = ["News", "Time", "Target", "Gap", "Flights moved", "Later", "Cost"]
    columns += ["From scratch: moved", "later", "cost"]
    yield Table("revision", columns, [(news, *_revision(plan, cut, scratch)) for news, cut in _NEWS])


def _timed(stage: Callable[[], fairsky.Result], scratch: Path) -> tuple[float, fairsky.Result]:
    started = time.monotonic()
    with warnings.catch_warnings(action="ignore", category=fairsky.InputWarning):  # random reports draw some
        result = stage()
    seconds = time.monotonic() - started
    fairsky.save(result, scratch / "result")
    check_plan(scratch / "result/scenario", scratch / "result")
    return seconds, result


def _changes(plan: fairsky.Plan) -> list[fairsky.Change]:
    delayed = [flight for flight in plan.scenario.flights if any(plan.delays[flight.name] or ())]
    chosen = random.Random(0).sample(delayed, 200)
    late = [fairsky.Change(flight.name, "earliest", flight.arrival + timedelta(hours=1)) for flight in chosen[100:]]
    return [*(fairsky.Change(flight.name, "cancel") for flight in chosen[:100]), *late]


def _swaps(plan: fairsky.Plan, count: int) -> list[float]:
    """The seconds of swaps that succeed, each on the result of the last, among delayed flights a period apart."""
    queues = defaultdict(list)
    for slot in plan.ledger.by_flight.values():
        if slot.flight and any(plan.delays[slot.flight] or ()):
            queues[slot.airport, slot.owner, slot.period].append(slot.flight)
    seconds: list[float] = []
    for (airport, owner, period), flights in queues.items():
        if len(seconds) < count and (behind := queues.get((airport, owner, period + 1))):
            with suppress(fairsky.InputError):
                started = time.monotonic()
                plan = fairsky.swap(plan, flights[0], behind[-1]).plan
                seconds.append(time.monotonic() - started)
    return seconds


def _revision(plan: fairsky.Plan, cut: str, scratch: Path) -> list[object]:
    """A revision beside the least-cost plan that keeps only what has left, and so owes nothing to the plan in force."""
    day, now = plan.scenario, plan.scenario.start + _NOW
    seconds, revised = _timed(partial(fairsky.revise, plan, day, now, cuts=[cut], time_limit=10), scratch)
    program = replace(plan.settings.program, now=now)
    afresh = fairsky.plan(day, cuts=[cut], program=program, in_force=plan, time_limit=10).plan
    row: list[object] = [f"{seconds:.1f} s", "3 s", percent(revised.details["revision"]["gap"])]
    for new in revised.plan, afresh:
        moved = [name for name, delays in plan.delays.items() if new.delays[name] != delays]
        later = [name for name in moved if _landing(new, name) > _landing(plan, name)]
        row += [len(moved), len(later), f"{new.cost:,.1f}"]
    return row


def _landing(plan: fairsky.Plan, flight: str) -> float:
    period = plan.landing(flight)
    return math.inf if period is None else period
