"""An import path that release 0.1.0 documents. The code is in `fairsky.research.restarts`."""

from fairsky.research.restarts import best_of

__all__ = ["best_of"]
