"""Between Python's own types and protobuf messages, led by the descriptors so that no field is spelled out twice."""

import re
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from datetime import UTC, datetime, timedelta
from functools import cache, partial
from typing import Any, TypeVar

from google.protobuf import descriptor_pool, json_format, message_factory
from google.protobuf.message import Message

from fairsky_client import errors, records
from fairsky_client.v1 import status_pb2

Record = TypeVar("Record")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ERRORS: dict[int, type[errors.RemoteError]] = {
    3: errors.InvalidArgumentError,
    4: errors.DeadlineExceededError,
    5: errors.NotFoundError,
    6: errors.AlreadyExistsError,
    7: errors.PermissionDeniedError,
    8: errors.ResourceExhaustedError,
    9: errors.FailedPreconditionError,
    10: errors.AbortedError,
    11: errors.InvalidArgumentError,
    14: errors.UnavailableError,
    16: errors.UnauthenticatedError,
}


def error_of(status: status_pb2.Status, request_id: str = "") -> errors.RemoteError:
    """The exception that a status stands for."""
    faults = [
        errors.Fault(violation.field, violation.description)
        for detail in status.details
        if detail.type_url.endswith(".BadRequest")
        for violation in status_pb2.BadRequest.FromString(detail.value).field_violations
    ]
    return _ERRORS.get(status.code, errors.RemoteError)(status.message, faults, request_id)


def encode(descriptor: Any, values: Mapping[str, Any], path: str = "") -> Message:
    """A message from the values of its fields. None leaves a field unset."""
    message: Message = message_factory.GetMessageClass(descriptor)()
    for name, value in values.items():
        if name not in descriptor.fields_by_name:
            raise TypeError(f"unexpected argument {name!r}")
        if value is not None:
            try:
                message.MergeFrom(type(message)(**{name: _put(descriptor.fields_by_name[name], value, path + name)}))
            except (TypeError, ValueError, OverflowError) as error:
                fault = errors.Fault(path + name, str(error))
                raise errors.InvalidArgumentError(str(fault), [fault]) from None
    return message


def _put(field: Any, value: Any, path: str) -> Any:
    if _is_map(field):
        return dict(value)
    if _is_repeated(field):
        items = [value] if isinstance(value, str) or is_dataclass(value) else value
        return [_put_one(field, item, f"{path}[{index}]") for index, item in enumerate(items)]
    return _put_one(field, value, path)


def _put_one(field: Any, value: Any, path: str) -> Any:
    if field.enum_type:
        numbers = {word: number for number, word in _words(field.enum_type).items()}
        if value not in numbers:
            raise ValueError(f"must be one of {', '.join(numbers)}, not {value!r}")
        return numbers[value]
    match field.message_type and field.message_type.name:
        case None | "Struct":
            return value
        case "Timestamp":
            if not isinstance(value, datetime) or value.tzinfo is None:
                raise ValueError(f"must be a datetime with a time zone, not {value!r}")
            return value
        case "Duration":
            return value if isinstance(value, timedelta) else timedelta(seconds=value)
    if is_dataclass(value):
        known = field.message_type.fields_by_name
        value = {name: item for name, item in vars(value).items() if name in known}
    return encode(field.message_type, value, f"{path}.")


def decode(kind: type[Record], message: Any) -> Record:
    """The record that a message holds."""
    values = _values(kind, message)
    if kind is records.PlannedFlight:
        values |= _values(kind, message.flight)
    return kind(**values)


def _values(kind: type, message: Any) -> dict[str, Any]:
    return {
        name: None if optional and not message.HasField(name) else read(getattr(message, name))
        for name, optional, read in _readers(kind, message.DESCRIPTOR.full_name)
    }


@cache
def _readers(kind: type, message: str) -> list[tuple[str, bool, Callable[[Any], Any]]]:
    known = descriptor_pool.Default().FindMessageTypeByName(message).fields_by_name
    shared = [(known[field.name], "None" in str(field.type)) for field in fields(kind) if field.name in known]
    return [(field.name, nullable and field.has_presence, _reader(field)) for field, nullable in shared]


def _reader(field: Any) -> Callable[[Any], Any]:
    if _is_map(field):
        return dict
    read = _single_reader(field)
    return (lambda items: tuple(map(read, items))) if _is_repeated(field) else read


def _single_reader(field: Any) -> Callable[[Any], Any]:
    if field.enum_type:
        return _words(field.enum_type).get
    match field.message_type and field.message_type.name:
        case None:
            return lambda value: value
        case "Timestamp":
            return lambda time: _EPOCH + timedelta(0, time.seconds, time.nanos // 1000)
        case "Duration":
            return lambda span: timedelta(0, span.seconds, span.nanos // 1000)
        case "Struct":
            return json_format.MessageToDict
        case "Status":
            return error_of
    return partial(decode, getattr(records, field.message_type.name))


def _words(enum: Any) -> dict[int, str]:
    """Each value but the unspecified one, with `RESULT_STATUS_TIME_LIMIT` spelled `time-limit`."""
    prefix = re.sub(r"(?<!^)(?=[A-Z])", "_", enum.name).upper() + "_"
    return {v.number: v.name.removeprefix(prefix).lower().replace("_", "-") for v in enum.values if v.number}


def _is_repeated(field: Any) -> bool:
    """Protobuf 5 has only `label`, and protobuf 7 only `is_repeated`."""
    return bool(field.is_repeated if hasattr(field, "is_repeated") else field.label == field.LABEL_REPEATED)


def _is_map(field: Any) -> bool:
    return bool(field.message_type and field.message_type.GetOptions().map_entry)
