"""Keeps one caller from using up what the others need."""

import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from grpc import StatusCode

from fairsky.service.errors import RefusalError
from fairsky.service.limits import Limits


def exhausted(what: str, limit: str, limits: Limits, field: str = "") -> RefusalError:
    """The refusal of something that passes a limit."""
    return RefusalError(
        StatusCode.RESOURCE_EXHAUSTED, f"{what}: the limit {limit} is {getattr(limits, limit):,}", field
    )


class Quotas:
    """Each caller's rate of requests, and its calls and streams in progress."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._guard = threading.Lock()
        self._credit: dict[str, tuple[float, float]] = {}
        self._open: Counter[tuple[str, str]] = Counter()

    @contextmanager
    def admit(self, caller: str, *, stream: bool) -> Iterator[None]:
        """Count a call for as long as it lasts, or refuse it at once."""
        counts = [("streams_per_caller", caller), ("streams", "")] if stream else [("calls_per_caller", caller)]
        with self._guard:
            self._spend(caller)
            for limit, whose in counts:
                if self._open[limit, whose] >= getattr(self._limits, limit):
                    raise exhausted(f"too many {'streams' if stream else 'calls'} at once", limit, self._limits)
            self._open.update(counts)
        try:
            yield
        finally:
            with self._guard:
                self._open.subtract(counts)

    def _spend(self, caller: str) -> None:
        """A token bucket that holds one second's requests."""
        rate, now = self._limits.requests_per_second, time.monotonic()
        credit, then = self._credit.get(caller, (rate, now))
        credit = min(rate, credit + (now - then) * rate)
        if credit < 1:
            refusal = exhausted("too many requests", "requests_per_second", self._limits)
            refusal.retry_seconds = (1 - credit) / rate
            raise refusal
        self._credit[caller] = credit - 1, now
