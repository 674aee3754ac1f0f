"""A strategy for weather fronts, and the contract of an uncertainty set."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, reduce
from itertools import chain
from random import Random
from typing import Any

import numpy as np
from hypothesis import assume, note
from hypothesis import strategies as st
from scipy import sparse

from fairsky.domain.day.capacity import Capacities, Cell
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Weather, differences, forks
from fairsky.model.expression import Expr
from fairsky.model.linear import LinearProgram
from fairsky.model.polyhedron import Polyhedron
from fairsky.plugins.forecast import MOST_LISTED
from fairsky.plugins.uncertainty import NarrowingSet, UncertaintyKind, UncertaintySet
from fairsky.solve.highs import solve_highs
from fairsky.testing.contract import named_plugin


@st.composite
def fronts(
    draw: st.DrawFn, scenario: Scenario, *, max_fronts: int = 2, max_phases: int = 2, max_outcomes: int = 16
) -> Weather:
    """Small fronts over the limited resources of a scenario. They may overlap, close a resource or leave it whole."""
    limited = [cell for cell in _cells(scenario) if scenario.capacities.at(*cell) is not None]
    assume(limited)
    count, minutes = 1, scenario.period_minutes

    def spread(most: int) -> int:
        nonlocal count
        extra = draw(st.integers(0, min(most, max_outcomes // count - 1)))
        count *= extra + 1
        return extra

    def phase(period: int, timing: dict[str, Any]) -> dict[str, Any]:
        names = st.sampled_from([str(resource) for resource, limited_in in limited if limited_in == period])
        duration, shares = draw(st.integers(1, 3)), 1 + spread(1)
        return {
            "resources": draw(st.lists(names, min_size=1, max_size=2, unique=True)),
            **timing,
            "duration_minutes": [duration * minutes, (duration + spread(2)) * minutes],
            "share": draw(st.permutations([0.5, 0.0, 0.7, 1.0]))[:shares],
        }

    made = []
    for _ in range(draw(st.integers(1, max_fronts))):
        periods = draw(st.lists(st.sampled_from([period for _, period in limited]), min_size=1, max_size=max_phases))
        first, *later = sorted(periods)
        phases = [phase(first, {"arrives": [scenario.time(t).isoformat() for t in (first, first + spread(2))]})]
        for before, period in zip([first, *later], later, strict=False):
            lags = period - before, period - before + spread(1)
            phases.append(phase(period, {"lag_minutes": [lag * minutes for lag in lags]}))
        made.append({"phase": phases})
    note(f"fronts: {made}")
    return Weather(options={"front": made})


def check_uncertainty_set(kind: UncertaintyKind | str, options: Mapping[str, Any], scenario: Scenario) -> None:
    """Raise `AssertionError` unless a kind of set, or an installed name, keeps its contract with these `options`.

    Its count, lowest capacities, samples and polyhedron must all agree with its outcomes, so keep the example small.
    """
    plugin: UncertaintyKind = named_plugin("uncertainty set", kind, "build")
    built: UncertaintySet = plugin.build(json.loads(json.dumps(options), parse_int=float), scenario)

    def need(holds: object, cause: str) -> None:
        if not holds:
            raise AssertionError(f"{plugin.name}: {cause}")

    need(1 <= built.count() <= MOST_LISTED, f"the check needs 1 to {MOST_LISTED} outcomes, not {built.count()}")
    outcomes = list(built.outcomes())
    profiles, chances = [outcome.capacities for outcome in outcomes], [outcome.probability for outcome in outcomes]
    need(len(outcomes) == built.count(), f"count gives {built.count()}, but there are {len(outcomes)} outcomes")
    need(outcomes == list(built.outcomes()), "the outcomes change from one call to the next")
    need(min(chances) >= 0 and math.isclose(sum(chances), 1), "the probabilities must be 0 or more and add up to 1")
    wrong = next(differences(built.lowest(), reduce(Capacities.lowest, profiles)), None)
    need(not wrong, f"lowest is not the lowest of the outcomes: {wrong}")
    for seed in range(8):
        drawn = built.sample(Random(seed)).capacities
        need(drawn in profiles, "a sample is none of the outcomes")
        need(drawn == built.sample(Random(seed)).capacities, "two samples with the same seed differ")

    polyhedron = built.polyhedron()
    need(not (cell := _unlike_lowest(polyhedron, built.lowest(), scenario)), f"polyhedron and lowest differ at {cell}")
    if not _places(polyhedron, profiles, by_sight=True):
        need(_places(polyhedron, profiles, by_sight=False), "the polyhedron has no point at or below some outcome")
        need(False, "a parameter is marked as seen before the capacities show it")
    if isinstance(built, NarrowingSet):
        for period, groups in forks(profiles):
            for now, group in (period, list(chain(*groups))), *((period + 1, group) for group in groups):
                given = built.lowest_given(profiles[group[0]], now)
                safe = given is not None and all(given.lowest(profiles[number]) == given for number in group)
                need(safe, f"lowest_given rules out an outcome that is still possible in period {now}")


def _cells(scenario: Scenario) -> list[Cell]:
    """Every cell that some flight may use."""
    waits = range(scenario.max_delay + 1)
    ways = ((flight, (wait,) * len(scenario.marks[flight.name])) for flight in scenario.flights for wait in waits)
    return sorted({cell for flight, delays in ways for cell in scenario.cells(flight, delays)})


def _unlike_lowest(polyhedron: Polyhedron, lowest: Capacities, scenario: Scenario) -> Cell | None:
    parameters, (slopes, heights) = polyhedron.compile(), polyhedron.limits()
    least: dict[Cell, float] = {}
    furthest = cache(lambda slope: solve_highs(replace(parameters, cost=np.array(slope))))
    for cell, slope, height in zip(polyhedron.cells, slopes.toarray(), heights, strict=True):
        point = furthest(tuple(slope))
        least[cell] = min(least.get(cell, math.inf), math.nan if point is None else height + slope @ point)
    for cell in _cells(scenario):
        rates = least.get(cell, scenario.capacities.at(*cell)), lowest.at(*cell)
        ours, theirs = (min(math.inf if rate is None else rate, len(scenario.flights)) for rate in rates)
        if not abs(ours - theirs) < 1e-6:
            return cell
    return None


def _places(polyhedron: Polyhedron, profiles: Sequence[Capacities], *, by_sight: bool) -> bool:
    """Whether each outcome has a point at or below it, and `by_sight` one whose seen part follows from the past."""
    formulation, parameters, (slopes, heights) = LinearProgram(), polyhedron.compile(), polyhedron.limits()
    points = [formulation.variables("point", len(polyhedron.names), upper=1) for _ in profiles]
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(polyhedron.cells))}
    highest = heights + slopes.maximum(0).sum(axis=1)
    for point, profile in zip(points, profiles, strict=True):
        values = _times(parameters.rows, point)
        formulation.require(values <= parameters.limit)
        formulation.require(values[parameters.equal] >= parameters.limit[parameters.equal])
        rates = np.array([math.inf if (rate := profile.at(*cell)) is None else rate for cell in polyhedron.cells])
        binding = formulation.variables("binding", len(rates), upper=1, integer=True)  # one limit of each cell will do
        formulation.require(binding.sum_by([numbers[cell] for cell in polyhedron.cells], len(numbers)) >= 1)
        formulation.require(_times(slopes, point) + heights <= highest - binding * np.maximum(highest - rates, 0))
    for fork in forks(profiles) if by_sight else ():
        first, *others = chain(*fork.groups)
        for other in others:
            formulation.require((points[other] - points[first]) * (polyhedron.seen < fork.period) == 0)
    return solve_highs(formulation.compile()) is not None


def _times(matrix: sparse.csr_array, variables: Expr) -> Expr:
    entries = matrix.tocoo()
    return Expr(entries.row, variables.columns[entries.col], entries.data, np.zeros(matrix.shape[0]))
