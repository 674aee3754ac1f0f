"""The promises that a stage could not keep."""

from collections.abc import Collection, Mapping, Sequence

from fairsky.domain.audit.promises import unkept
from fairsky.domain.audit.rules import describe_cell, overloads
from fairsky.domain.day.capacity import Rate
from fairsky.domain.errors import a_few
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.promises import Broken
from fairsky.domain.plan.situation import Situation
from fairsky.domain.results.result import Sheet
from fairsky.steps.moves import Account


def give_way(
    situation: Situation, plan: Plan, moved: Collection[str], excuses: Mapping[str, str], strained: bool
) -> tuple[Plan, list[Broken]]:
    """The plan without the promises that it breaks with an excuse, and those as a list.

    A promise that is broken without an excuse stays in the plan, which then fails its audit.
    """
    scenario, before = plan.scenario, situation.before
    broken, gone = list(situation.dropped), set()
    for promise in unkept(plan) if excuses else ():
        if causes := [excuses[name] for name in promise.flights if name in excuses]:
            airline = scenario.by_name[promise.flights[0]].airline
            broken.append(Broken(promise.kind, airline, promise.flights, promise.words(scenario), causes[0]))
            gone.add(promise)
    if gone:
        plan = plan.moved({}, promises=plan.promises.without(gone))
    for name in sorted(excuses.keys() & set(moved) - situation.released):
        frozen = before and name in before.settings.program.frozen and name in plan.delays
        if before and frozen and _times(before, name) != _times(plan, name):
            broken.append(Broken("freeze", scenario.by_name[name].airline, (name,), f"{name} stays put", excuses[name]))
    if strained and before and plan.promises.hedge:
        plan, eased = _eased(plan)
        broken += eased
    return plan, broken


def broken_account(broken: Sequence[Broken]) -> Account:
    """The broken promises, for the summary and as a table."""
    rows = [(kind, airline, " ".join(flights), *words) for kind, airline, flights, *words in broken]
    listed = [{**each._asdict(), "flights": list(each.flights)} for each in broken]
    return Account({"broken_promises": listed}, {"broken_promises": Sheet(Broken._fields, rows)} if rows else {})


def _times(plan: Plan, name: str) -> list[int] | None:
    delays = plan.delays.get(name)
    return [mark + delay for mark, delay in zip(plan.scenario.marks[name], delays, strict=True)] if delays else None


def _eased(plan: Plan) -> tuple[Plan, list[Broken]]:
    """The plan without the weather's margin in just those cells that need it."""
    scenario, known, hedge = plan.scenario, plan.known_scenario.capacities, plan.promises.hedge
    room = {}
    for cell in sorted(overloads(plan)):
        limit = known.at(*cell)
        if (most := plan.load[cell] if limit is None else min(plan.load[cell], limit)) > (
            scenario.capacities.at(*cell) or 0
        ):
            room[cell] = most
    if not (room and hedge):
        return plan, []
    rows = [(resource, Rate(period, period + 1, most)) for (resource, period), most in room.items()]
    cells = a_few([describe_cell(scenario, cell) for cell in room])
    cause = f"flights that have left, or were promised their times, need more than the worst weather leaves of {cells}"
    eased = plan.moved({}, scenario=scenario.with_capacities(scenario.capacities.overridden(rows)))
    return eased, [Broken("weather", "", (), hedge.words(), cause)]
