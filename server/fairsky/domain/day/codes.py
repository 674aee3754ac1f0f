"""Codes of airports, airlines and sectors, which are the same in any case or width."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable


def folded(code: str) -> str:
    """A code in plain capitals."""
    return unicodedata.normalize("NFKC", code).upper()


class Spelling:
    """Turns a code as it was typed into the known one that it means."""

    def __init__(self, known: Iterable[str]) -> None:
        self._known: dict[str, set[str]] = defaultdict(set)
        for code in known:
            self._known[folded(code)].add(code)

    def __call__(self, typed: str) -> str:
        """The one known code that differs only in case or width. With none or several, `typed` itself."""
        twins = self._known.get(folded(typed), ())
        return next(iter(twins)) if len(twins) == 1 else typed
