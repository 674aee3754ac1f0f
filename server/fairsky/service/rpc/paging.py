"""Pages of a list. A page token is a revision and a position, and gives no right to anything."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from google.protobuf.message import Message

from fairsky.service.errors import invalid

Item = TypeVar("Item", bound=Message)
_MOST_ITEMS, _MOST_BYTES = 5000, 3 * 2**20


class Page(NamedTuple):
    """Which items a request asks for. `revision` is 0 on a first page."""

    revision: int
    start: int
    size: int

    @classmethod
    def of(cls, request: Any) -> "Page":
        """The page of a request that has `page_size` and `page_token`."""
        if request.page_size < 0:
            raise invalid("page_size", "must be 0 or more")
        if not (token := re.fullmatch(r"([0-9]{1,15})-([0-9]{1,9})", request.page_token or "0-0")):
            raise invalid("page_token", "is not one that the server gave")
        return cls(int(token[1]), int(token[2]), min(request.page_size or _MOST_ITEMS, _MOST_ITEMS))

    def fill(self, items: Iterable[Item], revision: int) -> tuple[list[Item], str]:
        """As many of the items from `start` on as fit in a reply, and the token of the next page if there are more."""
        taken: list[Item] = []
        size = 0
        for item in islice(items, self.size + 1):
            size += item.ByteSize()
            if len(taken) == self.size or (taken and size > _MOST_BYTES):
                return taken, self.token(revision, len(taken))
            taken.append(item)
        return taken, ""

    def token(self, revision: int, taken: int) -> str:
        """The token of the page after `taken` items."""
        return f"{revision}-{self.start + taken}"
