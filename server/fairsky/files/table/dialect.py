"""What the user says about files that cannot speak for themselves."""

import codecs
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from fairsky.domain.errors import Fault, InputError, InputWarning

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]


class AmbiguousError(ValueError):
    """A cell with two readings, and nothing to choose between them."""


@dataclass(frozen=True)
class Dialect:
    """The choices in force, with None for each that the file has to settle."""

    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    told: set[str] = field(default_factory=set)

    def tell_once(self, cause: str, file: str) -> None:
        """Warn of something, unless this or another file has been the cause of the same warning."""
        if cause not in self.told:
            self.told.add(cause)
            warn(Fault(cause, file))


_CURRENT: ContextVar[Dialect | None] = ContextVar("dialect", default=None)


def current_dialect() -> Dialect:
    """The choices of the innermost `reading` block."""
    return _CURRENT.get() or Dialect()


@contextmanager
def reading(
    *, dates: DateOrder | None = None, decimal: DecimalMark | None = None, encoding: str | None = None
) -> Iterator[None]:
    """Settle what is ambiguous in every file that is read inside the block.

    `dates` is "day-first" or "month-first", for 03/04/2008. `decimal` is "point" or "comma", for 1,234. `encoding`
    names the code page of files that are not Unicode, such as "cp1251".
    """
    for name, value, allowed in ("dates", dates, get_args(DateOrder)), ("decimal", decimal, get_args(DecimalMark)):
        if value is not None and value not in allowed:
            raise InputError(Fault(f"must be {' or '.join(allowed)}, not {value!r}", field=name))
    try:
        io.TextIOWrapper(io.BytesIO(), codecs.lookup(encoding or "utf-8").name)
    except (LookupError, ValueError):
        raise InputError(Fault(f"{encoding!r} is not a known code page, such as cp1252", field="encoding")) from None
    outer = current_dialect()
    token = _CURRENT.set(
        replace(
            outer, dates=dates or outer.dates, decimal=decimal or outer.decimal, encoding=encoding or outer.encoding
        )
    )
    try:
        yield
    finally:
        _CURRENT.reset(token)


def warn(fault: Fault) -> None:
    """Tell the user of input that is usable, but perhaps not what was meant."""
    warnings.warn(str(fault), InputWarning, stacklevel=2)
