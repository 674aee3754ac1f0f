"""An import path that release 0.1.0 documents. The code is in `fairsky.jobs`."""

from fairsky.jobs import Executor

__all__ = ["Executor"]
