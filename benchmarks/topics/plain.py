"""Plans without fairness: the whole command, to a proven gap."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.baseline import gap, monolithic, phases
from benchmarks.harness import SCENARIOS, SHARED, Table, check_plan, fairsky, session
from fairsky.solve.compile import compile_kernels

_CUTS = ("ORD:arrival=14@18:00/6h", "ATL:arrival=13@18:00/6h", "EWR:arrival=5@18:00/7h")
"""Declared capacities fit the schedule, so without these there would be nothing to solve."""


class Job(NamedTuple):
    """A day, the gap to reach, and the seconds to reach it in."""

    name: str
    day: Path
    gap: float
    goal: int | None
    cuts: tuple[str, ...] = ()

    @property
    def words(self) -> list[object]:
        """Its arguments to `plan`."""
        return [self.day, "--gap", self.gap, *(f"--cut={cut}" for cut in self.cuts)]


def tables(scratch: Path) -> Iterator[Table]:
    """The shared scenarios, two imported days, and a generated day ten times the national size."""
    compile_kernels()
    goals = {"flown-calm": 3, "storm": 3, "national": 10, "flown-heavy": 20, "ctop-0": 20, "ctop-1": 20}
    jobs = [Job(f"`{name}`", SCENARIOS / name, 0 if "ctop" in name else 0.001, goal) for name, goal in goals.items()]
    jobs += [] if session.quick else _large_jobs(scratch)
    runs = []
    for job in jobs:
        limit = max(60, job.goal or 0)
        runs.append(fairsky("plan", *job.words, "--time-limit", limit, out=scratch / "result"))
        check_plan(scratch / "result/scenario" if job.cuts else job.day, scratch / "result")
    limits = [min(600, 60 * run.seconds) if job.goal == 3 else 30 for job, run in zip(jobs[:-1], runs, strict=False)]
    baseline = monolithic([(job.words, limit) for job, limit in zip(jobs, limits, strict=False)], scratch)
    columns = ["Day", "Flights", "Goal", "Seconds", "Read / build / solve / audit / write", "MB", "Cost", "Gap"]
    rows = [
        [
            job.name,
            f"{run.summary['flights']:,}",
            f"{job.gap:.1%} in {job.goal} s" if job.goal else f"{job.gap:.1%}",
            f"{run.seconds:.1f}",
            phases(run),
            f"{run.megabytes:,.0f}",
            f"{run.summary['objective']:,.3f}",
            gap(run),
            whole,
        ]
        for job, run, whole in zip(jobs, runs, [*baseline, "not run"], strict=True)
    ]
    yield Table("plain", [*columns, "Monolithic"], rows)


def _large_jobs(scratch: Path) -> list[Job]:
    days = SHARED / "data/days"
    fairsky("import-bts", days / "2008-03-31.csv.gz", "--capacity", "flown", out=scratch / "heavy")
    fairsky("import-bts", days / "2025-07-18.csv.gz", out=scratch / "declared", alone=True)  # one day for both versions
    fairsky("generate", "--flights", 196_410, "--airlines", 8, out=scratch / "tenfold")
    return [
        Job("BTS 2008-03-31, flown", scratch / "heavy", 0.005, 120),
        Job("BTS 2025-07-18, declared, three cuts", scratch / "declared", 0.001, None, _CUTS),
        Job("Generated", scratch / "tenfold", 0.005, 300),
    ]
