"""A call on its way to a worker, and what comes back."""

import math
import pickle
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Literal, NamedTuple, TypeVar

from fairsky.domain.errors import FairskyError, InputWarning

Value = TypeVar("Value")
Order = Literal["run", "stop", "kill"]
"""What the caller wants of a job at this moment."""

POLL_SECONDS = 0.05


class WorkerError(FairskyError):
    """A job's worker died, or its cluster cannot be used."""


class ClusterAwayError(WorkerError):
    """The scheduler cannot be reached, through no fault of the job."""


class JobKilledError(WorkerError):
    """A job was killed on request."""

    def __init__(self, message: str = "the job was killed before it had a result") -> None:
        super().__init__(message)


class Outcome(NamedTuple):
    """What a call returned or raised, and its warnings about input."""

    value: Any = None
    error: BaseException | None = None
    cautions: tuple[str, ...] = ()

    def unwrap(self) -> Any:
        """Warn, raise and return as the call did."""
        for caution in self.cautions:
            warnings.warn(caution, InputWarning, stacklevel=2)
        if self.error:
            raise self.error
        return self.value


class Job(Future[Value]):
    """A future whose call can also be stopped or killed once it runs."""

    def __init__(self, function: Callable[..., Value], args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
        super().__init__()
        self._call: tuple[Callable[..., Value], tuple[Any, ...], dict[str, Any]] | None = function, args, kwargs
        self._progress, self._stop = kwargs.get("progress"), kwargs.get("stop")
        self._stopping, self._deadline = False, math.inf

    def stop(self, kill_after: float = math.inf) -> None:
        """Make the call's `stop()` true, and kill the job if it has not ended `kill_after` seconds from now."""
        self._stopping, self._deadline = True, min(self._deadline, time.monotonic() + kill_after)

    def kill(self) -> None:
        """End the job now. One that was waiting is cancelled, and one that ran fails with `JobKilledError`."""
        self.stop(0)
        self.cancel()

    def order(self) -> Order:
        """What the caller wants now."""
        if time.monotonic() >= self._deadline:
            return "kill"
        return "stop" if self._stopping or (self._stop and self._stop()) else "run"

    def tell(self, progress: bytes) -> None:
        """Hand pickled progress to the caller."""
        if self._progress:
            self._progress(pickle.loads(progress))

    def take(self, **callbacks: Any) -> tuple[Callable[..., Value], tuple[Any, ...], dict[str, Any]]:
        """Give up the call, with `callbacks` in the place of those arguments that it has."""
        assert self._call, "a job runs once"
        (function, args, kwargs), self._call = self._call, None
        return function, args, {name: callbacks.get(name, value) for name, value in kwargs.items()}

    def pickled(self) -> bytes:
        """Give up the call as a worker reads it. `progress` and `stop` stay here."""
        return pickle.dumps(self.take(progress=None, stop=None))
