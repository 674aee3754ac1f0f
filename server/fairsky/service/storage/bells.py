"""Wakes those who wait for a change."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

Topic = Literal["events", "operations"]


class Bells:
    """A count for each topic, which rises with every change to it by any server, and those who listen for it."""

    def __init__(self) -> None:
        self._heard: dict[str, int] = {}
        self._listeners: dict[threading.Event, Topic] = {}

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
        if self._heard.get(topic) != count:
            self._heard[topic] = count
            for woken, wanted in self._listeners.copy().items():
                if wanted == topic:
                    woken.set()

    def wake_all(self) -> None:
        """Wake every listener."""
        for woken in self._listeners.copy():
            woken.set()
