"""A ground delay program, from a day's flight records to its report."""

import json
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import SHARED, Table, check_plan, fairsky

_PROGRAM = ("--airport", "EWR", "--rate", "16", "--hours", "14:00-21:00")


def tables(scratch: Path) -> Iterator[Table]:
    """Newark on a summer day."""
    out = scratch / "newark"
    run = fairsky("gdp", SHARED / "data/days/2025-07-18.csv.gz", *_PROGRAM, out=out)
    check_plan(out / "scenario", out / "plan")
    summary = json.loads((out / "plan/summary.json").read_text())
    row = [f"`gdp {' '.join(_PROGRAM)}`", f"{summary['flights']:,}", f"{run.seconds:.1f}", 20, f"{run.megabytes:,.0f}"]
    yield Table("gdp", ["Command", "Flights", "Seconds", "Target", "MB", "Cancelled"], [[*row, summary["cancelled"]]])
