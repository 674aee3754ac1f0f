"""Jobs on a Dask cluster.

Each Dask thread hands its job to a worker process of its own, so a solver that crashes or must be killed costs the
cluster nothing. When a Dask worker is lost, the scheduler starts its jobs again on another.
"""

import queue
import threading
import time
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress

import distributed

from fairsky.domain.errors import FairskyError, InputError, InputWarning
from fairsky.jobs.job import POLL_SECONDS, JobKilledError, Order, WorkerError
from fairsky.jobs.process import Worker

CONNECT_SECONDS = 10.0
_TOPIC = "fairsky-progress"
_ASK_SECONDS = 0.2
_here = threading.local()


class Cluster:
    """A connection to a scheduler."""

    def __init__(self, address: str) -> None:
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (ValueError, TypeError) as error:
            raise InputError(f"cannot read the scheduler address {address!r}: {error}") from None
        except (OSError, RuntimeError):
            raise WorkerError(f"no Dask scheduler answers at {address}") from None
        self._address = address
        self._news: dict[str, queue.SimpleQueue[bytes]] = {}
        self._client.subscribe_topic(_TOPIC, self._hear)
        if not self._client.nthreads():
            warnings.warn(f"the cluster at {address} has no workers yet, so jobs will wait", InputWarning, stacklevel=2)

    def threads(self) -> int:
        """How many jobs the cluster runs at once."""
        return max(1, sum(self._client.nthreads().values()))

    def run(self, call: bytes, order: Callable[[], Order], tell: Callable[[bytes], None]) -> bytes:
        """As `Worker.run`."""
        key = f"fairsky-{uuid.uuid4().hex}"
        news = self._news[key] = queue.SimpleQueue()
        future = self._client.submit(_relay, call, key, key=key)
        stop, stopping = distributed.Event(key, self._client), False
        try:
            while not (future.done() and news.empty()):
                if (wanted := order()) == "kill":
                    raise JobKilledError
                if wanted == "stop" and not stopping:
                    stopping = True
                    stop.set()
                with suppress(queue.Empty):
                    tell(news.get(timeout=POLL_SECONDS))
            return self._outcome(future)
        finally:
            del self._news[key]
            with suppress(Exception):  # the scheduler may be gone
                future.cancel()
                if stopping:
                    stop.clear()

    def close(self) -> None:
        """Leave the cluster, which carries on."""
        self._client.close()

    def _hear(self, event: tuple[float, tuple[str, bytes]]) -> None:
        key, progress = event[1]
        if news := self._news.get(key):
            news.put(progress)

    def _outcome(self, future: "distributed.Future[bytes]") -> bytes:
        try:
            return bytes(future.result())
        except FairskyError:
            raise
        except Exception as error:
            raise WorkerError(f"the cluster at {self._address} lost the job: {error!r}") from error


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
    return worker.run(call, order, lambda progress: host.log_event(_TOPIC, (key, progress)))
