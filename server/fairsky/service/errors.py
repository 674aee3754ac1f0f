"""How failures are told to a client."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from grpc import StatusCode

from fairsky.domain.day.change import OwnershipError, UnflyableError
from fairsky.domain.errors import FairskyError, Fault, InputError, NoPlanError
from fairsky_client.v1.status_pb2 import BadRequest, FieldViolation, Status

_LOG = logging.getLogger(__name__)
_MESSAGE_BYTES, _DETAIL_BYTES = 600, 3500  # clients drop trailers of more than 8 KB
_INPUT_CODES = {OwnershipError: StatusCode.PERMISSION_DENIED, UnflyableError: StatusCode.FAILED_PRECONDITION}


class RefusalError(FairskyError):
    """A call that is turned down with a status code, and with the field that is to blame if there is one."""

    retry_seconds: float | None = None
    """How soon the same call may succeed, where the server knows."""

    def __init__(self, code: StatusCode, message: str, field: str = "") -> None:
        super().__init__(code, message, field)
        self.code, self.message, self.field = code, message, field

    def __str__(self) -> str:
        return self.message


def invalid(field: str, cause: str) -> InputError:
    """The error of one bad field."""
    return InputError(Fault(cause, field=field))


@contextmanager
def blaming(field: str, *, keep_sources: bool = False) -> Iterator[None]:
    """Put the faults that are raised in the block under a field of the request, or leave those that name a source."""

    def blamed(fault: Fault) -> Fault:
        if keep_sources and fault.file:
            return fault
        return replace(fault, field=f"{field}.{fault.field}".strip("."), file="")

    try:
        yield
    except InputError as error:
        raise type(error)(*map(blamed, error.faults)) from None


def status_of(error: BaseException) -> Status:
    """What a client may learn of an error. One that we did not raise on purpose goes to the log instead."""
    if isinstance(error, RefusalError):
        return _status(error.code, error.message, [Fault(error.message, field=error.field)] if error.field else [])
    if isinstance(error, InputError):
        first = "\n".join(map(str, error.faults[:3]))
        more = f"\nand {len(error.faults) - 3:,} more faults" if len(error.faults) > 3 else ""
        code = _INPUT_CODES.get(type(error), StatusCode.INVALID_ARGUMENT)
        return _status(code, _clip(first, _MESSAGE_BYTES - len(more) - 3) + more, error.faults)
    if isinstance(error, NoPlanError):
        return _status(StatusCode.FAILED_PRECONDITION, str(error))
    _LOG.error("internal error", exc_info=error)
    told = str(error) if isinstance(error, FairskyError) else "the server met an internal error, which is in its log"
    return _status(StatusCode.INTERNAL, told)


def _status(code: StatusCode, message: str, faults: Sequence[Fault] = ()) -> Status:
    status = Status(code=code.value[0], message=_clip(message, _MESSAGE_BYTES))
    details = BadRequest()
    for told, fault in enumerate(faults):
        place = str(replace(fault, cause="")).removesuffix(": ").replace("], ", "].")
        violation = FieldViolation(field=_clip(place, 200), description=_clip(fault.cause, _MESSAGE_BYTES))
        if details.ByteSize() + violation.ByteSize() > _DETAIL_BYTES:
            details.field_violations.add(description=f"and {len(faults) - told:,} more faults")
            break
        details.field_violations.append(violation)
    if faults:
        status.details.add(type_url="type.googleapis.com/google.rpc.BadRequest", value=details.SerializeToString())
    return status


def _clip(text: str, size: int) -> str:
    data = text.encode(errors="replace")
    return data.decode() if len(data) <= size else data[:size].decode(errors="ignore") + "..."
