"""Whether a plan keeps the promises that it carries."""

from collections.abc import Iterable, Iterator

from fairsky.domain.plan.ledger import END
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.promises import Bargain, Swap


def promise_violations(plan: Plan, flights: Iterable[str]) -> list[str]:
    """The bargains and swaps that a plan breaks, and the actual times of `flights` that it contradicts."""
    found = [f"the promise is broken that {promise.words(plan.scenario)}" for promise in unkept(plan)]
    if plan.promises.actuals:
        found += [cause for name in flights if name in plan.promises.actuals for cause in _contradictions(plan, name)]
    return found


def unkept(plan: Plan) -> list[Bargain | Swap]:
    """The bargains and swaps that a plan carries, and does not keep."""
    return [promise for promise in plan.promises.to_airlines() if not keeps(plan, promise)]


def keeps(plan: Plan, promise: Bargain | Swap) -> bool:
    """Whether a plan keeps one promise. A flight that the plan lacks counts as cancelled."""
    if isinstance(promise, Bargain):
        landing = _period(plan, promise.flight, END["arrival"])
        return landing is not None and landing <= promise.latest
    first, second = (_period(plan, name, END[promise.side]) for name in promise.flights)
    return first is None or second is None or first <= second


def _period(plan: Plan, name: str, mark: int) -> int | None:
    delays = plan.delays.get(name)
    return plan.scenario.marks[name][mark] + delays[mark] if delays else None


def _contradictions(plan: Plan, name: str) -> Iterator[str]:
    """An early time counts as no delay, and time made up in the air leaves the delay as it was at take-off."""
    actual, delays = plan.promises.actuals[name], plan.delays[name]
    marks, period = plan.scenario.marks[name], plan.scenario.period
    if not delays:
        if actual.has_left:
            yield f"{name} is cancelled, though it is reported to have left"
        return
    if actual.departed and delays[0] != max(0, period(actual.departed) - marks[0]):
        yield f"{name} does not take off when it is reported to have"
    if actual.landed and delays[-1] != max(delays[0], period(actual.landed) - marks[-1]):
        yield f"{name} does not land when it is reported to have"
    if actual.waiting and not actual.has_left and marks[0] + delays[0] < period(actual.waiting):
        yield f"{name} takes off before it was last seen on the ground"
