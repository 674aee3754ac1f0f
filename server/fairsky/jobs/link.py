"""The connection to a Dask scheduler, which is made anew whenever it breaks.

Dask's client cannot be left to do that. It gives up for good after one time-out, does not try at all after a scheduler
that said goodbye, and forgets its subscriptions when it does get through.
"""

import logging
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import distributed
from distributed.utils import LoopRunner

from fairsky.domain.errors import InputError
from fairsky.jobs.job import POLL_SECONDS, ClusterAwayError, JobKilledError, Order

TOPIC = "fairsky-progress"
_LOG = logging.getLogger(__name__)
_CHECK_SECONDS = 0.5


class Link:
    """One unbroken connection, with a queue for the progress of each job that uses it."""

    def __init__(self, address: str, seconds: float, loop: LoopRunner) -> None:
        self.news: dict[str, queue.SimpleQueue[bytes]] = {}
        self.threads, self._seconds = 0, seconds
        try:
            self.client = distributed.Client(address, loop=loop.loop, timeout=seconds, set_as_default=False)
        except (ValueError, TypeError) as error:
            raise InputError(f"cannot read the scheduler address {address!r}: {error}") from None
        except (OSError, RuntimeError):
            raise ClusterAwayError(f"no Dask scheduler answers at {address}") from None
        self._stream = self.client.scheduler_comm
        self.client.subscribe_topic(TOPIC, self._hear)
        self.count_threads()

    @property
    def stands(self) -> bool:
        """Whether the connection has held so far."""
        return self._stream is not None and self.client.status == "running" and not self._stream.closed()

    def count_threads(self) -> None:
        """Ask how many jobs the cluster runs at once. Without an answer, the last one holds."""
        with suppress(Exception):
            self.threads = sum(self.client.nthreads(callback_timeout=self._seconds).values())

    def close(self) -> None:
        """Hang up, once the jobs have let go."""
        while self.news:
            time.sleep(POLL_SECONDS)
        with suppress(Exception):  # the scheduler may be gone
            self.client.close()

    def _hear(self, event: tuple[float, tuple[str, bytes]]) -> None:
        key, progress = event[1]
        if news := self.news.get(key):
            news.put(progress)


class Keeper:
    """Keeps a `link` standing, from a thread of its own, so that nobody else waits for a scheduler that is away."""

    def __init__(self, address: str, seconds: float) -> None:
        self._address, self._seconds = address, seconds
        self._closing = threading.Event()
        self._loop = LoopRunner()  # shared, since a client that fails to connect leaves its own running
        self._loop.start()
        self.link = Link(address, seconds, self._loop)
        self._thread = threading.Thread(target=self._keep, name="fairsky-cluster", daemon=True)
        self._thread.start()

    def standing(self, order: Callable[[], Order]) -> Link:
        """A link for a job, which waits as long for it as the first connection may take."""
        give_up = time.monotonic() + self._seconds
        while not (link := self.link).stands:
            if order() == "kill":
                raise JobKilledError
            if time.monotonic() > give_up:
                raise ClusterAwayError(f"no Dask scheduler answers at {self._address}")
            time.sleep(POLL_SECONDS)
        return link

    def close(self) -> None:
        """Hang up. An attempt to connect is not waited for."""
        connected = self.link.stands
        self._closing.set()
        if connected:
            self._thread.join(self._seconds)

    def _keep(self) -> None:
        while not self._closing.wait(_CHECK_SECONDS):
            if self.link.stands:
                self.link.count_threads()
            else:
                self._reconnect()
        self.link.close()
        self._loop.stop()

    def _reconnect(self) -> None:
        _LOG.warning("lost the Dask scheduler at %s, and will keep trying to reach it", self._address)
        self.link.close()
        while not self._closing.wait(_CHECK_SECONDS):
            with suppress(Exception):
                self.link = Link(self._address, self._seconds, self._loop)
                _LOG.warning("the Dask scheduler at %s is back", self._address)
                return
