"""Another version of fairsky, and its figures beside ours."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measuring import Run, Table, measure

ROOT = Path(__file__).resolve().parents[1]
_FIGURES = (("objective", ",.3f"), ("gap", ".2%"), ("trades", ","))


class Beside:
    """The other version, named by a commit or by the folder of an environment that has it."""

    def __init__(self, name: str) -> None:
        self.python = (Path(name).absolute() if Path(name).is_dir() else _install(name)) / "bin/python"
        self._environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        self._rows: list[list[str]] = []
        self.output("-m", "fairsky.solve.compile")

    def output(self, *words: str) -> str:
        """What the other version's Python prints."""
        command = [str(self.python), *words]
        return subprocess.check_output(command, cwd=ROOT, env=self._environment, text=True)

    def repeat(self, words: Sequence[object], out: Path | None, ours: Run, scratch: Path) -> None:
        """Run a command that we have just run. It writes to a scratch folder of its own, and reads its results back."""
        mirror = scratch.with_name(f"{scratch.name}-beside")
        mirror.mkdir(exist_ok=True)

        def mirrored(word: object) -> object:
            inside = isinstance(word, Path) and word.is_relative_to(scratch)
            twin = mirror / Path(str(word)).relative_to(scratch) if inside else None
            return twin if twin and twin.exists() else word

        try:
            their_out = out and mirror / out.relative_to(scratch)
            theirs = _cells(measure(self.python, list(map(mirrored, words)), their_out, self._environment))
        except RuntimeError as error:
            print(error, file=sys.stderr)
            theirs = ["fails"] + [""] * (len(_cells(ours)) - 1)
        line = " ".join(map(_short, words))
        self._rows.append([f"`{line}`", *map(_pair, _cells(ours), theirs)])

    def commands(self, topic: str) -> Table:
        """The commands that were repeated since the last call."""
        rows, self._rows = self._rows, []
        columns = ["Command", "Seconds", "Processor seconds", "MB", *(name.capitalize() for name, _ in _FIGURES)]
        return Table(f"{topic}: this version / the other", columns, rows)


def side_by_side(ours: Table, theirs: Table) -> Table:
    """One table with both figures in each cell in which they differ."""
    rows = [list(map(_pair, *both)) for both in zip(ours.rows, theirs.rows, strict=True)]
    return Table(f"{ours.name}: this version / the other", ours.columns, rows)


def _short(word: object) -> str:
    return word.name if isinstance(word, Path) else str(word)


def _pair(ours: object, theirs: object) -> str:
    return str(ours) if str(theirs) in (str(ours), "") else f"{ours} / {theirs}"


def _cells(run: Run) -> list[str]:
    figures = ["-" if run.summary.get(name) is None else format(run.summary[name], style) for name, style in _FIGURES]
    return [f"{run.seconds:.2f}", f"{run.processor_seconds:.2f}", f"{run.megabytes:,.0f}", *figures]


def _install(name: str) -> Path:
    """An environment with that commit. It is kept under `build` for the next run."""
    found = subprocess.run(["git", "rev-parse", "--verify", f"{name}^{{commit}}"], cwd=ROOT, capture_output=True)
    if found.returncode:
        raise LookupError(f"{name} is neither a commit nor a folder")
    commit = found.stdout.decode().strip()
    folder = ROOT / "build" / f"fairsky-{commit}"
    if not (folder / "bin/fairsky").exists():
        print(f"Installing {name} in {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin/pip", "install", "--quiet", f"git+{ROOT.as_uri()}@{commit}"], check=True)
    return folder
