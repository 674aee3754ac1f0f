"""Runs commands as a user would, and measures them."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.beside import Beside
from benchmarks.measuring import Run as Run
from benchmarks.measuring import Table as Table
from benchmarks.measuring import measure

SHARED = Path(__file__).resolve().parents[2] / "shared"
SCENARIOS = SHARED / "scenarios"


@dataclass
class Session:
    """What the user asked for, and the scratch folder of the topic that is running."""

    quick: bool = False
    beside: Beside | None = None
    scratch: Path = Path()


session = Session()


def fairsky(*words: object, out: Path | None = None, alone: bool = False) -> Run:
    """Measure a command and, unless it runs `alone`, repeat it with the version that we are beside."""
    print("fairsky", *words, file=sys.stderr)
    run = measure(Path(sys.executable), words, out)
    if session.beside and not alone:
        session.beside.repeat(words, out, run, session.scratch)
    return run


def check_plan(scenario: Path, result: Path) -> None:
    """Have the independent checker confirm a plan folder."""
    command = [sys.executable, SHARED / "tools/check_plan.py", scenario, result / "plan.csv"]
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
