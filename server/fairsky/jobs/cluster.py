"""Jobs on a Dask cluster.

Each Dask thread hands its job to a worker process of its own, so a solver that crashes or must be killed costs the
cluster nothing. When a Dask worker is lost, the scheduler starts its jobs again on another.
"""

import queue
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import distributed

from fairsky.domain.errors import FairskyError, InputWarning
from fairsky.jobs.job import POLL_SECONDS, ClusterAwayError, JobKilledError, Order, WorkerError
from fairsky.jobs.link import TOPIC, Keeper, Link
from fairsky.jobs.process import Worker

CONNECT_SECONDS = 10.0
_ASK_SECONDS = 0.2
_here = threading.local()


class Cluster:
    """The workers of a scheduler."""

    def __init__(self, address: str) -> None:
        self._address, self._keeper = address, Keeper(address, CONNECT_SECONDS)
        if not self._keeper.link.threads:
            warnings.warn(f"the cluster at {address} has no workers yet, so jobs will wait", InputWarning, stacklevel=2)

    def threads(self) -> int:
        """How many jobs the cluster runs at once, as last heard."""
        return max(1, self._keeper.link.threads)

    def reachable(self) -> bool:
        """Whether the scheduler is there."""
        return self._keeper.link.stands

    def run(self, call: bytes, order: Callable[[], Order], tell: Callable[[bytes], None]) -> bytes:
        """As `Worker.run`. A job that is lost with the scheduler raises `ClusterAwayError`."""
        link, key = self._keeper.standing(order), f"fairsky-{uuid.uuid4().hex}"
        link.news[key] = queue.SimpleQueue()
        try:
            return self._follow(link, key, call, order, tell)
        finally:
            del link.news[key]

    def close(self) -> None:
        """Leave the cluster, which carries on."""
        self._keeper.close()

    def _follow(
        self, link: Link, key: str, call: bytes, order: Callable[[], Order], tell: Callable[[bytes], None]
    ) -> bytes:
        with self._asking(link):
            future = link.client.submit(_relay, call, key, key=key)
        news, stop, stopping = link.news[key], distributed.Event(key, link.client), False
        try:
            while link.stands and not (future.done() and news.empty()):
                if (wanted := order()) == "kill":
                    raise JobKilledError
                if wanted == "stop" and not stopping:
                    stopping = True
                    with self._asking(link):
                        stop.set()
                with suppress(queue.Empty):
                    tell(news.get(timeout=POLL_SECONDS))
            with self._asking(link):
                return bytes(future.result())
        finally:
            with suppress(WorkerError), self._asking(link):
                future.cancel()
                if stopping:
                    stop.clear()

    @contextmanager
    def _asking(self, link: Link) -> Iterator[None]:
        """Call on the scheduler, unless it is known to be gone, and tell what goes wrong in our own errors."""
        away = ClusterAwayError(f"the scheduler at {self._address} went away, and the job with it")
        if not link.stands:
            raise away
        try:
            yield
        except FairskyError:
            raise
        except Exception as error:
            lost = WorkerError(f"the cluster at {self._address} lost the job: {error!r}")
            raise (lost if link.stands else away) from error


def _relay(call: bytes, key: str) -> bytes:
    """The Dask task. It kills its job once nobody waits for it, which includes a client that has died."""
    host, stop = distributed.get_worker(), distributed.Event(key)
    asked, stopping = 0.0, False

    def order() -> Order:
        nonlocal asked, stopping
        task = host.state.tasks.get(key)
        if task is None or task.state == "cancelled":
            return "kill"
        if not stopping and time.monotonic() - asked > _ASK_SECONDS:
            asked, stopping = time.monotonic(), stop.is_set()
        return "stop" if stopping else "run"

    worker: Worker = vars(_here).setdefault("worker", Worker())
    return worker.run(call, order, lambda progress: host.log_event(TOPIC, (key, progress)))
