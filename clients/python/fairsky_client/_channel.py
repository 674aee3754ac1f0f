"""The connection: where it goes, how it is secured, and its blocking and asyncio forms behind one interface."""

import asyncio
import ipaddress
import time
from collections.abc import AsyncGenerator
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import grpc
from google.protobuf.message_factory import GetMessageClass

from fairsky_client.errors import InvalidArgumentError, UnauthenticatedError

StrPath = str | PathLike[str]
_OPTIONS = [
    ("grpc.enable_retries", 0),  # retries are ours, since only we know which are safe
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.max_receive_message_length", 64 << 20),
    ("grpc.use_local_subchannel_pool", 1),
]


@dataclass(frozen=True)
class Tls:
    """PEM files: the authority that signed the server's certificate and, for mutual TLS, the caller's own pair.

    With no `ca`, the public certificate authorities are trusted.
    """

    ca: StrPath | None = None
    certificate: StrPath | None = None
    key: StrPath | None = None


def credentials(address: str, tls: Tls | bool | None) -> grpc.ChannelCredentials | None:
    """None for plain text, which is the default only on this machine, so that no token leaves it unencrypted."""
    if tls is False or (tls is None and _is_loopback(address)):
        return None
    files = tls if isinstance(tls, Tls) else Tls()
    if bool(files.certificate) != bool(files.key):
        raise InvalidArgumentError("mutual TLS needs both a certificate and its key")
    return grpc.ssl_channel_credentials(_pem(files.ca), _pem(files.key), _pem(files.certificate))


def _pem(path: StrPath | None) -> bytes | None:
    if path is None:
        return None
    if b"-----BEGIN " not in (data := Path(path).read_bytes()):
        raise InvalidArgumentError(f"{path} is not a PEM file")
    return data


def _is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Channel:
    """Single attempts at calls, over asyncio."""

    _library: Any = grpc.aio

    def __init__(self, address: str, token: str, tls: Tls | bool | None) -> None:
        token = token.strip()
        if not (token and token.isascii() and token.isprintable()):
            raise UnauthenticatedError("that is not a token: a token is one line of letters, digits and signs")
        self.address, self._metadata = address, (("authorization", f"Bearer {token}"),)
        self._credentials = credentials(address, tls)
        self.closed = False

    @cached_property
    def _grpc(self) -> Any:
        """Opened on first use, since an asyncio channel belongs to the loop that is running then."""
        options = [*_OPTIONS, ("grpc.enable_http_proxy", int(not _is_loopback(self.address)))]
        if self._credentials is None:
            return self._library.insecure_channel(self.address, options)
        return self._library.secure_channel(self.address, self._credentials, options)

    def _start(self, method: Any, request: Any, timeout: float | None) -> Any:
        shape = "_".join("stream" if many else "unary" for many in (method.client_streaming, method.server_streaming))
        stub = getattr(self._grpc, shape)(
            f"/{method.containing_service.full_name}/{method.name}",
            GetMessageClass(method.input_type).SerializeToString,
            GetMessageClass(method.output_type).FromString,
        )
        return stub(iter(request) if method.client_streaming else request, timeout=timeout, metadata=self._metadata)

    async def call(self, method: Any, request: Any, timeout: float | None) -> Any:
        """The reply to a request, or to a list of them."""
        return await self._start(method, request, timeout)

    async def stream(self, method: Any, request: Any, timeout: float | None) -> AsyncGenerator[Any, None]:
        """The replies to a request."""
        call = self._start(method, request, timeout)
        try:
            while (reply := await self._read(call)) is not grpc.aio.EOF:
                yield reply
        finally:
            call.cancel()

    async def _read(self, call: Any) -> Any:
        return await call.read()

    async def sleep(self, seconds: float) -> None:
        """Wait before another attempt."""
        await asyncio.sleep(seconds)

    async def close(self) -> None:
        """End the connection, and the calls on it."""
        self.closed = True
        await self._grpc.close()


class BlockingChannel(Channel):
    """The same over blocking gRPC. Its coroutines never suspend, so they need no event loop."""

    _library = grpc

    async def call(self, method: Any, request: Any, timeout: float | None) -> Any:
        return self._start(method, request, timeout)

    async def _read(self, call: Any) -> Any:
        return next(call, grpc.aio.EOF)

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    async def close(self) -> None:
        self.closed = True
        self._grpc.close()
