"""Where the flights of a plan stand at some time, and what can still be asked of them."""

from collections.abc import Mapping
from datetime import datetime, timedelta

import numpy as np

from fairsky.domain.day.scenario import Delays
from fairsky.domain.errors import InputError
from fairsky.domain.plan.situation import Situation
from fairsky.model.arrays import Flags, Ints, spans
from fairsky.model.network import Network
from fairsky.model.window import Window


class Timeline:
    """The `standing` trajectories of some flights in a situation. Any other flight stands at its schedule.

    `timing` has each flight as it stands, or later if it has not left and must wait for its aircraft or its earliest
    time; `unmoved` flags those of `standing` that need not. `happened` flags the marks that are past, `left` the
    flights that have taken off, and `leaving` those of `standing` that will within the notice. `window` holds every
    plan that keeps what has happened, gives the notice, and flies nothing that was cancelled.
    """

    def __init__(
        self, network: Network, situation: Situation, standing: Mapping[str, Delays | None], notice_minutes: float = 0
    ) -> None:
        self.network, marks = network, network.scenario.marks
        self._now, actuals = situation.now, situation.plan.promises.actuals
        self._soonest, self._noticed = _soonest(network, self._now, 0), _soonest(network, self._now, notice_minutes)
        planned = network.timing({name: standing.get(name, (0,) * len(marks[name])) for name in marks})
        known, self._withdrawn = network.flags(standing), network.flags(situation.plan.cancelled_by)
        reported = network.flags(name for name, actual in actuals.items() if actual.landed)[network.flight]
        reported[network.takeoff] |= network.flags(name for name, actual in actuals.items() if actual.departed)
        gone = known & (reported | self._before(planned, self._soonest))[network.takeoff]
        self.timing = self._pushed(planned, gone)
        self.unmoved: Flags = known & (planned == self.timing)[network.takeoff]
        self.flown: Flags = self.timing[network.landing] < network.cancelled
        self.happened: Flags = reported | self._before(self.timing, self._soonest)
        self.left: Flags = self.happened[network.takeoff]
        self.leaving: Flags = self.unmoved & ~self.left & self._before(self.timing, self._noticed)[network.takeoff]
        self.window = self._window()

    def past_load(self) -> Ints:
        """The uses of each cell that have already happened, shaped like the network's `capacity`."""
        network, stays = self.network, self.network.stays()
        if self._now is None:
            return np.zeros_like(network.capacity)
        at = network.due + self.window.least - network.first_period
        next_period = network.scenario.period(self._now) + 1 - network.first_period
        ends = at[stays.leave] + stays.lag
        landed = self.happened[network.landing][network.flight[stays.enter]]
        ends = np.where(landed | (stays.lag > 0), ends, np.minimum(ends, next_period))
        begins = at[stays.enter]
        stay, periods = spans(begins, np.where(self.happened[stays.enter], np.maximum(begins, ends), begins))
        cells = stays.resource[stay] * network.periods + periods
        return np.bincount(cells, minlength=network.capacity.size).reshape(network.capacity.shape)

    def _before(self, timing: Ints, soonest: Ints) -> Flags:
        return (timing < soonest) & (timing < self.network.cancelled)

    def _pushed(self, planned: Ints, gone: Flags) -> Ints:
        network, cancelled = self.network, self.network.cancelled
        ready = np.where(planned[network.landing] < network.least_delay, network.least_delay, 0)
        ready[self._withdrawn] = cancelled
        timing = planned.copy()
        while True:
            later = np.where(
                gone[network.flight], timing, np.maximum(timing, np.minimum(ready, cancelled)[network.flight])
            )
            inbound = later[network.landing[network.previous]]
            turned = np.where(inbound == cancelled, cancelled, inbound - network.slack)
            needed = np.maximum(ready, np.where(network.previous >= 0, turned, 0))
            if np.array_equal(needed, ready):
                break
            timing, ready = later, needed
        self._refuse(gone & (turned > later[network.takeoff]) & (network.previous >= 0), "its aircraft was not ready")
        return later

    def _window(self) -> Window:
        network, longest = self.network, self.network.cancelled - 1
        ground = np.maximum(network.least_delay, self._noticed[network.takeoff])
        ground = np.minimum(ground, np.where(self.flown, self.timing[network.takeoff], ground))
        airborne = np.where(self.happened, self.timing, self._soonest)
        least = np.where(self.left[network.flight], airborne, ground[network.flight])
        least[network.landing] = np.maximum(least[network.landing], network.least_delay)
        most = np.where(self.happened, self.timing, longest)
        self._refuse(self.left & (least > most)[network.landing], "it cannot keep to its earliest time")
        may_fly = (least[network.landing] <= longest) & ~self._withdrawn
        return Window(network, np.minimum(least, longest), most, may_fly, ~self.left)

    def _refuse(self, flights: Flags, cause: str) -> None:
        if names := self.network.names(flights):
            raise InputError(*(f"{name} has already left, but in this scenario {cause}" for name in names))


def _soonest(network: Network, now: datetime | None, notice_minutes: float) -> Ints:
    """The least delay that puts each mark the notice after `now`, or later."""
    if now is None:
        return np.zeros_like(network.due)
    scenario = network.scenario
    wait = (now - scenario.start) / timedelta(minutes=1) + notice_minutes - network.minutes
    soonest: Ints = np.clip(np.ceil(wait / scenario.period_minutes - 1e-9), 0, network.cancelled).astype(np.int64)
    return soonest
