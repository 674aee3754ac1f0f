"""Robust plans, policies, and what each is worth in simulation."""

import shutil
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import tomli_w

from benchmarks.harness import SCENARIOS, Run, Table, check_plan, fairsky, session

REGION, NATIONAL = SCENARIOS / "region", SCENARIOS / "national"
WEATHER = REGION, "--weather", REGION / "fronts.toml"
_FRONTS = {
    "northeast": (19, "EWR:arrival LGA:arrival S69:sector", "BOS:arrival BOS:departure"),
    "gulf": (15, "IAH:arrival IAH:departure", "ATL:arrival"),
    "lakes": (21, "MSP:arrival MSP:departure", "DTW:arrival"),
}
"""The hour at which each of three fronts may arrive, and the resources of its two phases."""


def tables(scratch: Path) -> Iterator[Table]:
    """The reach of each method, and the simulation of `region`."""
    columns = "Job", "Seconds", "Target", "MB", "Status", "Value", "Reference"
    yield Table("weather-reach", columns, [*_robust(scratch), *_policies(scratch)])
    if session.quick:
        return
    run = fairsky("simulate", *WEATHER, out=scratch / "simulation")
    heads = ["Strategy", "Worst cost", "Mean cost", "Most cancelled", "Mean cancelled"]
    heads += ["Most holding, minutes", "Mean holding, minutes", "Overloaded outcomes"]
    scores = [score.values() for score in run.summary["strategies"]]
    yield Table("weather-simulation", heads, [[f"{x:,.1f}" if isinstance(x, float) else x for x in s] for s in scores])


def _row(job: str, run: Run, target: str, value: str = "{objective:,.3f}", reference: str = "") -> list[object]:
    figures = f"{run.seconds:.1f}", target, f"{run.megabytes:.0f}", run.summary["status"]
    return [job, *figures, value.format(**run.summary), reference]


def _robust(scratch: Path) -> Iterator[list[object]]:
    run = fairsky("plan", *WEATHER, out=scratch / "region")
    check_plan(scratch / "region/scenario", scratch / "region")
    yield _row("Robust, `region`", run, "5 s", reference="90.948, the optimum")
    (fronts := scratch / "national.toml").write_text(tomli_w.dumps(_national_fronts()))
    run = fairsky("plan", NATIONAL, "--weather", fronts, out=scratch / "national")
    check_plan(scratch / "national/scenario", scratch / "national")
    plain = fairsky("plan", scratch / "national/scenario", out=scratch / "plain")
    reference = f"{plain.summary['objective']:,.3f}, by the plain solve"
    yield _row("Robust, `national`, three fronts", run, f"1.5 x {plain.seconds:.1f} s", reference=reference)


def _national_fronts() -> dict[str, Any]:
    fronts = []
    for name, (hour, first, second) in _FRONTS.items():
        arrives = datetime(2008, 4, 30, hour, tzinfo=UTC)
        strength = {"duration_minutes": [60, 90], "share": [0.6, 0.8]}
        phases = [
            {"resources": first.split(), "arrives": [arrives, arrives + timedelta(minutes=30)], **strength},
            {"resources": second.split(), "lag_minutes": [90, 120], **strength},
        ]
        fronts.append({"name": name, "phase": phases})
    return {"front": fronts}


def _policies(scratch: Path) -> Iterator[list[object]]:
    for job, flags in ("two stages", ["--two-stage"]), ("a stage each hour", []):
        run = fairsky("adapt", *WEATHER, "--policy", "affine", *flags, out=scratch / "affine")
        yield _row(f"Affine, `region`, {job}", run, "60 s", "{objective:,.3f}, fractional")
    day = shutil.copytree(REGION, scratch / "day", copy_function=shutil.copyfile)
    for goal, reference in ("worst", "worst 90.948, mean 87.80"), ("expected", "mean 81.04"):
        run = fairsky("adapt", *WEATHER, "--policy", "tree", "--goal", goal, out=scratch / "tree")
        for outcome in (scratch / "tree/outcomes").iterdir():
            shutil.copyfile(outcome / "capacities.csv", day / "capacities.csv")
            check_plan(day, outcome)
        yield _row(
            f"Tree, `region`, {goal} cost", run, "30 s", "worst {worst_cost:.3f}, mean {mean_cost:.2f}", reference
        )
