"""What a command took, and the tables that hold such figures."""

import json
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import stopwatch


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
    """The wall time, processor time and peak memory of a whole command, and the summary that it wrote, if any."""

    seconds: float
    processor_seconds: float
    megabytes: float
    summary: dict[str, Any]


def measure(
    python: Path, words: Sequence[object], out: Path | None, environment: Mapping[str, str] | None = None
) -> Run:
    """Run a command in a process of its own, with `--out out` if that is given."""
    command = [str(python), "-m", "fairsky", *map(str, words), *(["--out", str(out)] if out else [])]
    done = subprocess.run([python, stopwatch.__file__, *command], env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    seconds, processor_seconds, megabytes = map(float, done.stdout.split())
    summary = json.loads((out / "summary.json").read_text()) if out and (out / "summary.json").is_file() else {}
    figures = (f"{key} {summary[key]}" for key in ("objective", "bound") if key in summary)
    print(f"  {seconds:.1f} s", *figures, file=sys.stderr)
    return Run(seconds, processor_seconds, megabytes, summary)
