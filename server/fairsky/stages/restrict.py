"""Put restrictions on a day, as people state them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fairsky.domain.day.advised import still_applied, under_advisories, without_advisories
from fairsky.domain.day.advisory import Advisory, in_order
from fairsky.domain.day.capacity import Resource
from fairsky.domain.day.cut import read_cuts
from fairsky.domain.day.places import Place
from fairsky.domain.day.program import Program
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.plan.plan import Plan
from fairsky.importers.advisory.fit import at_airport, check_fit, describe, with_beneath
from fairsky.importers.advisory.reader import read_advisories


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
    advisories: Iterable[str | Path | Advisory] = (),
    program: Program | None = None,
    in_force: Plan | None = None,
) -> Restricted:
    """The scenario under cuts and FAA advisories, with the program's scope.

    Each of `cuts` is like "EWR:arrival=30/h@14:00-21:00", with its times in `zone`: "UTC", "local" for the airport's
    own, or a name like "America/Chicago". Each of `advisories` is a file, or an advisory's text. Their scope is added
    to `program`. Those of a plan `in_force` go on holding until one of `advisories` replaces or cancels them.
    """
    new = [at_airport(advisory, scenario) for advisory in _read(advisories)]
    standing = in_force.settings.program if in_force else Program()
    earlier = in_order([*standing.advisories, *(program.advisories if program else ())])
    earlier = tuple(advisory for advisory in earlier if advisory.airport in scenario.airports)
    for advisory in new:
        check_fit(advisory, scenario, [*earlier, *new])

    settled = still_applied(scenario, earlier, in_force.scenario) if in_force else set()
    settled -= {advisory.airport for advisory in new}
    redone = [advisory for advisory in earlier if advisory.airport not in settled]
    own = without_advisories(scenario, redone) if redone else scenario
    applied = in_order(with_beneath(advisory, own) for advisory in [*redone, *new])
    holding = in_order([*earlier, *applied])
    read = read_cuts(own, cuts, zone)

    understood = [cut.describe() for cut in read]
    for advisory in holding:
        clock = Place(Resource(advisory.airport, "arrival")).clock(own, zone)
        understood.append(describe(advisory, own, holding, clock))
    if holding:
        program = replace(program or standing, advisories=holding)
    return Restricted(under_advisories(own, applied, read), program, tuple(understood))


def _read(given: Iterable[str | Path | Advisory]) -> Sequence[Advisory]:
    each = [given] if isinstance(given, str | Path) else given
    return [advisory for one in each for advisory in ([one] if isinstance(one, Advisory) else read_advisories(one))]
