"""Plans with fairness: the objective and the bound within a time limit."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.baseline import gap, phases
from benchmarks.harness import SCENARIOS, Table, check_plan, fairsky, session
from fairsky.solve.compile import compile_kernels


class Job(NamedTuple):
    """A scenario, a metric with its weight, a time limit, and what to reach in it."""

    day: str
    fairness: str
    seconds: int
    goal: str

    @property
    def words(self) -> tuple[object, ...]:
        """The arguments of `plan`."""
        return SCENARIOS / self.day, "--fairness", self.fairness, "--fair-airports", 25


JOBS = [
    Job("storm", "reversal=1", 60, "5,476.6"),
    Job("storm", "reversal=10", 60, "7,417.2, gap 10%"),
    Job("storm", "reversal=100", 60, "9,314.2"),
    Job("storm", "overtaking=10", 60, "gap 10%"),
    Job("flown-calm", "reversal=1", 60, "2,652.1"),
    Job("flown-calm", "reversal=10", 60, "5,661.5, gap 10%"),
    Job("flown-calm", "overtaking=10", 60, "gap 10%"),
    Job("national", "reversal=10", 120, "11,924.7"),
    Job("hubs", "reversal=10", 20, "1,438.9, gap 1%"),
]
QUICK = [job for job in JOBS if job.day in ("storm", "hubs") and job.fairness == "reversal=10"]


def tables(scratch: Path) -> Iterator[Table]:
    """Order at the 25 busiest airports."""
    compile_kernels()
    jobs, runs = QUICK if session.quick else JOBS, []
    for job in jobs:
        runs.append(fairsky("plan", *job.words, "--time-limit", job.seconds, out=scratch / "result"))
        check_plan(SCENARIOS / job.day, scratch / "result")
    columns = ["Day", "Fairness", "Goal", "Objective", "Bound", "Gap", "Cost", "Reversals", "Overtaking", "Seconds"]
    rows = [
        [
            f"`{job.day}`",
            f"`{job.fairness}`",
            job.goal,
            *(f"{run.summary[key]:,.1f}" for key in ("objective", "bound")),
            gap(run),
            f"{run.summary['cost']:,.1f}",
            *(f"{run.summary[key]:,}" for key in ("reversals", "overtaking")),
            f"{run.seconds:.1f}",
            phases(run),
            f"{run.megabytes:,.0f}",
        ]
        for job, run in zip(jobs, runs, strict=True)
    ]
    yield Table("fair", [*columns, "Read / build / solve / audit / write", "MB"], rows)
