"""What the server holds for a solve, and the day that a request makes of it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from fairsky.domain.day.capacity import Rate, Resource
from fairsky.domain.day.cut import with_cuts
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import InputError
from fairsky.domain.plan.plan import Plan
from fairsky.service.convert import read_rates, unused_resources
from fairsky.service.errors import blaming
from fairsky_client.v1 import scenario_pb2


class Stored(NamedTuple):
    """A program's current plan, a way to get its first revision, and the policy or the offers that a solve needs."""

    plan: Plan
    first: Callable[[], Plan]
    attached: bytes = b""

    @property
    def in_force(self) -> Plan | None:
        """The plan, unless the program has none yet."""
        return self.plan if self.plan.delays else None


def restricted(restrictions: scenario_pb2.Restrictions, stored: Stored, day: Scenario | None = None) -> Scenario:
    """The program's scenario, or else `day`, under some restrictions."""
    scenario = day or stored.plan.scenario
    capacities = (stored.first().scenario if restrictions.restore else scenario).capacities
    scenario = scenario.with_capacities(capacities.overridden(known_rates(restrictions.capacities, scenario)))
    with blaming("restrictions.cuts"):
        return with_cuts(scenario, restrictions.cuts)


def known_rates(rows: Iterable[scenario_pb2.Capacity], scenario: Scenario) -> list[tuple[Resource, Rate]]:
    """Capacity rows. One on a misspelt resource would do nothing, so it is refused."""
    rates = read_rates(rows, scenario)
    if faults := unused_resources(rates, scenario, also=scenario.capacities.rates):
        raise InputError(*faults)
    return rates
