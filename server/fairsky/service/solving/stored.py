"""What the server holds for a solve, and the day that a request makes of it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from fairsky.domain.day.respell import respelled_rows
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import TimedRate, laid_over
from fairsky.domain.errors import InputError
from fairsky.domain.plan.plan import Plan
from fairsky.service.convert import read_rates, unused_resources, with_flows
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


def with_rows(restrictions: scenario_pb2.Restrictions, stored: Stored, day: Scenario | None = None) -> Scenario:
    """The program's day as it is known, or else `day`, with the flows and the capacity rows of some restrictions."""
    scenario = with_flows(day or stored.plan.known_scenario, restrictions.flows)
    if restrictions.restore:
        scenario = scenario.with_capacities(stored.first().scenario.capacities)
    return scenario.with_capacities(laid_over(scenario, known_rates(restrictions.capacities, scenario)))


def known_rates(rows: Iterable[scenario_pb2.Capacity], scenario: Scenario) -> list[TimedRate]:
    """Capacity rows. One on a misspelt resource would do nothing, so it is refused."""
    rates = respelled_rows(read_rates(rows), scenario)
    if faults := unused_resources((rate.resource for rate in rates), scenario, also=scenario.capacities.rates):
        raise InputError(*faults)
    return rates
