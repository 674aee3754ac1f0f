"""The thesis's model written out whole, beside each row of ours."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.harness import Run, fairsky, session


def monolithic(jobs: Sequence[tuple[Sequence[object], float]], scratch: Path) -> list[str]:
    """What `--method monolithic` makes of each `plan` command in so many seconds, run two at a time."""
    if session.quick:
        return ["not run"] * len(jobs)

    def run(number: int) -> str:
        words, seconds = jobs[number]
        limit = "--method", "monolithic", "--time-limit", round(seconds)
        done = fairsky("plan", *words, *limit, out=scratch / f"monolithic-{number}", alone=True)
        return f"{done.summary['objective']:,.1f}, gap {gap(done)}, after {done.seconds:.0f} s"

    longest_first = sorted(range(len(jobs)), key=lambda number: -jobs[number][1])
    with ThreadPoolExecutor(2) as pool:
        results = dict(zip(longest_first, pool.map(run, longest_first), strict=True))
    return [results[number] for number in range(len(jobs))]


def gap(run: Run) -> str:
    """The proven gap of a run."""
    share = run.summary["gap"]
    return "unknown" if share is None else "over 100%" if share > 1 else f"{share:.2%}"


def phases(run: Run) -> str:
    """The seconds of reading (with start-up), building, solving, auditing, and writing (with all else)."""
    timed = [run.summary["phases"].get(phase, 0.0) for phase in ("reading", "building", "solving", "auditing")]
    return " / ".join(f"{seconds:.1f}" for seconds in (*timed, run.seconds - sum(timed)))
