"""The warnings that a call gives rise to, kept for its own caller.

`warnings.catch_warnings` acts on the whole process, so it could hand one airline's warning to another.
"""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from fairsky.domain.errors import InputWarning

_MOST_CAUTIONS = 50
_KEPT: ContextVar[list[str] | None] = ContextVar("cautions", default=None)
_INSTALLING = threading.Lock()


class _Router:
    """Shows a warning as before, unless it is about the input of a call."""

    def __init__(self, show: Callable[..., None]) -> None:
        self._show = show

    def __call__(self, message: Warning | str, category: type[Warning], *more: Any, **named: Any) -> None:
        if (kept := _KEPT.get()) is None or not issubclass(category, InputWarning):
            self._show(message, category, *more, **named)
        elif len(kept) < _MOST_CAUTIONS and str(message) not in kept:
            kept.append(str(message))


@contextmanager
def cautions() -> Iterator[list[str]]:
    """A list that takes the first few different `InputWarning`s of this thread."""
    with _INSTALLING:
        warnings.simplefilter("always", InputWarning)
        if not isinstance(warnings.showwarning, _Router):
            warnings.showwarning = _Router(warnings.showwarning)
    kept: list[str] = []
    token = _KEPT.set(kept)
    try:
        yield kept
    finally:
        _KEPT.reset(token)
