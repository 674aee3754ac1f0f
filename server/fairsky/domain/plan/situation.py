"""What every stage starts from."""

from dataclasses import dataclass, replace
from datetime import datetime

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.promises import Broken


@dataclass(frozen=True)
class Situation:
    """The day as now known, the time, and the plan in force with its promises.

    `plan` is all that the next plan takes over: its scenario is the day as now known, with the worst weather that is
    still possible, and its delays are those of the flights that stand somewhere, which may be none. `before` is the
    plan in force as it was. With this step its maker gives up the `dropped` aims, and the cancellations and freezes of
    the `released` flights.
    """

    plan: Plan
    before: Plan | None = None
    dropped: tuple[Broken, ...] = ()
    released: frozenset[str] = frozenset()

    @property
    def now(self) -> datetime | None:
        """The time before which nothing can be changed."""
        return self.plan.settings.program.now


def as_amended(scenario: Scenario, plan: Plan) -> Scenario:
    """A scenario with what reports have changed in a plan's: earliest times, connections and the longest delay."""
    promises = plan.promises
    cut = {*plan.cancelled_by, *promises.unlinked}
    scenario = scenario.amended_like(plan.scenario, cut, connections=plan.settings.connections)
    overridden = {
        name: replace(flight, earliest=None)
        for name, actual in promises.actuals.items()
        if actual.landed and (flight := scenario.by_name.get(name)) and flight.earliest
    }
    if overridden or promises.longest_minutes > scenario.max_delay_minutes:
        longest = max(promises.longest_minutes, scenario.max_delay_minutes)
        return replace(scenario, flights=tuple({**scenario.by_name, **overridden}.values()), max_delay_minutes=longest)
    return scenario
