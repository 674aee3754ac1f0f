"""The program of a worker process. It reads calls from standard input, and answers on standard output."""

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from fairsky.domain.errors import FairskyError, InputWarning
from fairsky.jobs.job import Outcome, WorkerError

_PR_SET_PDEATHSIG = 1


def main() -> None:
    """Serve calls until the parent goes away."""
    if sys.platform == "linux":  # unlike the listener, this works while a solver holds the interpreter lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # so that what a solver or plugin prints cannot garble the answers
    lock = threading.Lock()

    def send(kind: str, content: bytes) -> None:
        with lock:
            pickle.dump((kind, content), outbox)
            outbox.flush()

    calls: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox, calls), daemon=True).start()
    while True:
        overrunning = [thread for thread in threading.enumerate() if thread.name == "fairsky-solve"]
        outcome = _perform(*calls.get(), send)
        # A solver that outlasts its own job is usually compiling. One that outlasts the next job too is stuck.
        send("last" if any(thread.is_alive() for thread in overrunning) else "outcome", outcome)


def _listen(inbox: IO[bytes], calls: "queue.SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    stop = threading.Event()
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            kind, content = pickle.load(inbox)
            if kind == "stop":
                stop.set()
            else:
                calls.put((content, stop := threading.Event()))
    os._exit(0)


def _perform(call: bytes, stop: threading.Event, send: Callable[[str, bytes], None]) -> bytes:
    ended = threading.Event()

    def progress(news: Any) -> None:
        if not ended.is_set():
            send("progress", pickle.dumps(news))

    try:
        with warnings.catch_warnings(record=True) as caught:
            function, args, kwargs = pickle.loads(call)
            callbacks = {"progress": progress, "stop": stop.is_set}
            value = function(*args, **{name: callbacks.get(name, given) for name, given in kwargs.items()})
        cautions = tuple(str(each.message) for each in caught if each.category is InputWarning)
        return pickle.dumps(Outcome(value, cautions=cautions))
    except (Exception, SystemExit) as error:
        return pickle.dumps(Outcome(error=_portable(error)))
    finally:
        ended.set()


def _portable(error: BaseException) -> BaseException:
    """The error itself if it survives pickling, and one that describes it if not."""
    if not isinstance(error, FairskyError):
        error.add_note("In the worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
    with suppress(Exception):
        if isinstance(pickle.loads(pickle.dumps(error)), Exception):
            return error
    return WorkerError(f"the job failed: {error!r}")


if __name__ == "__main__":
    main()
