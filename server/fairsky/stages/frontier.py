"""An import path that release 0.1.0 documents. The code is in `fairsky.research.frontier.search`."""

from fairsky.research.frontier.search import fairest_within, frontier

__all__ = ["fairest_within", "frontier"]
