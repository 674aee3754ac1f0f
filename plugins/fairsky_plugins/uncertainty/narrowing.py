"""Which courses the fronts may still be on, found phase by phase and not by listing outcomes."""

from collections.abc import Sequence

from fairsky import Capacities, Resource
from fairsky.plugins import share_of
from fairsky_plugins.uncertainty.front import Front, Phase, Strike, struck


def still_possible(
    calm: Capacities, fronts: Sequence[Front], budget: int | None, seen: Capacities, now: int
) -> list[Strike] | None:
    """Strikes that cover all that may follow what was seen before `now`, or None if no outcome looks like that.

    Where two phases may overlap, each is given the benefit of the doubt.
    """
    sight = _Sight(calm, seen, now, [phase for front in fronts for phase in front.phases])
    possible = {front: sight.strikes(front) for front in fronts}
    certain = [front for front in fronts if budget is None or not all(map(sight.may_be_absent, front.phases))]
    if not all(possible[front] for front in certain) or (budget is not None and len(certain) > budget):
        return None
    strikes = [strike for front in (certain if len(certain) == budget else fronts) for strike in possible[front]]
    explained = _at_most(struck(calm, strikes), seen, now) and _at_most(seen, calm, now)
    return strikes if explained else None


def _at_most(low: Capacities, high: Capacities, now: int) -> bool:
    """Whether `low` was nowhere above `high` before `now`."""
    return _before(low.lowest(high), now) == _before(low, now)


def _before(capacities: Capacities, now: int) -> Capacities:
    begun = [(resource, rate) for resource, rate in capacities.rows() if rate.start < now]
    return Capacities.from_rows((resource, rate._replace(end=min(rate.end, now))) for resource, rate in begun)


class _Sight:
    def __init__(self, calm: Capacities, seen: Capacities, now: int, phases: list[Phase]) -> None:
        self._calm, self._seen, self._now, self._phases = calm, seen, now, phases

    def strikes(self, front: Front) -> list[Strike]:
        """The longest strike at each arrival and share that fits what was seen, and fits the other phases."""
        fitting = [[s for share in phase.shares for s in self._fitting(phase, share)] for phase in front.phases]
        steps = [(number - 1, number, 1) for number in range(1, len(fitting))]
        for known, other, sign in steps + [(later, earlier, -1) for earlier, later, _ in reversed(steps)]:
            lags = front.phases[max(known, other)].lags
            reached = {arrival + sign * lag for arrival in {s.periods.start for s in fitting[known]} for lag in lags}
            fitting[other] = [strike for strike in fitting[other] if strike.periods.start in reached]
        return [strike for strikes in fitting for strike in strikes]

    def may_be_absent(self, phase: Phase) -> bool:
        return not self._misfits(phase, 1.0)

    def _fitting(self, phase: Phase, share: float) -> list[Strike]:
        must, must_not, strikes = self._misfits(phase, 1.0), self._misfits(phase, share), []
        for arrival in phase.arrivals:
            end = min([arrival + phase.durations[-1], *(period for period in must_not if period >= arrival)])
            if end - arrival >= phase.durations[0] and all(arrival <= period < end for period in must):
                strikes.append(Strike(phase, range(arrival, end), share))
        return strikes

    def _misfits(self, phase: Phase, share: float) -> list[int]:
        """The periods seen so far in which the phase cannot have left `share`."""
        periods = range(phase.span.start, min(phase.span.stop, self._now))
        return [t for t in periods if not all(self._fits(phase, resource, t, share) for resource in phase.resources)]

    def _fits(self, phase: Phase, resource: Resource, period: int, share: float) -> bool:
        full, seen = self._calm.at(resource, period), self._seen.at(resource, period)
        if full is None or seen is None:
            return full == seen
        shared = any(p is not phase and period in p.span and resource in p.resources for p in self._phases)
        return seen <= share_of(full, share) if shared else seen == share_of(full, share)
