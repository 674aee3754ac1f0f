"""The labelled fields of an advisory's text, whether each has a line or all share one."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TIME = r"\d\d? ?/ ?\d{4} ?Z?"
_PERIOD = rf"{_TIME} ?(?:[-\N{{EN DASH}}]|TO) ?{_TIME}"
_FIGURES = r"\d+(?: ?/ ?\d+)*"
_FACILITIES = r"(?:\([^()]*\) ?)?(?:NONE\b|(?:(?:Z[A-Z]{2}|[CKPT][A-Z0-9]{3}|[A-Z]{3}(?![^:]*:))\b[ ,/]*)*)"
_CARRIERS = r"CARRIERS? [A-Z0-9]{2,3}(?:(?: AND |[ ,/]+)[A-Z0-9]{2,3}\b)*(?: ONLY)?"
_WORDS = r"[^:]*$|\S+(?: ?/ ?\S+)?"

FORMS = {
    "CTL ELEMENT": r"\w+",
    "ELEMENT TYPE": r"\w+",
    "ARRIVALS ESTIMATED FOR": _PERIOD,
    "PROGRAM RATE": _FIGURES,
    "GROUND STOP PERIOD": _PERIOD,
    "GDP CNX PERIOD": rf"{_PERIOD}|{_TIME}",
    "GS CNX PERIOD": rf"{_PERIOD}|{_TIME}",
    "FLT INCL": rf"(?:ALL CONTIGUOUS US DEP\w*|{_CARRIERS}|ALL(?: FLIGHTS)?$| )*",
    "DEP SCOPE": rf"(?:\([^()]*\) ?)?\d{{1,5}}\b(?: ?NM\b)?|\d{{1,5}}NM\b|ALL$|{_FACILITIES}",
    "DEP FACILITIES INCLUDED": rf"ALL$|{_FACILITIES}",
    "ADDITIONAL DEP FACILITIES INCLUDED": _FACILITIES,
    "CANADIAN DEP ARPTS INCLUDED": _FACILITIES,
    "CANADIAN ARPTS INCLUDED": _FACILITIES,
    "EXEMPT DEP FACILITIES": _FACILITIES,
    # The rest limit nothing.
    "MESSAGE": "",
    "ADL TIME": r"\d{4}Z?",
    "DELAY ASSIGNMENT MODE": r"\w+",
    "DELAY ASSIGNMENT TABLE APPLIES TO": _FACILITIES,
    "CUMULATIVE PROGRAM PERIOD": _PERIOD,
    "MAXIMUM DELAY": _FIGURES,
    "AVERAGE DELAY": _FIGURES,
    "PREVIOUS TOTAL, MAXIMUM, AVERAGE DELAYS": _FIGURES,
    "CURRENT TOTAL, MAXIMUM, AVERAGE DELAYS": _FIGURES,
    "NEW TOTAL, MAXIMUM, AVERAGE DELAYS": _FIGURES,
    "PROBABILITY OF EXTENSION": r"\w+",
    "IMPACTING CONDITION": _WORDS,
    "USER UPDATES MUST BE RECEIVED BY": _TIME,
    "COMMENTS": ".*",
    "EFFECTIVE TIME": r"\d{6} ?- ?\d{6}",
    "SIGNATURE": r"[\d/]+ [\d:]+",
}
"""Each label, with the form of the value that follows it."""

_LABELS = "|".join(label.replace(", ", r",\s*").replace(" ", r"\s+") for label in sorted(FORMS, key=len, reverse=True))
_LABEL = re.compile(rf"\b(?:(?:ANTICIPATED|PROPOSED)\s+)?(?P<known>{_LABELS})\s*:")
_OTHER_LABEL = re.compile(r"^[ \t]*[A-Z][A-Z ,/-]{3,60}:", re.MULTILINE)
_BY_LETTERS = {re.sub(r"\W", "", label): label for label in FORMS}
_NO_LIMIT = re.compile(r"DISREGARD EDCTS FOR DEST \w+|\d{6} ?- ?\d{6}|\d\d/\d\d/\d\d \d\d:\d\d")


class Field(NamedTuple):
    """A label with its value, or with no label, some text that could not be read. It begins in `line`."""

    label: str
    value: str
    line: int


def fields(text: str, first_line: int = 1) -> Iterator[Field]:
    """The fields of some text in capitals. What is left over from a value comes as a field of its own."""
    marks = _marks(text)
    starts = [start for start, _, _ in marks]
    for (start, after, label), end in zip([(0, 0, ""), *marks], [*starts, len(text)], strict=True):
        line = first_line + text.count("\n", 0, start)
        words = " ".join(text[after:end].split())
        value = re.match(FORMS.get(label, ""), words)
        if label and value:
            yield Field(label, value[0].strip(), line)
        if rest := _NO_LIMIT.sub("", words[value.end() if value else 0 :]).strip():
            whole = label and not (value and value[0].strip())
            line += text.count("\n", start, max(start, text.find(rest.split()[0], start)))
            yield Field("", f"{label}: {rest}" if whole else rest, line)


def _marks(text: str) -> list[tuple[int, int, str]]:
    """Where each label begins and ends. A comment may quote a label, so after one only a new label counts."""
    found = list(_LABEL.finditer(text))
    marks: list[tuple[int, int, str]] = []
    named = [(match, _BY_LETTERS[re.sub(r"\W", "", match["known"])]) for match in found]
    with_own_line = {label for match, label in named if _begins_line(text, match.start())}
    seen: set[str] = set()
    for match, label in named:
        elsewhere = label in seen or (label in with_own_line and not _begins_line(text, match.start()))
        if not (marks and marks[-1][2] == "COMMENTS" and elsewhere):
            marks.append((match.start(), match.end(), label))
            seen.add(label)
    ends = {match.end() for match in found}
    for other in _OTHER_LABEL.finditer(text):
        if other.end() not in ends:
            marks.append((other.start(), other.start(), ""))
    return sorted(marks)


def _begins_line(text: str, position: int) -> bool:
    return not text[text.rfind("\n", 0, position) + 1 : position].strip()
