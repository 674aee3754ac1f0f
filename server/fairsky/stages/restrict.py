"""Put restrictions on a day, as people state them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from fairsky.domain.day.cut import apply_cuts, read_cuts
from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import InputError
from fairsky.domain.plan.plan import Plan


@dataclass(frozen=True)
class Restricted:
    """A `scenario` under restrictions, the `program` to plan it with, and each restriction as it was `understood`."""

    scenario: Scenario
    program: Program | None
    understood: tuple[str, ...]


def restrict(
    scenario: Scenario,
    cuts: Iterable[str] = (),
    *,
    zone: str = "UTC",
    advisories: Iterable[str | Path] = (),
    program: Program | None = None,
    in_force: Plan | None = None,
) -> Restricted:
    """The scenario under cuts and FAA advisories, with the program's scope.

    Each of `cuts` is like "EWR:arrival=30/h@14:00-21:00", with its times in `zone`: "UTC", "local" for the airport's
    own, or a name like "America/Chicago". Each of `advisories` is a file, or an advisory's text. Their scope is added
    to `program`. Those of a plan `in_force` go on holding until one of `advisories` replaces or cancels them.
    """
    if list(advisories):
        raise InputError("advisories cannot be read yet")
    read = read_cuts(scenario, cuts, zone)
    return Restricted(apply_cuts(scenario, read), program, tuple(cut.describe() for cut in read))
