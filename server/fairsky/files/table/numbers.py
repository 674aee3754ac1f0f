"""Numbers as spreadsheets spell them, with either decimal mark."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

from fairsky.files.table.dialect import AmbiguousError, DecimalMark

_FORMS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:[ ,']\d{3})+)(?:\.\d*)?(?:[eE][+-]?\d+)?"),
    "comma": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:[ .']\d{3})+)(?:,\d*)?(?:[eE][+-]?\d+)?"),
}
_PLAIN = {"point": str.maketrans("", "", " ,'"), "comma": str.maketrans(",", ".", " .'")}
_TYPOGRAPHY = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")


def read_number(text: str, mark: Callable[[str], DecimalMark | None]) -> float:
    """A finite number. `mark` is asked for the decimal mark only of a text such as 1,234, which can have either."""
    readings = _readings(text)
    if not readings:
        raise ValueError(text)
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if chosen := mark(text):
        return readings[chosen]
    raise AmbiguousError(
        f"{text} is {readings['point']:g} with a decimal point and {readings['comma']:g} with a decimal comma; "
        "say which with --decimal point or --decimal comma"
    )


def decimal_marks(cells: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that some cell proves, as 12,5 proves the comma."""
    readings = (_readings(cell.strip()) for cell in cells if "," in cell or "." in cell)
    return {mark for found in readings if len(found) == 1 for mark in found}


def _readings(text: str) -> dict[DecimalMark, float]:
    text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    readings = {}
    for mark, form in _FORMS.items():
        if len(text) < 400 and form.fullmatch(text):
            try:
                readings[mark] = float(text.translate(_PLAIN[mark]))
            except ValueError:
                continue
    return {mark: value for mark, value in readings.items() if math.isfinite(value)}
