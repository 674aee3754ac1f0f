"""When a solve must stop, and how it tells of its progress."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import TypeVar

from fairsky.domain.errors import InputError
from fairsky.domain.results.result import Status, relative_gap

Value = TypeVar("Value")
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.3


@dataclass(frozen=True)
class Progress:
    """The best objective and the proven bound so far."""

    seconds: float
    best: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        """How far apart the two are, as a share of the larger. The bound is the larger one when maximising."""
        if self.best is None or self.bound is None:
            return None
        return relative_gap(max(self.best, self.bound), min(self.best, self.bound))


OnProgress = Callable[[Progress], None]
ShouldStop = Callable[[], bool]


class Clock:
    """A time limit, a way for the caller to stop early, and a way to report back."""

    def __init__(self, seconds: float = math.inf, progress: OnProgress | None = None, stop: ShouldStop | None = None):
        if not seconds >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {seconds}")
        self.limit = seconds
        self._started = time.monotonic()
        self._progress, self._stop = progress, stop
        self._halt = threading.Event()
        self.phases: dict[str, float] = {}

    def lap(self, phase: str) -> None:
        """Count the time since the last lap as part of `phase`."""
        self.phases[phase] = round(self.phases.get(phase, 0.0) + max(0.0, self.elapsed - sum(self.phases.values())), 3)

    def part(self, seconds: float = math.inf, *, quiet: bool = True) -> "Clock":
        """A clock for one step, which runs out after `seconds` or with this one. An interruption stops both."""
        part = Clock(min(seconds, self.remaining), None if quiet else self._progress, self._stop)
        part._halt = self._halt
        return part

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        """Seconds until the limit."""
        return max(0.0, self.limit - self.elapsed)

    @property
    def interrupted(self) -> bool:
        """Whether the caller has asked to stop."""
        if self._stop and not self._halt.is_set() and self._stop():
            self._halt.set()
        return self._halt.is_set()

    @property
    def expired(self) -> bool:
        """Whether to stop now."""
        return self.remaining <= 0 or self.interrupted

    @property
    def status(self) -> Status:
        """The status of a solve that stopped before it reached its gap."""
        return "interrupted" if self.interrupted else "time-limit"

    def report(self, best: float | None, bound: float | None) -> None:
        """Tell the caller how far the solve has come."""
        if self._progress:
            self._progress(Progress(self.elapsed, best, bound))

    def run(self, work: Callable[[], Value], abort: Callable[[], None] = lambda: None) -> Value | None:
        """The value of `work`, run in a thread, or None if it is still busy shortly after the clock has expired.

        Solvers overrun their own limits and compilers have none, so the waiting is done here. `abort` is called over
        and over from expiry until the work ends. Ctrl-C counts as a request to stop.
        """
        future: Future[Value] = Future()

        def perform() -> None:
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        def nag() -> None:
            while wait([future], _POLL_SECONDS).not_done:
                abort()

        threading.Thread(target=perform, name="fairsky-solve").start()
        try:
            while not self.expired and wait([future], min(_POLL_SECONDS, self.remaining)).not_done:
                pass
        except KeyboardInterrupt:
            self._halt.set()
        if not future.done():
            abort()
            threading.Thread(target=nag, name="fairsky-abort").start()
            wait([future], _GRACE_SECONDS)
        return future.result() if future.done() else None
