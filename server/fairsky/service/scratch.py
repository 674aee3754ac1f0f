"""A folder for the files of one call."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from grpc import StatusCode

from fairsky.domain.errors import InputError
from fairsky.service.errors import RefusalError


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private folder that is removed after the block, and whose path no fault gives away."""
    try:
        with tempfile.TemporaryDirectory(prefix="fairsky-") as name:
            try:
                yield Path(name)
            except InputError as error:
                faults = (replace(f, file=relative(f.file, name), cause=relative(f.cause, name)) for f in error.faults)
                raise InputError(*faults) from None
    except OSError as error:
        raise RefusalError(
            StatusCode.UNAVAILABLE, f"the server cannot write its scratch files: {error.strerror}"
        ) from None


def relative(text: str, folder: str | Path) -> str:
    """A text without the folder in its paths."""
    return text.replace(str(Path(folder, "_"))[:-1], "").replace(str(folder), "")
