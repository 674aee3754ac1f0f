"""Leaves out of a problem the flights and routes that no capacity and no fairness term can reach."""

from dataclasses import dataclass, replace

import numpy as np

from fairsky.domain.day.flight import Flight
from fairsky.model.arrays import Flags, Floats, Ints
from fairsky.model.network import UNLIMITED, Network
from fairsky.model.precedence import Precedences
from fairsky.model.window import Window, earliest, without_the_impossible
from fairsky.plugins.fairness import Queues
from fairsky.solve.problem import Problem
from fairsky.solve.queued import Queued

_WORTH_WHILE = 0.7
"""A problem is reduced only if that leaves no more than this share of its marks."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Reduction:
    """A smaller `problem` that has the same optimum as the whole one, so that its bounds hold for the whole.

    A mark *matters* if it stands in a queue of a fairness term or in a precedence, or can be in a cell that the
    window's plans could overload. An aircraft's legs up to the first with such a mark are left out, provided that each
    costs least at its earliest: they fly then, which also does the most for the legs after them. A flight that is kept
    loses its route if no sector on it matters. `marks` has the whole network's number for each mark that is left.
    """

    problem: Problem
    marks: Ints
    window: Window

    @classmethod
    def of(cls, whole: Problem) -> "Reduction | None":
        """The reduction of a problem, or None if it would leave little out, or a term may depend on any flight."""
        network, table = whole.network, whole.table
        queues = [each for term in whole.terms if (each := term.queues(network))]
        if len(queues) < len(whole.terms):
            return None
        tight = tight_cells(whole.window)
        matters, en_route = _marks_that_matter(whole, tight, queues)
        if (matters | en_route).mean() > _WORTH_WHILE:
            return None
        window = without_the_impossible(whole.window)
        soonest = earliest(window)
        routed = np.logical_or.reduceat(en_route, network.takeoff)
        needed = np.logical_or.reduceat(matters, network.takeoff) | routed | ~_is_cheapest(window, table, soonest)
        needed[0] |= not needed.any()  # a scenario cannot be empty
        kept = _with_later_legs(network, needed)
        keeps = routed[network.flight]
        keeps[network.takeoff[kept]] = keeps[network.landing[kept]] = True
        if keeps.mean() > _WORTH_WHILE:
            return None

        marks, part = np.flatnonzero(keeps), _part(network, kept, routed, tight)
        part.cost = network.cost[marks]
        surcharge = np.zeros_like(part.cost) if whole.surcharge is None else whole.surcharge[marks]
        surcharge[0] += table[np.flatnonzero(~keeps), soonest[~keeps]].sum()  # so that objectives and gaps are the same
        terms = tuple(
            term._replace(metric=Queued(term.metric.name, _renumbered(each, network, part, marks)))
            for term, each in zip(whole.terms, queues, strict=True)
        )
        narrow = Window(part, window.least[marks], window.most[marks], window.may_fly[kept], window.may_cancel[kept])
        precedences = Precedences(*(np.searchsorted(marks, each) for each in whole.precedences))
        smaller = replace(whole, window=narrow, terms=terms, surcharge=surcharge, precedences=precedences)
        return cls(smaller, marks, window)

    def apply(self, timing: Ints) -> Ints:
        """A timing of the whole problem as one of the smaller, which costs no more."""
        return timing[self.marks]

    def invert(self, timing: Ints) -> Ints:
        """A timing of the smaller problem as one of the whole, with all that was left out at its earliest."""
        network, whole = self.window.network, earliest(self.window)
        whole[self.marks] = timing
        step = network.flight * (network.cancelled + 1)
        filled: Ints = np.maximum.accumulate(whole + step) - step
        return filled


def _is_cheapest(window: Window, table: Floats, timing: Ints) -> Flags:
    """Whether each flight has the cheapest take-off and landing that the window allows it, by `table`."""
    network, delays = window.network, np.arange(window.network.cancelled)

    def allowed(marks: Ints) -> Floats:
        inside = (window.least[marks, None] <= delays) & (delays <= window.most[marks, None])
        return np.where(inside, table[marks, :-1], np.inf)

    takeoff, landing = network.takeoff, network.landing
    flying = (np.minimum.accumulate(allowed(takeoff), axis=1) + allowed(landing)).min(axis=1)
    cancelling = table[takeoff, -1] + table[landing, -1]
    least = np.minimum(np.where(window.may_fly, flying, np.inf), np.where(window.may_cancel, cancelling, np.inf))
    own = table[takeoff, timing[takeoff]] + table[landing, timing[landing]]
    cheapest: Flags = (own <= least + _ROUNDING) & np.isfinite(least)
    return cheapest


def tight_cells(window: Window) -> Flags:
    """The cells that the window's plans could overload, shaped like the network's `capacity`."""
    network = window.network
    resource, first, end = _reach(window)
    shape = len(network.resources), network.periods + 1
    comes, goes = (np.bincount(resource * shape[1] + at, minlength=shape[0] * shape[1]) for at in (first, end))
    tight: Flags = np.cumsum((comes - goes).reshape(shape), axis=1)[:, :-1] > network.capacity
    return tight


def _reach(window: Window) -> tuple[Ints, Ints, Ints]:
    """For each of the network's stays, its resource and the span of periods that it could take."""
    network = window.network
    resource, enter, leave, lag = network.stays()
    due = network.due - network.first_period
    first, end = due[enter] + window.least[enter], due[leave] + window.most[leave] + lag
    return resource, first, np.where(window.may_fly[network.flight[enter]], np.maximum(first, end), first)


