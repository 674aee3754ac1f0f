"""What an uncertainty set is."""

import math
from collections.abc import Iterable, Mapping
from functools import reduce
from random import Random
from typing import Any, Protocol, runtime_checkable

import numpy as np

from fairsky.domain.day.capacity import Capacities
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Outcome, differences, forks
from fairsky.domain.errors import InputError
from fairsky.model.expression import Expr
from fairsky.model.polyhedron import Polyhedron


class UncertaintySet(Protocol):
    """All the ways in which the capacities of one scenario may turn out."""

    def lowest(self) -> Capacities:
        """The lowest capacity that any outcome has in each period, found without listing a large set."""

    def count(self) -> int:
        """How many outcomes there are, found without listing a large set."""

    def outcomes(self) -> Iterable[Outcome]:
        """Every outcome, always in the same order, with probabilities that add up to 1."""

    def sample(self, random: Random) -> Outcome:
        """One outcome, drawn by its probability with no other source of chance than `random`."""

    def polyhedron(self) -> Polyhedron:
        """A polyhedron that has a point at or below each outcome, and no point below `lowest` in any period."""


class UncertaintyKind(Protocol):
    """A way to describe the weather, which a weather file chooses with its `set` key."""

    @property
    def name(self) -> str:
        """The name that users choose it by."""

    def build(self, options: Mapping[str, Any], scenario: Scenario) -> UncertaintySet:
        """The set that `options` describe, or an `InputError`.

        The options are JSON-like data, in which a whole number may come as a float. They may come from a remote
        caller, so never open a file that they name.
        """


@runtime_checkable
class NarrowingSet(Protocol):
    """An optional addition to a set that is too large to list, which lets a policy profit from what it has seen."""

    def lowest_given(self, seen: Capacities, period: int) -> Capacities | None:
        """At most the lowest capacities of the outcomes that match `seen` before `period`. None means none does."""


class ListedSet:
    """The uncertainty set of a few given outcomes. Their probabilities are scaled to add up to 1."""

    def __init__(self, scenario: Scenario, outcomes: Iterable[Outcome]) -> None:
        listed = list(outcomes)
        total = sum(outcome.probability for outcome in listed)
        if not 0 < total < math.inf or any(outcome.probability < 0 for outcome in listed):
            raise InputError("a set needs at least one outcome, and probabilities of 0 or more that are not all 0")
        self._scenario = scenario
        self._outcomes = [outcome._replace(probability=outcome.probability / total) for outcome in listed]

    def lowest(self) -> Capacities:
        """The lowest capacity that any outcome has in each period."""
        return reduce(Capacities.lowest, (outcome.capacities for outcome in self._outcomes))

    def count(self) -> int:
        """How many outcomes there are."""
        return len(self._outcomes)

    def outcomes(self) -> list[Outcome]:
        """Every outcome."""
        return list(self._outcomes)

    def sample(self, random: Random) -> Outcome:
        """One outcome, drawn by its probability."""
        return random.choices(self._outcomes, [outcome.probability for outcome in self._outcomes])[0]

    def polyhedron(self) -> Polyhedron:
        """The convex hull: a simplex, with a parameter for each turn that the outcomes take where they part."""
        polyhedron, scenario = Polyhedron(), self._scenario
        profiles = [outcome.capacities for outcome in self._outcomes]
        first = min(marks[0] for marks in scenario.marks.values())
        end = max(marks[-1] for marks in scenario.marks.values()) + scenario.max_delay + 1
        changes = [change for profile in profiles for change in differences(scenario.capacities, profile)]
        cells = sorted({(c.resource, t) for c in changes for t in range(max(c.start, first), min(c.end, end))})
        plenty = len(scenario.flights)  # no cell can be asked for more, so this stands for no limit
        rates = np.array([[plenty if (at := p.at(*cell)) is None else at for cell in cells] for p in profiles], float)
        weights, limits = {0: Expr.of(1.0)}, Expr.of(rates[0])  # a group of outcomes goes by its first
        for period, ((stays, *_), *others) in forks(profiles):
            for leaves, *_ in others:
                turn = polyhedron.parameters([f"turned towards {self._outcomes[leaves].name}"], period)
                weights[leaves], weights[stays] = turn, weights[stays] - turn
                limits += turn * (rates[leaves] - rates[stays])
        for weight in weights.values():
            polyhedron.require(weight >= 0)
        polyhedron.limit(cells, limits)
        return polyhedron
