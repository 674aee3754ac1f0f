"""A worker process, seen from its parent."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from fairsky.jobs.job import POLL_SECONDS, JobKilledError, Order, WorkerError


class Worker:
    """A fresh interpreter that runs one call at a time, and is replaced when it dies.

    It is never a fork, so it is safe beside gRPC, and it does not run the caller's main script again. Use it from one
    thread only: on Linux the process ends with the thread that started it.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()

    def run(self, call: bytes, order: Callable[[], Order], tell: Callable[[bytes], None]) -> bytes:
        """The pickled outcome of a pickled call. `order` is polled meanwhile, and `tell` gets the progress."""
        if not self._process or self._process.poll() is not None:
            self._start()
        try:
            self._send("call", call)
            return self._follow(order, tell)
        except BaseException:
            self.close()
            raise

    def close(self) -> int | None:
        """End the process, if there is one, and return its exit status."""
        process, self._process = self._process, None
        if process is None:
            return None
        process.kill()
        with suppress(OSError):
            assert process.stdin
            process.stdin.close()
        return process.wait()

    def _start(self) -> None:
        self.close()
        self._messages = queue.SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "fairsky.jobs.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            # Ctrl-C is for the parent, which passes it on as a request to stop. A session of its own would do that too,
            # but Linux shares the cores equally among sessions, however low a worker sets its priority.
            process_group=0,
        )
        threading.Thread(target=_read, args=(self._process, self._messages), daemon=True).start()

    def _send(self, kind: str, content: bytes = b"") -> None:
        assert self._process and self._process.stdin
        with suppress(OSError):  # the reader tells of a death
            pickle.dump((kind, content), self._process.stdin)
            self._process.stdin.flush()

    def _follow(self, order: Callable[[], Order], tell: Callable[[bytes], None]) -> bytes:
        stopping = False
        while (wanted := order()) != "kill":
            if wanted == "stop" and not stopping:
                stopping = True
                self._send("stop")
            try:
                kind, content = self._messages.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "progress":
                tell(content)
            elif kind == "dead":
                raise WorkerError(f"the job's worker died with status {self.close()}; it may have run out of memory")
            else:
                if kind == "last":
                    self.close()
                return content
        raise JobKilledError


def _read(process: "subprocess.Popen[bytes]", messages: "queue.SimpleQueue[tuple[str, bytes]]") -> None:
    assert process.stdout
    with process.stdout, suppress(Exception):
        while True:
            messages.put(pickle.load(process.stdout))
    messages.put(("dead", b""))
