"""The two clients. Every call is written once, as a coroutine, and `Client` runs it over a channel that blocks."""

from collections.abc import AsyncGenerator, Callable, Coroutine, Generator
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from fairsky_client._airline import Airline
from fairsky_client._authority import Authority
from fairsky_client._channel import BlockingChannel, Tls
from fairsky_client._reading import Reading
from fairsky_client._solving import Solving
from fairsky_client.records import Event

_Arguments = ParamSpec("_Arguments")
_Reply = TypeVar("_Reply")


class AsyncClient(Reading, Airline, Authority, Solving):
    """A connection to a fairsky server, for asyncio. The token decides which calls are allowed."""

    async def close(self) -> None:
        """End the connection. Solves go on."""
        await self._channel.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class _NeverSuspends(AsyncClient):
    _channel_type = BlockingChannel


def _finish(coroutine: Coroutine[Any, Any, _Reply]) -> _Reply:
    try:
        coroutine.send(None)
    except StopIteration as done:
        reply: _Reply = done.value
        return reply
    raise RuntimeError("a blocking call waited for an event loop")


def _blocking(
    method: Callable[Concatenate[AsyncClient, _Arguments], Coroutine[Any, Any, _Reply]],
) -> Callable[Concatenate["Client", _Arguments], _Reply]:
    @wraps(method)
    def call(self: "Client", /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Reply:
        return _finish(method(self._calls, *args, **kwargs))

    return call


def _iterating(
    method: Callable[Concatenate[AsyncClient, _Arguments], Coroutine[Any, Any, AsyncGenerator[Event, None]]],
) -> Callable[Concatenate["Client", _Arguments], Generator[Event, None, None]]:
    @wraps(method)
    def call(self: "Client", /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Generator[Event, None, None]:
        return _drained(_finish(method(self._calls, *args, **kwargs)))

    return call


def _drained(events: AsyncGenerator[Event, None]) -> Generator[Event, None, None]:
    try:
        while True:
            yield _finish(events.asend(None))
    except StopAsyncIteration:
        return
    finally:
        _finish(events.aclose())


class Client:
    """A connection to a fairsky server, whose calls block. Threads may share it, and it works inside a notebook."""

    def __init__(
        self, address: str, token: str, *, tls: Tls | bool | None = None, timeout: float = 60, retry_for: float = 15
    ) -> None:
        """The arguments are those of `AsyncClient`."""
        self._calls = _NeverSuspends(address, token, tls=tls, timeout=timeout, retry_for=retry_for)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    close = _blocking(AsyncClient.close)
    watch = _iterating(AsyncClient.watch)

    whoami = _blocking(AsyncClient.whoami)
    plugins = _blocking(AsyncClient.plugins)
    programs = _blocking(AsyncClient.programs)
    program = _blocking(AsyncClient.program)
    flights = _blocking(AsyncClient.flights)
    slots = _blocking(AsyncClient.slots)
    capacities = _blocking(AsyncClient.capacities)
    history = _blocking(AsyncClient.history)
    round = _blocking(AsyncClient.round)
    offers = _blocking(AsyncClient.offers)
    wait_for_round = _blocking(AsyncClient.wait_for_round)

    cancel = _blocking(AsyncClient.cancel)
    report_earliest = _blocking(AsyncClient.report_earliest)
    apply_changes = _blocking(AsyncClient.apply_changes)
    substitute = _blocking(AsyncClient.substitute)
    hold = _blocking(AsyncClient.hold)
    set_delay_costs = _blocking(AsyncClient.set_delay_costs)
    offer = _blocking(AsyncClient.offer)
    withdraw = _blocking(AsyncClient.withdraw)

    issue_token = _blocking(AsyncClient.issue_token)
    tokens = _blocking(AsyncClient.tokens)
    revoke_token = _blocking(AsyncClient.revoke_token)
    upload = _blocking(AsyncClient.upload)
    download = _blocking(AsyncClient.download)
    delete = _blocking(AsyncClient.delete)
    set_slot = _blocking(AsyncClient.set_slot)
    freeze = _blocking(AsyncClient.freeze)
    open_round = _blocking(AsyncClient.open_round)

    rbs = _blocking(AsyncClient.rbs)
    optimize = _blocking(AsyncClient.optimize)
    frontier = _blocking(AsyncClient.frontier)
    compress = _blocking(AsyncClient.compress)
    clear_round = _blocking(AsyncClient.clear_round)
    revise = _blocking(AsyncClient.revise)
    plan_robust = _blocking(AsyncClient.plan_robust)
    plan_adaptive = _blocking(AsyncClient.plan_adaptive)
    observe = _blocking(AsyncClient.observe)
    operation = _blocking(AsyncClient.operation)
    operations = _blocking(AsyncClient.operations)
    wait = _blocking(AsyncClient.wait)
    stop = _blocking(AsyncClient.stop)
    publish = _blocking(AsyncClient.publish)
