"""Times, numbers and lists as the fields of messages. A bad one raises a fault that names it."""

import math
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar

from google.protobuf.duration_pb2 import Duration
from google.protobuf.json_format import MessageToDict, SerializeToJsonError
from google.protobuf.message import Message
from google.protobuf.struct_pb2 import Struct
from google.protobuf.timestamp_pb2 import Timestamp

from fairsky.domain.errors import Fault, InputError

Item = TypeVar("Item")
Read = TypeVar("Read")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def timestamp(time: datetime | float | None) -> Timestamp | None:
    """A time, or seconds since 1970, as a message."""
    if time is None:
        return None
    since = time - _EPOCH if isinstance(time, datetime) else timedelta(seconds=time)
    return Timestamp(seconds=since.days * 86_400 + since.seconds, nanos=since.microseconds * 1000)


def duration(minutes: float) -> Duration:
    """Minutes as a message."""
    return Duration(seconds=round(minutes * 60))


def struct(values: Mapping[str, Any]) -> Struct:
    """JSON-like data as a message, with null for a number that JSON cannot hold."""

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        if value is None or isinstance(value, str | bool):
            return value
        return float(value) if math.isfinite(value) else None

    message = Struct()
    message.update(plain(values))
    return message


def optional(message: Message, field: str, default: Any = None) -> Any:
    """A field, or `default` if it is not set."""
    return getattr(message, field) if message.HasField(field) else default


def read_time(message: Message, field: str) -> datetime:
    """A timestamp that must be set."""
    if not message.HasField(field):
        raise InputError(Fault("is missing", field=field))
    time = getattr(message, field)
    try:
        return _EPOCH + timedelta(seconds=time.seconds, microseconds=time.nanos // 1000)
    except OverflowError:
        raise InputError(Fault("is not a time in the calendar", field=field)) from None


def optional_time(message: Message, field: str) -> datetime | None:
    """A timestamp that may be left out."""
    return read_time(message, field) if message.HasField(field) else None


def read_minutes(message: Message, field: str) -> int:
    """A duration in whole minutes. One that is not set reads 0."""
    length = getattr(message, field)
    if length.nanos or length.seconds % 60 or not 0 <= length.seconds < 2**36:
        raise InputError(Fault("must be a whole number of minutes, 0 or more", field=field))
    return int(length.seconds // 60)


def read_word(message: Message, field: str) -> str:
    """The value of an enum that must be set, with `CHANGE_ACTION_CANCEL_LEG` spelled "cancel-leg"."""
    enum, number = message.DESCRIPTOR.fields_by_name[field].enum_type, getattr(message, field)
    assert enum is not None
    if not number or number not in enum.values_by_number:
        raise InputError(Fault(f"cannot be {number}" if number else "is missing", field=field))
    prefix = enum.values_by_number[0].name.removesuffix("UNSPECIFIED")
    return str(enum.values_by_number[number].name.removeprefix(prefix).lower().replace("_", "-"))


def read_struct(message: Struct) -> dict[str, Any]:
    """JSON-like data."""
    try:
        return MessageToDict(message)
    except (ValueError, SerializeToJsonError):
        raise InputError("holds a number that is not finite") from None


def read_each(items: Iterable[Item], read: Callable[[Item], Read], field: str) -> list[Read]:
    """Convert a repeated field, or raise the faults of all its items, each with its position."""
    values, faults, kind = [], [], InputError
    for position, item in enumerate(items):
        try:
            values.append(read(item))
        except InputError as error:
            kind = type(error) if kind is InputError else kind
            faults += [Fault(fault.cause, field=f"{field}[{position}].{fault.field}") for fault in error.faults]
    if faults:
        raise kind(*faults)
    return values
