"""A study's file, and its folder: `study.csv`, and beside it a record of each finished run to resume from."""

import glob
import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from fairsky.domain.errors import Fault, InputError
from fairsky.domain.results.result import Result
from fairsky.files.folder import check_output, staged_file, write_json
from fairsky.files.plan.result import save
from fairsky.files.table.table import write_table
from fairsky.files.toml import read_toml
from fairsky.research.study.settings import Setting, expand, tidy

TABLE = "study.csv"
_RECORDS = ".fairsky-study"


def load_study(path: Path, days: Sequence[Path] = ()) -> tuple[dict[str, Path], list[Setting]]:
    """The scenario folders by name, and the settings. `days` take the place of those that the file lists."""
    shared = read_toml(path)
    patterns, named = shared.pop("days", []), shared.pop("settings", {})
    if not isinstance(named, dict):
        raise InputError(Fault("must hold a table for each setting, like [settings.fair]", str(path), field="settings"))
    settings = expand(named, shared, str(path))
    return {str(day): day for day in days} or _matches(path, patterns), settings


def _matches(path: Path, patterns: Any) -> dict[str, Path]:
    listed = patterns if isinstance(patterns, list) else [patterns]
    if not listed or not all(isinstance(pattern, str) for pattern in listed):
        raise InputError(Fault('must list scenario folders, such as ["days/*"]', str(path), field="days"))
    found = {
        pattern: [name for name in sorted(glob.glob(pattern, root_dir=path.parent)) if (path.parent / name).is_dir()]  # noqa: PTH207
        for pattern in listed
    }
    if empty := [pattern for pattern, names in found.items() if not names]:
        raise InputError(*(Fault(f"no folder matches {pattern}", str(path), field="days") for pattern in empty))
    return {str(Path(name)): path.parent / name for names in found.values() for name in names}


class StudyFolder:
    """The runs of a study so far. A run is known by the contents of its day and setting, so an edit runs it again."""

    def __init__(self, out: Path, days: Mapping[str, Path], settings: Sequence[Setting], keep_plans: bool) -> None:
        check_output(out, [] if (out / _RECORDS).is_dir() else [TABLE])
        self._out, self._settings, self._keep_plans = out, settings, keep_plans
        self._days = {day: _digest(folder) for day, folder in days.items()}
        self._runs = [(day, setting, self._key(day, setting)) for day in days for setting in settings]
        self._measures: dict[str, dict[str, Any]] = {}
        for _, _, key in self._runs:
            with suppress(OSError, ValueError, TypeError):  # a record that is missing or damaged is made again
                self._measures[key] = dict(json.loads((out / _RECORDS / f"{key}.json").read_text(encoding="utf-8")))

    def pending(self, day: str) -> list[Setting]:
        """The settings that a day has yet to be run under."""
        return [setting for setting in self._settings if not self._finished(self._key(day, setting))]

    def record(self, day: str, setting: Setting, measures: dict[str, Any], result: Result | None) -> None:
        """Keep a run."""
        key = self._key(day, setting)
        if result and self._keep_plans:
            save(result, self._out / "plans" / key)
            measures = {**measures, "plan": f"plans/{key}"}
        with staged_file(self._out / _RECORDS / f"{key}.json") as staged:
            write_json(staged, measures)
        self._measures[key] = measures

    def write_table(self) -> None:
        """Write `study.csv`, with the runs so far in the study's own order."""
        if runs := [(day, setting, self._measures[key]) for day, setting, key in self._runs if key in self._measures]:
            with staged_file(self._out / TABLE) as staged:
                write_table(staged, *tidy(runs))

    def _finished(self, key: str) -> bool:
        lacks_plan = self._keep_plans and not (self._out / "plans" / key / "plan.csv").is_file()
        return self._measures.get(key, {}).get("status", "failed") != "failed" and not lacks_plan

    def _key(self, day: str, setting: Setting) -> str:
        return hashlib.sha256(json.dumps([self._days[day], setting.values], sort_keys=True).encode()).hexdigest()[:16]


def _digest(folder: Path) -> str:
    """Of a scenario's files. One that cannot be read is left for the scenario's reader to explain."""
    digests = []
    for path in sorted(folder.glob("*")):
        if path.stem.lower() in ("scenario", "flights", "capacities"):
            with suppress(OSError), path.open("rb") as file:
                digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return " ".join(digests)
