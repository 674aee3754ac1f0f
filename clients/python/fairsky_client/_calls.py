"""Calls by name, with deadlines, retries that act once, paging, and streams that resume."""

import math
import pkgutil
import random
import time
import uuid
from collections.abc import AsyncGenerator
from contextlib import aclosing
from importlib import import_module
from typing import Any

import grpc

from fairsky_client import v1
from fairsky_client._channel import Channel, Tls
from fairsky_client._wire import Record, decode, encode, error_of
from fairsky_client.errors import RemoteError
from fairsky_client.records import Listing
from fairsky_client.v1.status_pb2 import Status

METHODS = {
    method.name: method
    for module in pkgutil.iter_modules(v1.__path__)
    if module.name.endswith("_pb2")
    for service in import_module(f"{v1.__name__}.{module.name}").DESCRIPTOR.services_by_name.values()
    for method in service.methods
}
_AWAY = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
"""A server that stops cancels the calls that have reached it but not begun."""


def request_for(rpc: str, **values: Any) -> Any:
    """The request of a call. A write is given a request id, unless it brings its own."""
    kind = METHODS[rpc].input_type
    if "request_id" in kind.fields_by_name:
        values["request_id"] = values.get("request_id") or str(uuid.uuid4())
    return encode(kind, values)


class _Attempts:
    """Decides whether a call that failed is tried again, and when.

    Every call is safe to repeat, since it either reads or carries a request id.
    """

    def __init__(self, channel: Channel, timeout: float | None, patience: float, request_id: str = "") -> None:
        self._channel, self._request_id = channel, request_id
        self._deadline = math.inf if timeout is None else time.monotonic() + timeout
        self.renew(patience)

    def renew(self, patience: float) -> None:
        """Bear with failures for so many seconds from the next one."""
        self._patience, self._pause, self._give_up = patience, 0.05, math.inf

    @property
    def remaining(self) -> float | None:
        """The seconds until the deadline."""
        return None if self._deadline == math.inf else max(0.0, self._deadline - time.monotonic())

    async def recover(self, failure: Any) -> None:
        """Wait for the next attempt, or raise the failure as our own error."""
        trailers = dict(tuple(failure.trailing_metadata() or ()))
        pushback = str(trailers.get("grpc-retry-pushback-ms", ""))
        self._give_up = min(self._give_up, time.monotonic() + self._patience, self._deadline)
        pause = (int(pushback) / 1000 if pushback.isdecimal() else 0) + self._pause * random.uniform(0.5, 1)
        passing = pushback.isdecimal() or failure.code() in _AWAY
        self._check_open()
        if not passing or time.monotonic() + pause >= self._give_up:
            raise self._error(failure, trailers.get("grpc-status-details-bin")) from None
        self._pause = min(2 * self._pause, 1.0)
        await self._channel.sleep(pause)
        self._check_open()

    def _check_open(self) -> None:
        """Closing the client cancels its calls too, and that is for good."""
        if self._channel.closed:
            raise RemoteError("the client was closed", request_id=self._request_id) from None

    def _error(self, failure: Any, details: bytes | None) -> RemoteError:
        if details:
            return error_of(Status.FromString(details), self._request_id)
        code = grpc.StatusCode.UNAVAILABLE if failure.code() in _AWAY else failure.code()
        message = failure.details() or failure.code().name
        if code in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED):
            message = f"no answer from {self._channel.address}: {message}"
        return error_of(Status(code=code.value[0], message=message), self._request_id)


class Calls:
    """What the methods of both clients are built on."""

    _channel_type = Channel

    def __init__(
        self, address: str, token: str, *, tls: Tls | bool | None = None, timeout: float = 60, retry_for: float = 15
    ) -> None:
        """Prepare to call the server at `HOST:PORT`. The connection opens with the first call.

        It is plain text on loopback and TLS elsewhere, unless `tls` says otherwise. A call has `timeout` seconds in
        all, and within them is retried for `retry_for` seconds while the server is away or asks it to slow down.
        """
        self._channel = self._channel_type(address, token, tls)
        self._timeout, self._retry_for = timeout, retry_for

    async def _call(self, rpc: str, /, **values: Any) -> Any:
        request = request_for(rpc, **values)
        return await self._send(rpc, request, getattr(request, "request_id", ""))

    async def _send(self, rpc: str, request: Any, request_id: str = "") -> Any:
        """The reply, or the list of them for a stream that ends."""
        method, attempts = METHODS[rpc], _Attempts(self._channel, self._timeout, self._retry_for, request_id)
        while True:
            try:
                if method.server_streaming:
                    return [reply async for reply in self._channel.stream(method, request, attempts.remaining)]
                return await self._channel.call(method, request, attempts.remaining)
            except grpc.RpcError as failure:
                await attempts.recover(failure)

    async def _list(self, rpc: str, kind: type[Record], field: str, /, **values: Any) -> Listing[Record]:
        listing: Listing[Record] = Listing()
        while True:
            reply = await self._call(rpc, **values)
            listing += [decode(kind, item) for item in getattr(reply, field)]
            listing.revision = getattr(reply, "revision", 0)
            if not getattr(reply, "next_page_token", ""):
                return listing
            values["page_token"] = reply.next_page_token

    async def _follow(self, rpc: str, request: Any, timeout: float | None) -> AsyncGenerator[Any, None]:
        """The replies of a stream that, once it has stood, is opened again for as long as it takes.

        The caller keeps `request` such that it resumes the stream.
        """
        attempts = _Attempts(self._channel, timeout, self._retry_for)
        while True:
            try:
                async with aclosing(self._channel.stream(METHODS[rpc], request, attempts.remaining)) as replies:
                    async for reply in replies:
                        attempts.renew(math.inf)
                        yield reply
                return
            except grpc.RpcError as failure:
                await attempts.recover(failure)
