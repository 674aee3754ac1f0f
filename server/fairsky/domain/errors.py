"""The errors that fairsky raises on purpose."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_ENDLESS = re.compile(r"(?<!\S)(\S{300})\S+")


class FairskyError(Exception):
    """A failure whose message is meant for the user."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input. `row` counts as a spreadsheet does, from 1 at the top of the file.

    A cause may quote the input, so in print its control characters are escaped and endless words are cut short.
    """

    cause: str
    file: str = ""
    row: int | None = None
    field: str = ""

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"row {self.row}" if self.row else "", self.field]))
        cause = _ENDLESS.sub(r"\1...", _CONTROL.sub(lambda found: ascii(found[0])[1:-1], self.cause))
        return f"{place}: {cause}" if place else cause


class InputError(FairskyError):
    """Bad input, with every fault that was found."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class PluginError(FairskyError):
    """A plugin raised, or broke its contract."""


class NoPlanError(FairskyError):
    """No plan exists, or none was found in time."""


class AuditError(FairskyError):
    """A stage made a plan that breaks the rules, so the plan was withheld."""


class SolverError(FairskyError):
    """HiGHS or SCIP failed, which says nothing of whether there is a plan."""


class InternalError(FairskyError):
    """fairsky caught itself in a contradiction, so the result was withheld. The fault is not in the input."""


class InputWarning(UserWarning):
    """Input that is usable but probably not what was meant."""


def a_few(names: Sequence[str], shown: int = 5) -> str:
    """The first of some names, and how many more there are."""
    return ", ".join(names[:shown]) + (f" and {len(names) - shown:,} more" if len(names) > shown else "")


def suggestion(name: str, known: Iterable[str]) -> str:
    """The tail of a message that points at the known name nearest to `name`."""
    spelled = {candidate.upper(): candidate for candidate in known}
    nearest = get_close_matches(name.upper(), spelled, n=1, cutoff=0.3)
    return f"; the nearest name is {spelled[nearest[0]]}" if nearest else ""
