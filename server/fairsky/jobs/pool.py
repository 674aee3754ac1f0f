"""The executor."""

import os
import pickle
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from fairsky.domain.errors import InputError
from fairsky.jobs.job import Job, Value
from fairsky.jobs.process import Worker

if TYPE_CHECKING:
    from fairsky.jobs.cluster import Cluster

_THREADS_PER_SOLVE = 2
_MOST_CLUSTER_JOBS = 256


class Executor(futures.Executor):
    """Runs picklable calls in `workers` local processes, or on the Dask cluster at the address `scheduler`.

    The default is a process for every two cores. With `workers=0`, calls run one at a time in a thread of this
    process, where they see the plugins that it has registered, but cannot be killed.
    """

    def __init__(self, scheduler: str | None = None, workers: int | None = None) -> None:
        if workers is not None and workers < 0:
            raise InputError(f"the number of workers must be 0 or more, not {workers}")
        self._cluster = None if scheduler is None else _connect(scheduler)
        self._inline = workers == 0
        self._size = max(1, _cores() // _THREADS_PER_SOLVE if workers is None else workers)
        self._threads = futures.ThreadPoolExecutor(_MOST_CLUSTER_JOBS if self._cluster else self._size, "fairsky-job")
        self._workers: dict[int, Worker] = {}
        self._jobs: set[Job[Any]] = set()

    @property
    def workers(self) -> int:
        """How many jobs run at once."""
        return self._cluster.threads() if self._cluster else self._size

    @property
    def reachable(self) -> bool:
        """Whether jobs can start, which they cannot while a cluster's scheduler is away."""
        return self._cluster.reachable() if self._cluster else True

    def submit(self, fn: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Job[Value]:
        """Schedule `fn(*args, **kwargs)`.

        The keyword arguments `progress` and `stop` need not pickle. They are called here, in a thread of the job's
        own, and the call gets stand-ins for them, even where they are None.
        """
        job = Job(fn, args, kwargs)
        self._threads.submit(self._drive, job)
        self._jobs.add(job)
        job.add_done_callback(lambda _: self._jobs.discard(job))
        return job

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Let the jobs end, or with `cancel_futures` kill them, and then release the workers."""
        for job in self._jobs.copy() if cancel_futures else ():
            job.kill()
        self._threads.shutdown(wait=False)
        if wait:
            self._release()
        else:
            threading.Thread(target=self._release).start()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.shutdown(cancel_futures=kind is not None)

    def _release(self) -> None:
        self._threads.shutdown()
        for worker in self._workers.values():
            worker.close()
        if self._cluster:
            self._cluster.close()

    def _drive(self, job: Job[Any]) -> None:
        if job.set_running_or_notify_cancel():
            try:
                job.set_result(self._run(job))
            except BaseException as error:
                job.set_exception(error)

    def _run(self, job: Job[Any]) -> Any:
        if self._cluster:
            return pickle.loads(self._cluster.run(job.pickled(), job.order, job.tell)).unwrap()
        if self._inline:
            function, args, kwargs = job.take(stop=lambda: job.order() != "run")
            return function(*args, **kwargs)
        worker = self._workers.setdefault(threading.get_ident(), Worker())
        return pickle.loads(worker.run(job.pickled(), job.order, job.tell)).unwrap()


@contextmanager
def executor_or_local(executor: Executor | None) -> Iterator[Executor]:
    """The caller's executor, which stays open, or else local processes for the length of the block."""
    if executor:
        yield executor
    else:
        with Executor() as local:
            yield local


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _connect(scheduler: str) -> "Cluster":
    try:
        from fairsky.jobs.cluster import Cluster
    except ImportError:
        raise InputError("a scheduler needs Dask, which is not installed: pip install 'fairsky[dask]'") from None
    return Cluster(scheduler)
