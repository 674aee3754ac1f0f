"""How our inner loops are compiled."""

from collections.abc import Callable
from contextlib import suppress
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

unsigned: Any = np.uint32
"""An index of this type spares a kernel the test for a negative one."""
_CACHE_FAULTS = (OSError, EOFError, UnpicklingError)


def kernel(function: Function) -> Function:
    """Compile a function on first use and cache it on disk. It runs without the GIL, and may not allocate arrays.

    Leaving out Numba's allocator also leaves out its reference counting, which would dominate the small kernels.
    Numba renews a cached kernel only when its own file changes, so clear `__pycache__` after editing one that a
    kernel in another file calls.
    """
    options = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(function, **options)
    with suppress(RuntimeError):  # no folder can be written to
        compiled._cache = _OptionalCache(function)  # as `cache=True` does with Numba's own class
    return cast(Function, compiled)


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """A cache only saves time, so a full disk, or a file that it cut short, must not end a solve."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba's own method first imports all that it can compile, which takes far longer than the loading."""
        rtsys.initialize(target_context)  # the only part of that which compiled code can refer to
        with suppress(*_CACHE_FAULTS):
            return self._load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(*_CACHE_FAULTS):
            super().save_overload(sig, data)
