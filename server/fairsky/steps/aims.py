"""What a later stage weighs: the plan's own metrics, without what can no longer be changed."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.plan.situation import Situation
from fairsky.model.arrays import Flags, Floats
from fairsky.model.network import Network
from fairsky.model.window import Window, earliest
from fairsky.plugins.terms import Term, fairness_terms


class Aims(NamedTuple):
    """A `window` whose costs leave out the `sunk` ones, and the fairness `terms` to weigh in it.

    If they are `exact`, a plan's objective is just `sunk` more than what they make of it.
    """

    window: Window
    terms: tuple[Term, ...]
    sunk: float = 0.0
    exact: bool = True


def aims(situation: Situation, window: Window, *, gone_too: bool = False) -> Aims:
    """The aims of a situation, over the plans of a window.

    A flight's sunk cost is the least that it has in the window. So an airline's own cancellation or late report is not
    evened out by an equity metric at a rival's expense. Nor do rivals queue behind a flight that reported late: it is
    excused from order, as with `gone_too` are the flights that have left, which would otherwise hold in the air for it.
    """
    terms, network = fairness_terms(situation.plan.settings), window.network
    if situation.before is None:
        return Aims(window, terms)
    sunk = _least_costs(window)
    excused = _late_by_report(situation, network) | (_gone(situation, network) if gone_too else False)
    names = frozenset(network.names(excused)) if terms else frozenset()
    terms = tuple(term._replace(scope=replace(term.scope, excused=names)) for term in terms)
    exact = not names and (not sunk.any() or all(term.counts_order for term in terms))
    return Aims(replace(window, network=_discounted(network, sunk)), terms, float(sunk.sum()), exact)


def _least_costs(window: Window) -> Floats:
    network, timing = window.network, earliest(window)
    arrival = timing[network.landing]
    ground = np.where(arrival == network.cancelled, arrival, np.minimum(arrival, window.most[network.takeoff]))
    flying = network.cost[network.takeoff, ground] + network.cost[network.landing, arrival]
    return np.where(window.may_cancel, np.minimum(flying, network.cost[network.landing, -1]), flying)


def _late_by_report(situation: Situation, network: Network) -> Flags:
    """The flights that cannot be on time because of what was reported about them or their aircraft."""
    plan, whole = situation.plan, Window.whole(network)
    reported = {name: delays for name in plan.promises.actuals if (delays := plan.delays.get(name))}
    floor = np.where(network.flags(reported)[network.flight], network.timing(reported), 0)
    by_schedule = earliest(replace(whole, least=np.zeros_like(floor), may_fly=np.ones_like(whole.may_fly)))
    by_report = earliest(replace(whole, least=np.maximum(whole.least, floor)))
    late: Flags = (by_report > by_schedule)[network.landing]
    return late


def _gone(situation: Situation, network: Network) -> Flags:
    return network.flags(filter(situation.plan.has_left, situation.plan.delays))


@dataclass(frozen=True, repr=False)
class _Discounted(Scenario):
    """A scenario in which some flights cost so much less, whatever they do."""

    sunk: Mapping[str, float] = field(default_factory=dict)

    def cost(self, flight: Flight, delays: Delays | None) -> float:
        return super().cost(flight, delays) - self.sunk.get(flight.name, 0.0)


def _discounted(network: Network, sunk: Floats) -> Network:
    """The network less each flight's sunk cost, both in its table and in the scenario that metrics measure on."""
    if not sunk.any():
        return network
    scenario = object.__new__(_Discounted)  # it is the same schedule, so it is not checked and indexed again
    vars(scenario).update(
        vars(network.scenario), sunk=dict(zip(network.names(sunk != 0), sunk[sunk != 0].tolist(), strict=True))
    )
    twin = copy.copy(network)
    twin.scenario, twin.cost = scenario, network.cost.copy()
    twin.cost[network.landing] -= sunk[:, None]
    return twin
