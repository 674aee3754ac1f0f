"""Wakes those who wait for a change, and spares them reading the same thing."""

import math
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, Literal, TypeVar, cast

Topic = Literal["events", "operations"]
Value = TypeVar("Value")
_TRUSTED_SECONDS, _MOST_MEMOS = 0.5, 10_000


class Bells:
    """A count for each topic, which rises with every change to it by any server, and those who listen for it."""

    def __init__(self) -> None:
        self._heard: dict[str, int] = {}
        self._listeners: dict[threading.Event, Topic] = {}
        self._memos: dict[Hashable, Any] = {}
        self._heard_at = -math.inf

    @contextmanager
    def listen(self, topic: Topic) -> Iterator[threading.Event]:
        """An event that is set at each change. Clear it before reading, so that no change is missed."""
        woken = threading.Event()
        self._listeners[woken] = topic
        try:
            yield woken
        finally:
            del self._listeners[woken]

    def hear(self, topic: str, count: int) -> None:
        """Take note of a topic's count, and wake its listeners if it is new."""
        if topic == "events":
            self._heard_at = time.monotonic()
        if self._heard.get(topic) != count:
            if topic == "events":
                self._memos = {}
            self._heard[topic] = count
            for woken, wanted in self._listeners.copy().items():
                if wanted == topic:
                    woken.set()

    def memo(self, key: Hashable, read: Callable[[], Value]) -> Value:
        """The value of a read that only an event can change. Another server's event counts once it has been heard.

        An empty value is not kept, and neither is any while the database is silent.
        """
        memos = self._memos  # what is read just before an event must not be kept after it
        if key in memos and time.monotonic() < self._heard_at + _TRUSTED_SECONDS:
            return cast(Value, memos[key])
        if (value := read()) and len(memos) < _MOST_MEMOS:
            memos[key] = value
        return value

    def wake_all(self) -> None:
        """Wake every listener."""
        for woken in self._listeners.copy():
            woken.set()
