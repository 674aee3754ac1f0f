"""Output that appears whole or not at all, and never costs the user a file of their own."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fairsky.domain.errors import FairskyError, Fault, InputError

MANIFEST = ".fairsky-files"
"""Lists the files of a folder that we wrote, which are the only ones that we replace or remove.

A scenario file has its digest beside it, since people add their own rows to those.
"""
SCENARIO_FILES = ("scenario.toml", "flights.csv", "capacities.csv", "flows.csv")
"""A scenario and a result may share a folder. Neither replaces the other."""


def check_output(out: Path, names: Iterable[str] = ("plan.csv", "summary.json")) -> None:
    """Refuse an output folder in which writing `names` would replace something that is not ours."""
    if blocker := next((path for path in (out, *out.parents) if path.exists() and not path.is_dir()), None):
        raise InputError(Fault("is a file, where the output needs a folder", str(blocker)))
    if not os.access(nearest := next(path for path in (out, *out.absolute().parents) if path.exists()), os.W_OK):
        raise InputError(Fault("cannot be written to; choose another output folder", str(nearest)))
    ours = _ours(out)
    cause = "was not written by fairsky, or was edited since, and would be replaced; move it, or choose another --out"
    if taken := [name for name in names if name not in ours and os.path.lexists(out / name)]:
        raise InputError(*(Fault(cause, str(out / name)) for name in taken))


@contextmanager
def staged_folder(out: Path) -> Iterator[Path]:
    """Give a scratch folder whose files replace the earlier result in `out` once the block has ended well."""
    check_output(out, ())
    existed = out.exists()
    try:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fairsky-", dir=out) as scratch:
            new = Path(scratch, "new")
            new.mkdir()
            yield new
            _swap(new, Path(scratch, "old"), out)
    except OSError as error:
        raise FairskyError(f"cannot write {out}: {error.strerror or error}") from error
    finally:
        if not existed:
            with suppress(OSError):
                out.rmdir()  # succeeds only if nothing was written


@contextmanager
def staged_file(out: Path) -> Iterator[Path]:
    """Give a scratch path that replaces the file `out` once the block has ended well."""
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fairsky-", dir=out.parent) as scratch:
            yield Path(scratch, out.name)
            Path(scratch, out.name).replace(out)
    except OSError as error:
        raise FairskyError(f"cannot write {out}: {error.strerror or error}") from error


def write_json(path: Path, value: Any) -> None:
    """Write strict, indented JSON."""
    path.write_text(json.dumps(value, indent=2, allow_nan=False) + "\n", encoding="utf-8")


def _ours(out: Path) -> set[str]:
    try:
        lines = (out / MANIFEST).read_text(encoding="utf-8").splitlines()
    except (OSError, UnicodeError):
        return set()
    names = (line.partition("\t")[0] for line in lines)
    inside = [name for name in names if (out / name).is_file() and (out / name).resolve().is_relative_to(out.resolve())]
    return {name for name in inside if name not in SCENARIO_FILES or _entry(out, name) in lines}


def _entry(folder: Path, name: str) -> str:
    return f"{name}\t{hashlib.sha256((folder / name).read_bytes()).hexdigest()}" if name in SCENARIO_FILES else name


def _swap(new: Path, old: Path, out: Path) -> None:
    names = sorted(path.relative_to(new).as_posix() for path in new.rglob("*") if path.is_file())
    check_output(out, names)
    ours, kinds = _ours(out), {name in SCENARIO_FILES for name in names}
    earlier = sorted(name for name in ours if (name in SCENARIO_FILES) in kinds)
    listed = sorted([*(_entry(out, name) for name in ours.difference(earlier)), *(_entry(new, name) for name in names)])
    (new / MANIFEST).write_text("".join(f"{name}\n" for name in listed), encoding="utf-8")
    moves = [(out / name, old / name) for name in [*earlier, MANIFEST] if (out / name).exists()]
    moves += [(new / name, out / name) for name in [MANIFEST, *names]]
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            shutil.move(target, source)
        raise
    for folder in sorted({parent for name in earlier for parent in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (out / folder).rmdir()  # succeeds only if the folder is now empty
