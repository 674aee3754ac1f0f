"""The one way in: every call is identified, allowed, counted, answered and logged here."""

import hashlib
import math
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import grpc
from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from google.protobuf.message import DecodeError, Message
from google.protobuf.message_factory import GetMessageClass
from grpc import StatusCode

from fairsky.domain.errors import InputError
from fairsky.service.call import Call, Mediator
from fairsky.service.errors import RefusalError, invalid, status_of
from fairsky.service.quotas import Quotas, exhausted
from fairsky.service.storage import receipts, tokens
from fairsky.service.telemetry import Telemetry

_CODES = {code.value[0]: code for code in StatusCode}
_REQUEST_ID_LENGTH = 128


class Route(NamedTuple):
    """The roles that may make a call, and the function that answers it with a message, or with its bytes."""

    roles: Collection[int]
    answer: Callable[[Call, Any], Any]


class Gate:
    """Turns routes into gRPC handlers. A call that has no route is closed to everyone.

    Every handler takes its request as a stream of bytes, which is the same on the wire. Nothing is then read, parsed
    or waited for until the caller has been admitted.
    """

    def __init__(self, mediator: Mediator, routes: Mapping[str, Route], telemetry: Telemetry) -> None:
        self._mediator, self._routes, self._telemetry = mediator, routes, telemetry
        self._quotas = Quotas(mediator.limits)

    def handlers(self, service: ServiceDescriptor) -> grpc.GenericRpcHandler:
        """The handlers of all calls of a service."""
        return grpc.method_handlers_generic_handler(
            service.full_name, {m.name: self._handler(m) for m in service.methods}
        )

    def _handler(self, method: MethodDescriptor) -> Any:
        if method.server_streaming:
            return grpc.stream_stream_rpc_method_handler(partial(self._stream, method))
        return grpc.stream_unary_rpc_method_handler(partial(self._reply, method))

    def _reply(self, method: MethodDescriptor, parts: Iterator[bytes], context: grpc.ServicerContext) -> bytes:
        with self._admitted(method, context) as call:
            requests = self._requests(call, method, parts)
            try:
                reply = self._routes[method.name].answer(call, requests if method.client_streaming else next(requests))
            except (InputError, RefusalError) as error:
                # The first try may be the very reason why a retry is refused.
                storage_failed = isinstance(error, RefusalError) and error.code == StatusCode.UNAVAILABLE
                if not call.ticket or storage_failed or (earlier := receipts.find(call.database, call.ticket)) is None:
                    raise
                return earlier
            return reply if isinstance(reply, bytes) else bytes(reply.SerializeToString())

    def _stream(
        self, method: MethodDescriptor, parts: Iterator[bytes], context: grpc.ServicerContext
    ) -> Iterator[bytes]:
        with self._admitted(method, context) as call:
            for reply in self._routes[method.name].answer(call, next(self._requests(call, method, parts))):
                yield reply.SerializeToString()

    @contextmanager
    def _admitted(self, method: MethodDescriptor, context: grpc.ServicerContext) -> Iterator[Call]:
        started, caller, code = time.monotonic(), "", StatusCode.CANCELLED
        try:
            call = self._identify(method, context)
            caller = call.actor
            if method.name not in self._routes or call.token.role not in self._routes[method.name].roles:
                who = "an airline" if call.airline else "the authority"
                raise RefusalError(StatusCode.PERMISSION_DENIED, f"{who} may not call {method.name}")
            with self._quotas.admit(caller, stream=method.server_streaming or method.client_streaming):
                yield call
            code = StatusCode.OK
        except grpc.RpcError:
            context.abort(code, "the client has gone")
        except Exception as error:
            status = status_of(error)
            code = _CODES[status.code]
            trailers: list[tuple[str, str | bytes]] = [("grpc-status-details-bin", status.SerializeToString())]
            if isinstance(error, RefusalError) and error.retry_seconds is not None:
                trailers.append(("grpc-retry-pushback-ms", str(math.ceil(1000 * error.retry_seconds))))
            context.set_trailing_metadata(tuple(trailers))
            context.abort(code, status.message)
        finally:
            self._telemetry.call(method.name, caller, code.name, time.monotonic() - started, context.peer())

    def _identify(self, method: MethodDescriptor, context: grpc.ServicerContext) -> Call:
        header = next((str(value) for key, value in context.invocation_metadata() if key == "authorization"), "")
        scheme, _, secret = header.partition(" ")
        if scheme.lower() != "bearer":
            raise RefusalError(
                StatusCode.UNAUTHENTICATED, "send a token, as the metadata `authorization: Bearer TOKEN`"
            )
        if not (token := tokens.bearer_of(self._mediator.database, secret.strip())):
            raise RefusalError(StatusCode.UNAUTHENTICATED, "the token is unknown or has been revoked")
        return Call(self._mediator, context, method.name, GetMessageClass(method.output_type), token, secret.strip())

    def _requests(self, call: Call, method: MethodDescriptor, parts: Iterator[bytes]) -> Iterator[Message]:
        """The messages of a request, which set the call's ticket as they are read. It is an error to ask for more."""
        digest, size, request_id = hashlib.sha256(method.name.encode()), 0, None
        for part in parts:
            if (size := size + len(part)) > self._mediator.limits.upload_bytes:
                raise exhausted("the upload is too large", "upload_bytes", self._mediator.limits)
            try:
                request = GetMessageClass(method.input_type).FromString(part)
            except DecodeError:
                raise InputError(f"the request is not a {method.input_type.full_name}") from None
            if request_id is None:
                request_id = _request_id(request)
            if request_id:
                digest.update(request.SerializeToString(deterministic=True))
                if getattr(request, "last", True):
                    call.ticket = receipts.Ticket(call.actor, request_id, digest.digest())
            yield request
        raise InputError("the request ended before its last part, so nothing was kept")


def _request_id(request: Any) -> str:
    """The id under which a request is remembered. A dry run has none."""
    name: str = getattr(request, "request_id", "")
    if len(name) > _REQUEST_ID_LENGTH or not name.isprintable():
        raise invalid("request_id", f"must be at most {_REQUEST_ID_LENGTH} printable characters")
    dry = any(getattr(part, "validate_only", False) for part in (request, getattr(request, "options", None)))
    return "" if dry else name
