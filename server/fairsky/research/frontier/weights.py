"""Which fairness weight to try next. No rule here knows the scale of a metric beforehand."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from fairsky.research.frontier.curve import Point, non_dominated

_LADDER = (20, 1, 0.2, 5, 0.05, 0.5, 2, 10, 0.1, 50, 0.02, 100, 0.01)
"""Multiples of the weight at which the cheapest plan's unfairness counts as much as its cost."""


def _unit(cheapest: Point) -> float:
    return max(cheapest.cost, 1) / abs(cheapest.figure)


def _rounded(weight: float) -> float:
    return float(f"{weight:.3g}")


def best_at(found: Sequence[Point], weight: float) -> Point:
    """The point with the least objective at a weight, whichever weight it was found at."""
    return min(found, key=lambda point: point.cost + weight * point.figure)


def next_weights(found: Sequence[Point], tried: Sequence[float], count: int) -> list[float]:
    """Up to `count` weights that differ from those tried. With none left, time goes to an unproven least cost."""
    weights: list[float] = []
    for weight in map(_rounded, _candidates(non_dominated(found), bool(tried))):
        if weight > 0 and not any(math.isclose(weight, other, rel_tol=0.1) for other in [*tried, *weights]):
            weights.append(weight)
    unsettled = 0 not in tried and found[0].result.status != "optimal"
    return weights[:count] or ([0.0] if unsettled else [])


def _candidates(curve: Sequence[Point], begun: bool) -> Iterator[float]:
    """The weights at which two neighbours tie, the farthest apart first, and then a spread of all sizes."""
    if begun:
        gaps = [(fair.cost - cheap.cost, cheap.figure - fair.figure) for cheap, fair in pairwise(curve)]
        yield from (cost / figure for cost, figure in sorted(gaps, key=math.prod, reverse=True))
    if curve[0].figure:
        yield from (step * _unit(curve[0]) for step in _LADDER)


def next_scale(found: Sequence[Point], budget: float) -> float | None:
    """A weight between the highest that kept to the budget and the lowest that did not, while there is room.

    Each weight is judged by the best plan known for it, so that one weak solve does not mislead the search.
    """
    if any(point.figure == 0 and point.cost <= budget for point in found):
        return None
    least, judged = found[0], [best_at(found, point.weight)._replace(weight=point.weight) for point in found]
    allowed = max(budget - least.cost, 1e-4 * budget, 1e-9)
    if len(found) == 1:
        return _rounded(5 * _unit(least) * allowed / max(least.cost, 1))
    low = max((point for point in judged if point.cost <= budget), key=lambda point: point.weight)
    high = min((point for point in judged if point.weight > low.weight), key=lambda point: point.weight, default=None)
    if high is None:
        return _rounded(low.weight * min(10, max(1.3, allowed / max(low.cost - least.cost, 1e-9))))
    if high.weight < 1.02 * low.weight:
        return None
    part = min(0.8, max(0.2, (budget - low.cost) / (high.cost - low.cost)))
    return _rounded(low.weight * (high.weight / low.weight) ** part if low.weight else high.weight * part)
