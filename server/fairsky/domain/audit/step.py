"""The rules of the step from the plan in force to a new one, checked by code that shares nothing with the stages."""

from collections.abc import Collection, Iterator, Sequence

from fairsky.domain.audit.past import happened
from fairsky.domain.audit.promises import keeps
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.promises import Broken
from fairsky.domain.plan.situation import Situation


def step_violations(situation: Situation, after: Plan, changed: Collection[str], broken: Sequence[Broken]) -> list[str]:
    """Every promise of the plan in force that `after` neither keeps nor lists as `broken`.

    `changed` names at least the flights whose trajectories differ.
    """
    if (before := situation.before) is None:
        return []
    listed = {(each.kind, each.flights) for each in broken}
    found = [*_forgotten(before, after, listed), *_abandoned_aims(situation, before, after, listed)]
    frozen = set(before.settings.program.frozen) - situation.released
    for name in changed:
        if name in before.delays and name in after.delays and before.scenario.marks[name] == after.scenario.marks[name]:
            found += _rewritten_past(situation, before, after, name)
            if name in frozen and before.delays[name] != after.delays[name]:
                found += [] if ("freeze", (name,)) in listed else [f"{name} moves, though it is frozen"]
    return found


def _forgotten(before: Plan, after: Plan, listed: Collection[tuple[str, tuple[str, ...]]]) -> Iterator[str]:
    """A promise that the new plan still carries is checked with that plan's own rules."""
    carried = set(after.promises.to_airlines())
    for promise in before.promises.to_airlines():
        if (
            promise in carried
            or (promise.kind, promise.flights) in listed
            or not all(f in after.delays for f in promise.flights)
        ):
            continue
        renewed = promise.kind == "bargain" and promise.flights[0] in after.promises.bargains and keeps(after, promise)
        if not renewed:
            yield f"the promise is forgotten that {promise.words(before.scenario)}"
    for name in before.promises.actuals.keys() - after.promises.actuals.keys():
        if name in after.delays:
            yield f"the actual times of {name} are forgotten"
    then, now = before.settings.program.now, after.settings.program.now
    if then and not (now and now >= then):
        yield "the clock runs back"


def _abandoned_aims(
    situation: Situation, before: Plan, after: Plan, listed: Collection[tuple[str, tuple[str, ...]]]
) -> Iterator[str]:
    for name in before.cancelled_by.keys() - after.cancelled_by.keys() - situation.released:
        if name in after.delays:
            yield f"the cancellation of {name} is forgotten"
    for name in set(before.settings.program.frozen).difference(after.settings.program.frozen, situation.released):
        if name in after.delays:
            yield f"the freeze of {name} is forgotten"
    weighed = any(before.settings.fairness.values())
    if weighed and before.settings.fairness != after.settings.fairness and ("fairness", ()) not in listed:
        yield "the fairness settings are forgotten"
    if (old := before.promises.hedge) and ("weather", ()) not in listed:
        if not (hedge := after.promises.hedge) or hedge.weather != old.weather:
            yield "the weather is forgotten"
        elif after.scenario.capacities is not before.scenario.capacities:
            yield from _unhedged(before, after)


def _unhedged(before: Plan, after: Plan) -> Iterator[str]:
    """The cells in which the new plan has room for more flights than the weather leaves, and than it had before."""
    assert after.promises.hedge
    horizon = after.scenario.horizon
    for resource, (start, end, ceiling) in after.promises.hedge.ceilings.rows():
        for period in range(max(start, horizon.start), min(end, horizon.stop)):
            capacity = after.scenario.capacities.at(resource, period)
            if capacity is None or capacity > max(ceiling, before.load[resource, period]):
                yield f"the weather is forgotten at {resource}"
                break


def _rewritten_past(situation: Situation, before: Plan, after: Plan, name: str) -> list[str]:
    """Only an actual time, of the flight or of its aircraft's earlier legs, may change what the clock says happened."""
    old, new = before.delays[name], after.delays[name]
    if old == new or not situation.now:
        return []
    leg: str | None = name
    while leg and leg in before.delays:
        if before.promises.actuals.get(leg) != after.promises.actuals.get(leg):
            return []
        leg = before.scenario.by_name[leg].previous
    was, is_ = (len(happened(plan, plan.scenario.by_name[name], situation.now)) for plan in (before, after))
    same = (old or ())[:was] == (new or ())[:is_]
    return [] if same else [f"{name} changes in the past"]
