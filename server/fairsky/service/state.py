"""The state folder: the default database, and the authority's first token."""

import os
import secrets
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from sqlalchemy import URL

from fairsky.domain.errors import FairskyError
from fairsky.service.launch import TOKEN_FILE
from fairsky.service.storage import tokens
from fairsky.service.storage.database import Database
from fairsky.service.storage.session import Transaction
from fairsky.service.telemetry import log

_DATABASE_FILE = "fairsky.sqlite"


def open_state(folder: Path, url: str | None = None, *, reset_authority: bool = False) -> Database:
    """Open the database and, if the authority has no token or is to lose those that it has, write it a new one."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if url is None:
            (folder / _DATABASE_FILE).touch(mode=0o600)  # it holds sealed offers, and its journals copy its mode
        database = Database(url or URL.create("sqlite", database=str(folder.resolve() / _DATABASE_FILE)))
        try:
            if reset_authority or not tokens.of_authority(database):
                database.write(lambda transaction: _enrol(transaction, folder, reset_authority))
        except BaseException:
            database.close()
            raise
    except OSError as error:
        raise FairskyError(f"cannot keep the server's state in {folder}: {error.strerror}") from None
    return database


def _enrol(transaction: Transaction, folder: Path, reset: bool) -> None:
    """The file is written before the commit, so that a crash cannot leave a token that nobody has."""
    if (live := tokens.of_authority(transaction)) and not reset:
        return
    for token in live:
        tokens.revoke(transaction, token.id)
    secret = tokens.PREFIX + secrets.token_hex()
    tokens.issue(transaction, tokens.new_id(), "", secret)
    with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as file:  # readable by its owner only
        file.write(f"{secret}\n")
        file.flush()
        _sync(file.fileno())
    Path(file.name).replace(folder / TOKEN_FILE)
    _sync_names(folder)
    log("wrote the authority's token", path=str(folder / TOKEN_FILE))


def _sync_names(folder: Path) -> None:
    """Put a folder's list of files on disk, on the file systems that allow it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # where that leaves the data in the drive's cache
        import fcntl

        with suppress(OSError):  # not every file system can do more
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