def _marks_that_matter(problem: Problem, tight: Flags, queues: list[Queues]) -> tuple[Flags, Flags]:
    """The marks that matter, and those that need their flight's route for it."""
    network, stays = problem.network, problem.network.stays()
    resource, first, end = _reach(problem.window)
    before = np.pad(np.cumsum(tight, axis=1), ((0, 0), (1, 0)))
    meets = before[resource, end] > before[resource, first]
    in_sectors = np.array([kind in ("sector", "entry") for _, kind in network.resources])[resource]
    matters, en_route = np.zeros((2, len(network.due)), dtype=bool)
    matters[stays.enter[meets]] = en_route[stays.enter[meets & in_sectors]] = True
    for each in queues:
        matters[each.marks] = True
    matters[np.append(*problem.precedences)] = True
    inner = np.ones_like(matters)
    inner[network.takeoff] = inner[network.landing] = False
    charged = False if problem.surcharge is None else problem.surcharge.any(axis=1)
    return matters, en_route | (inner & (matters | charged))


def _with_later_legs(network: Network, flights: Flags) -> Flags:
    """Some flights, and all that their aircraft fly after them."""
    so_far = np.cumsum(flights[network.legs])
    earlier = np.append(0, so_far)[network.aircraft[:-1]]
    kept = np.empty_like(flights)
    kept[network.legs] = so_far > np.repeat(earlier, np.diff(network.aircraft))
    return kept


def _part(network: Network, kept: Flags, routed: Flags, tight: Flags) -> Network:
    """The network of the `kept` flights, of which only the `routed` have routes, and only `tight` cells limits."""

    def flight(number: int) -> Flight:
        whole = network.scenario.flights[number]
        previous = whole.previous if kept[network.previous[number]] else None
        return replace(whole, previous=previous, route=whole.route if routed[number] else ())

    part = Network(replace(network.scenario, flights=tuple(map(flight, np.flatnonzero(kept).tolist()))))
    rows = [network.resource_index[resource] for resource in part.resources]
    begins = part.first_period - network.first_period
    part.capacity = np.where(tight, network.capacity, UNLIMITED)[rows, begins : begins + part.periods]
    return part


def _renumbered(queues: Queues, whole: Network, part: Network, marks: Ints) -> Queues:
    """Some queues on the smaller network. Those that go by their airports' numbers still do."""
    places = np.searchsorted(marks, queues.marks)
    by_airport = np.array_equal(queues.queue, whole.destination[whole.flight[queues.marks]])
    return queues._replace(marks=places, queue=part.destination[part.flight[places]] if by_airport else queues.queue)
