"""An import path that release 0.1.0 documents. The code is in `fairsky.research.study.runs`."""

from fairsky.research.study.runs import study

__all__ = ["study"]
