"""Where the flights of a plan stand at some time, and what can still be asked of them."""

from collections.abc import Iterable, Mapping
from datetime import datetime

import numpy as np

from fairsky.domain.day.scenario import Delays
from fairsky.domain.errors import InputError
from fairsky.model.arrays import Flags, Ints
from fairsky.model.network import Network
from fairsky.model.window import Window


class Situation:
    """The `standing` trajectories of some flights at the time `now`. Any other flight stands at its schedule.

    `timing` has each flight as it stands, or later if it has not left and must wait for its aircraft or its earliest
    time. `left` flags the flights that have taken off, and `leaving` those of `standing` that will within the notice.
    `window` holds every plan that keeps what has happened, gives the notice, and flies no `withdrawn` flight.
    """

    def __init__(
        self,
        network: Network,
        standing: Mapping[str, Delays | None],
        withdrawn: Iterable[str] = (),
        now: datetime | None = None,
        notice_minutes: float = 0,
    ) -> None:
        self.network, marks = network, network.scenario.marks
        self._soonest, self._noticed = _soonest(network, now, notice_minutes)
        planned = network.timing({name: standing.get(name, (0,) * len(marks[name])) for name in marks})
        self.known, self._withdrawn = self.flags(standing), self.flags(withdrawn)
        gone = self.known & self._before(planned, self._soonest)[network.takeoff]
        self.timing = self._pushed(planned, gone)
        self.flown: Flags = self.timing[network.landing] < network.cancelled
        self._happened = self._before(self.timing, self._soonest)
        self.left: Flags = self._happened[network.takeoff]
        self.leaving: Flags = self.known & ~self.left & self._before(self.timing, self._noticed)[network.takeoff]
        self.leaving &= (planned == self.timing)[network.takeoff]
        self.window = self._window()

    def flags(self, flights: Iterable[str]) -> Flags:
        """A flag for each of the named flights that the network has."""
        flags = np.zeros(len(self.network.takeoff), dtype=bool)
        flags[self.network.numbers(name for name in flights if name in self.network.index)] = True
        return flags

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
        airborne = np.where(self._happened, self.timing, self._soonest)
        least = np.where(self.left[network.flight], airborne, ground[network.flight])
        least[network.landing] = np.maximum(least[network.landing], network.least_delay)
        most = np.where(self._happened, self.timing, longest)
        self._refuse(self.left & (least > most)[network.landing], "it cannot keep to its earliest time")
        may_fly = (least[network.landing] <= longest) & ~self._withdrawn
        return Window(network, np.minimum(least, longest), most, may_fly, ~self.left)

    def _refuse(self, flights: Flags, cause: str) -> None:
        if names := [self.network.scenario.flights[number].name for number in np.flatnonzero(flights)]:
            raise InputError(*(f"{name} has already left, but in this scenario {cause}" for name in names))


def _soonest(network: Network, now: datetime | None, notice_minutes: float) -> tuple[Ints, Ints]:
    """The least delay that puts each mark at `now` or later, and the least that puts it after the notice."""
    scenario = network.scenario
    if now is None:
        return np.zeros_like(network.due), np.zeros_like(network.due)
    minutes: list[float] = []
    for flight in scenario.flights:
        departure = (flight.departure - now).total_seconds() / 60
        minutes += [departure + entry for _, entry in flight.route] or [departure]
        minutes.append((flight.arrival - now).total_seconds() / 60)
    waits = np.subtract.outer([0, notice_minutes], minutes) / scenario.period_minutes
    soonest, noticed = np.clip(np.ceil(waits - 1e-9), 0, network.cancelled).astype(np.int64)
    return soonest, noticed
