"""Runs commands as a user would, and measures them."""

import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import stopwatch

SHARED = Path(__file__).resolve().parents[2] / "shared"
SCENARIOS = SHARED / "scenarios"


class Table(NamedTuple):
    """Figures that stand in the manual between `<!-- benchmark: NAME -->` and `<!-- end -->`."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]

    def markdown(self) -> str:
        """The table as text."""
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


class Run(NamedTuple):
    """The wall time and peak memory of a whole command, and the summary that it wrote, if any."""

    seconds: float
    megabytes: float
    summary: dict[str, Any]


def fairsky(*words: object, out: Path | None = None) -> Run:
    """Run a command in a process of its own, with `--out out` if that is given."""
    command = [sys.executable, "-m", "fairsky", *map(str, words), *(["--out", str(out)] if out else [])]
    print("fairsky", *words, file=sys.stderr)
    done = subprocess.run([sys.executable, stopwatch.__file__, *command], capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    seconds, megabytes = map(float, done.stdout.split())
    summary = json.loads((out / "summary.json").read_text()) if out and (out / "summary.json").is_file() else {}
    print(
        f"  {seconds:.1f} s",
        *(f"{key} {summary[key]}" for key in ("objective", "bound") if key in summary),
        file=sys.stderr,
    )
    return Run(seconds, megabytes, summary)


def check_plan(scenario: Path, result: Path) -> None:
    """Have the independent checker confirm a plan folder."""
    command = [sys.executable, SHARED / "tools/check_plan.py", scenario, result / "plan.csv"]
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
