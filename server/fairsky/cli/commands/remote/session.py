"""The connection of a remote command, and its failures as the command line tells them."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fairsky.domain.errors import FairskyError, Fault, InputError

if TYPE_CHECKING:
    from fairsky_client import Client, RemoteError

_RETRY_SECONDS = 5


def connected(job: Callable[..., None]) -> Callable[..., None]:
    """Give a command a client as its first argument."""

    @wraps(job)
    def run(**arguments: Any) -> None:
        group = click.get_current_context().parent
        assert group is not None
        with told(), _client(**group.params) as client:
            job(client, **arguments)

    return run


def _client(server: str, token_file: Path | None, tls: bool | None, timeout: float, **files: Path | None) -> "Client":
    from fairsky_client import Client, Tls

    if any(files.values()) and tls is False:
        raise InputError("--plaintext cannot go with a certificate")
    try:
        token = token_file.read_text("utf-8-sig", "replace") if token_file else os.environ.get("FAIRSKY_TOKEN")
        if token is None:
            raise InputError("a token is needed: give --token-file FILE, or set FAIRSKY_TOKEN_FILE or FAIRSKY_TOKEN")
        security = Tls(**files) if any(files.values()) else tls
        return Client(server, token, tls=security, timeout=timeout, retry_for=_RETRY_SECONDS)
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}", str(error.filename))) from None


@contextmanager
def told(file: Path | None = None, rows: Sequence[int] = ()) -> Iterator[None]:
    """Turn a refusal into our own error. The items of the request came from these `rows` of a `file`, if any."""
    from fairsky_client import errors

    try:
        yield
    except (
        errors.InvalidArgumentError,
        errors.FailedPreconditionError,
        errors.NotFoundError,
        errors.AlreadyExistsError,
        errors.PermissionDeniedError,
    ) as error:
        raise InputError(*_faults(error, file, rows)) from None
    except (errors.UnavailableError, errors.DeadlineExceededError) as error:
        repeatable = error.request_id and "request_id" in click.get_current_context().params
        advice = f"\nto repeat it so that it acts once, add --request-id {error.request_id}" if repeatable else ""
        raise FairskyError(f"{error}{advice}") from None
    except errors.RemoteError as error:
        raise FairskyError(str(error)) from None


def in_file(warning: str, file: Path, rows: Sequence[int]) -> str:
    """A warning about an item of a request, with the row of the `file` that the item came from."""
    return re.sub(r"^\w+\[(\d+)\]", lambda item: f"{file}, row {rows[int(item[1])]}", warning)


def _faults(error: "RemoteError", file: Path | None, rows: Sequence[int]) -> list[Fault]:
    faults = []
    for field, cause in error.faults:
        item = re.fullmatch(r"\w+\[(\d+)\]\.?(.*)", field)
        if item and int(item[1]) < len(rows):
            faults.append(Fault(cause, str(file), rows[int(item[1])], item[2]))
        else:
            faults.append(Fault(cause, field=field))
    return faults or [Fault(error.message)]
