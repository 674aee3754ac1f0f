"""Array types and helpers that the model and the solvers share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def spans(starts: ArrayLike, stops: ArrayLike) -> tuple[Ints, Ints]:
    """All the ranges `[start, stop)` laid end to end: for each element, the index of its range and its value."""
    first, last = np.broadcast_arrays(np.asarray(starts, dtype=np.int64), np.asarray(stops, dtype=np.int64))
    lengths = np.maximum(last - first, 0)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) + (first - np.cumsum(lengths) + lengths)[owner]
