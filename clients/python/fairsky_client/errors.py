"""Why a call failed. There is a class for each gRPC status code that the server uses."""

from collections.abc import Iterable
from typing import NamedTuple


class Fault(NamedTuple):
    """One thing wrong with a request. `field` is like `offers[3].up_latest`, or a file, row and column."""

    field: str
    description: str

    def __str__(self) -> str:
        return f"{self.field}: {self.description}" if self.field else self.description


class RemoteError(Exception):
    """A call or an operation failed.

    `request_id` is that of a failed write. If it is not known whether the write took effect, repeat the call with it.
    """

    def __init__(self, message: str, faults: Iterable[Fault] = (), request_id: str = "") -> None:
        self.message, self.faults, self.request_id = message, tuple(faults), request_id
        super().__init__(message, self.faults, request_id)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults)) or self.message


class InvalidArgumentError(RemoteError):
    """The request is wrong in itself. `faults` says where."""


class FailedPreconditionError(RemoteError):
    """The program does not allow it now: the change cannot be flown, say, or no round is open."""


class AbortedError(RemoteError):
    """What the request was based on has changed. Read again and decide again."""


class NotFoundError(RemoteError):
    """There is no such program, revision, round, offer, operation or token."""


class AlreadyExistsError(RemoteError):
    """The name is taken."""


class UnauthenticatedError(RemoteError):
    """The token is missing, unknown or revoked."""


class PermissionDeniedError(RemoteError):
    """The call is for another role, or names a rival's flight or slot."""


class ResourceExhaustedError(RemoteError):
    """One of the server's limits was reached."""


class UnavailableError(RemoteError):
    """The server could not be reached, even after retries. A write may or may not have taken effect."""


class DeadlineExceededError(RemoteError):
    """The time ran out. A write may or may not have taken effect."""
