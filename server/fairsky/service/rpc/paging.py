"""Pages of a list. A page token is a revision and a position, and gives no right to anything."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate, islice
from typing import Any, NamedTuple

from fairsky.service.errors import invalid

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

    def fill(self, entries: Iterable[bytes], reply_type: type[Any], revision: int, source: int = 0) -> bytes:
        """A reply with as many as fit of `entries`, which begin at `start` and are each a reply of one item.

        The next page comes from the same revision, or from another `source` if one is named.
        """
        offered = list(islice(entries, self.size + 1))
        count = min(self.size, max(1, bisect_right(list(accumulate(map(len, offered))), _MOST_BYTES)))
        token = self.token(source or revision, count) if count < len(offered) else ""
        return b"".join([*offered[:count], reply_type(next_page_token=token, revision=revision).SerializeToString()])

    def token(self, revision: int, taken: int) -> str:
        """The token of the page after `taken` items."""
        return f"{revision}-{self.start + taken}"
