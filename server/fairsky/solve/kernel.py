"""How our inner loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

unsigned: Any = np.uint32
"""An index of this type spares a kernel the test for a negative one."""


def kernel(function: Function) -> Function:
    """Compile a function on first use and cache it on disk. It runs without the GIL, and may not allocate arrays.

    Leaving out Numba's allocator also leaves out its reference counting, which would dominate the small kernels.
    Numba renews a cached kernel only when its own file changes, so clear `__pycache__` after editing one that a
    kernel in another file calls.
    """
    options = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # no folder can be written to
        return cast(Function, numba.njit(function, **options))
