"""Starting, reading, importing and refusing."""

import gzip
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import SCENARIOS, SHARED, Table, check_plan, fairsky, session
from fairsky import InputError, import_bts, load, save_scenario, synthetic_day


def tables(scratch: Path) -> Iterator[Table]:
    """Whole commands, and then the reader alone."""
    fairsky("--help", alone=True)  # so that the first figure does not pay for a cold disk
    day = SHARED / "data/days/2025-07-18.csv.gz"
    runs = [
        ("`--help`", fairsky("--help"), "0.5"),
        ("`rbs` on 19,641 flights", fairsky("rbs", SCENARIOS / "national", out=scratch / "rbs"), "3"),
        ("`check` on 19,641 flights", fairsky("check", SCENARIOS / "national"), "-"),
        ("`import-bts` of 21,495 flights", fairsky("import-bts", day, out=scratch / "day"), "-"),
    ]
    check_plan(SCENARIOS / "national", scratch / "rbs")
    rows = [(name, f"{run.seconds:.2f}", target, f"{run.megabytes:.0f}") for name, run, target in runs]
    yield Table("files-commands", ["Command", "Seconds", "Target", "Peak MB"], rows)
    if session.quick:
        return

    few, many = (_reading(scratch, flights) for flights in (10_000, 100_000))
    readings = [
        ("10,000 flights", f"{few:.2f}", "-"),
        ("100,000 flights", f"{many:.2f} ({many / few:.1f} times as long)", "about 10 times"),
        ("Refusing a gzip file that unpacks to 10 GB", f"{_refusing(scratch):.2f}", "1"),
    ]
    yield Table("files-reading", ["Input", "Seconds", "Target"], readings)


def _reading(scratch: Path, flights: int) -> float:
    save_scenario(synthetic_day(flights=flights), scratch / "synthetic")
    started = time.monotonic()
    load(scratch / "synthetic")
    return time.monotonic() - started


def _refusing(scratch: Path) -> float:
    path = scratch / "endless.csv.gz"
    path.write_bytes(gzip.compress(b"2025,7,18,AA,970,N967NN,LGA,MIA,800,1116\n" * 250_000) * 1000)
    started = time.monotonic()
    try:
        import_bts(path)
    except InputError:
        return time.monotonic() - started
    raise RuntimeError("the file was not refused")
