"""The offers on a plan as arrays, and the room that they leave each flight."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairsky.domain.plan.offer import Offer, Pin
from fairsky.domain.plan.plan import Plan, soonest_delay, withheld_slots
from fairsky.model.arrays import Flags, Ints
from fairsky.model.network import Network
from fairsky.model.precedence import NO_PRECEDENCES, Precedences
from fairsky.model.window import Window
from fairsky.plugins.trading import Market


class Deal(NamedTuple):
    """Whether each offer is executed, and the timing that goes with it."""

    executed: Flags
    timing: Ints


class Part(NamedTuple):
    """The deals that differ from `around` only in some `flights` and `offers`.

    `flights` holds both flights of each of `offers`, and neither flight of any other executed offer. Without
    `holding`, a flight holds in the air only where it does already, which leaves far fewer variables.
    """

    around: Deal
    flights: Flags
    offers: Flags
    holding: bool = True


class Book:
    """Per offer: its `down` and `up` flights, and the most arrival delay that it allows each. `base` is the plan.

    The `precedences` hold, but for those that an executed offer `overrides`.
    """

    def __init__(
        self,
        plan: Plan,
        offers: Sequence[Offer],
        pin: Pin = "trajectory",
        network: Network | None = None,
        precedences: Precedences = NO_PRECEDENCES,
    ) -> None:
        self.network = network = _without_held_slots(network or Network(plan.scenario), plan)
        self.plan, self.offers, self.base = plan, offers, network.timing(plan.delays)
        self.precedences = precedences
        self.down = network.numbers(offer.down_flight for offer in offers)
        self.up = network.numbers(offer.up_flight for offer in offers)
        due, period = network.due[network.landing], plan.scenario.period
        self.down_delay: Ints = np.array([period(o.down_latest) for o in offers], dtype=np.int64) - due[self.down]
        self.up_delay: Ints = np.array([period(o.up_latest) for o in offers], dtype=np.int64) - due[self.up]
        self.untraded = Deal(np.zeros(len(offers), dtype=bool), self.base)
        self._movable = np.array([bool(plan.delays[name]) and not plan.pinned(name) for name in network.index])
        program, scenario = plan.settings.program, plan.scenario
        retimable = program.controlled(scenario, plan.delays) - program.spared(scenario) if pin == "landing" else set()
        self.retimable = np.array([name in retimable for name in network.index])
        """The flights that keep only their landing when they are in no executed offer."""
        self._soonest = np.minimum(self.base, np.maximum(network.least_delay, _wait_until_now(plan))[network.flight])
        everything = Part(self.untraded, np.ones_like(self._movable), ~self.untraded.executed)
        self.concedes: Flags = self._movable[self.down] & (
            self.base[network.landing[self.down]] < network.cancelled - 1
        )
        """The offers whose down flight can land later than it does. Any other gives nothing up, and is no trade."""
        self.whole = everything._replace(offers=self.narrowed(everything._replace(offers=self.concedes))[1])
        """Every deal. Its `offers` leave out those that the schedule, a freeze or a connection rules out."""

    @cached_property
    def unit_cost(self) -> float:
        """About what one period of delay costs a flight that wants to move up."""
        return float(self.network.period_costs()[self.up].sum() / max(1, len(self.up))) or 1.0

    def involved(self, offers: Flags) -> Flags:
        """The flights that are in some of the offers."""
        return np.bincount(np.append(self.down[offers], self.up[offers]), minlength=len(self._movable)) > 0

    def overrides(self) -> tuple[Ints, Ints]:
        """Pairs of a precedence and an offer whose own limits put one of its flights past the other."""
        network, at = self.network, self.network.due + self.base
        first, second = (marks[:, None] for marks in self.precedences)
        down, up = network.landing[self.down], network.landing[self.up]
        later = (network.flight[first] == self.down) & (at[first] + self.down_delay - self.base[down] > at[second])
        earlier = (network.flight[second] == self.up) & (at[second] + self.up_delay - self.base[up] < at[first])
        both = (network.flight[first] == self.down) & (network.flight[second] == self.up)
        precedence, offer = np.nonzero(later | earlier | both)
        return precedence, offer

    def narrowed(self, part: Part) -> tuple[Window, Flags]:
        """The window of a part, and those of its offers whose up flight can meet its limit in that window.

        Dropping an offer holds its flights back, which can rule out offers on the same aircraft, and so on.
        """
        offers = part.offers
        while True:
            window = self._connected(self._window(part._replace(offers=offers)))
            possible = offers & (window.least[self.network.landing[self.up]] <= self.up_delay)
            if np.array_equal(possible, offers):
                return window, offers
            offers = possible

    def market(self, offers: Flags) -> Market:
        """Some of the offers as a trading model sees them."""
        flights = np.flatnonzero(self.involved(offers))
        due, down, up = self.network.due[self.network.landing], self.down[offers], self.up[offers]
        return Market(
            flights=flights,
            slot=due[flights] + self.base[self.network.landing[flights]],
            down=np.searchsorted(flights, down),
            down_latest=due[down] + self.down_delay[offers],
            up=np.searchsorted(flights, up),
            up_latest=due[up] + self.up_delay[offers],
        )

    def _window(self, part: Part) -> Window:
        network, offers, base = self.network, part.offers, self.base
        trading = self.involved(offers)
        latest = np.where(self.retimable, base[network.landing], 0)
        np.maximum.at(latest, self.down[offers], np.minimum(self.down_delay[offers], network.cancelled - 1))
        np.maximum.at(latest, self.up[offers], self.up_delay[offers])
        least = self._soonest.copy()
        least[network.landing[~trading]] = base[network.landing[~trading]]
        kept = Window.at(network, part.around.timing)
        wide = replace(kept, least=least, most=np.maximum(base, latest[network.flight]))
        return wide.where(part.flights & self._movable & (trading | self.retimable), kept)

    def _connected(self, window: Window) -> Window:
        """The window without the delays that no timing of the aircraft's other legs allows."""
        network = self.network
        onward = np.flatnonzero((network.previous >= 0) & window.may_fly)
        inbound, slack = network.previous[onward], network.slack[onward]
        lands, leaves = window.least[network.landing], window.most[network.takeoff]
        while (lands[inbound] - slack > lands[onward]).any() or (leaves[onward] + slack < leaves[inbound]).any():
            lands[onward] = np.maximum(lands[onward], lands[inbound] - slack)
            leaves[inbound] = np.minimum(leaves[inbound], leaves[onward] + slack)
        ready, needed = np.zeros_like(lands), np.full_like(lands, network.cancelled)
        ready[onward], needed[inbound] = lands[inbound] - slack, leaves[onward] + slack
        least, most = np.maximum(window.least, ready[network.flight]), np.minimum(window.most, needed[network.flight])
        return replace(window, least=least, most=most)


def _without_held_slots(network: Network, plan: Plan) -> Network:
    """The network less the held slots. It has room for the plan even where that has overloaded the past."""
    twin = copy.copy(network)
    twin.capacity = network.capacity.copy()
    for (resource, period), held in withheld_slots(plan).items():
        if resource in network.resource_index and 0 <= period - network.first_period < network.periods:
            twin.capacity[network.resource_index[resource], period - network.first_period] -= held
    twin.capacity = np.maximum(twin.capacity, network.load(network.timing(plan.delays)))
    return twin


def _wait_until_now(plan: Plan) -> Ints:
    """The least ground delay with which each flight does not leave in the past."""
    return np.array([soonest_delay(plan.scenario, each, plan.settings.program.now) for each in plan.scenario.flights])
