"""An airline's own cost of landing late."""

import math
from numbers import Real

from fairsky.domain.day.limits import MAX_COST, MAX_CURVE_MINUTES, MAX_CURVE_POINTS, MAX_WEIGHT

Curve = tuple[tuple[float, float], ...]
"""Points of (minutes late, cost). The cost runs straight from (0, 0) through them, and on at the last slope.

A repeated minute is a jump, and that minute itself has the cost before it. No points stand for no curve.
"""


def cost_at(curve: Curve, minutes: float) -> float:
    """What landing so many minutes late costs."""
    start = base = slope = 0.0
    for end, cost in curve:
        if end > start:
            slope = (cost - base) / (end - start)
        if minutes <= end:
            break
        start, base = end, cost
    return base + slope * (minutes - start)


def curve_text(curve: Curve) -> str:
    """A curve as `flights.csv` has it."""
    return " ".join(f"{_plain(minutes)}:{_plain(cost)}" for minutes, cost in curve)


def curve_fault(curve: Curve) -> str:
    """Why some points are no curve, in words that follow its name, or nothing if they are one."""
    if not isinstance(curve, tuple) or not all(map(_is_point, curve)):
        return "must be a tuple of (minutes, cost) tuples"
    if len(curve) > MAX_CURVE_POINTS:
        return f"has more than the limit of {MAX_CURVE_POINTS:,} points"
    start = base = 0.0
    for end, cost in curve:
        if cause := _step_fault(start, base, end, cost):
            return f"{cause} from {_plain(start)}:{_plain(base)} to {_plain(end)}:{_plain(cost)}"
        start, base = end, cost
    return ""


def _step_fault(start: float, base: float, end: float, cost: float) -> str:
    if not (math.isfinite(end) and math.isfinite(cost)):
        return "is not finite"
    if end < start:
        return "goes back in time"
    if cost < base:
        return "falls"
    if end > MAX_CURVE_MINUTES or cost > MAX_COST:
        return f"passes the limit of {MAX_CURVE_MINUTES:,} minutes or a cost of {MAX_COST:g}"
    if end > start and cost - base > MAX_WEIGHT * (end - start):
        return f"rises by more than the limit of {MAX_WEIGHT:g} a minute"
    return ""


def _is_point(point: object) -> bool:
    return isinstance(point, tuple) and len(point) == 2 and all(isinstance(number, Real) for number in point)


def _plain(number: float) -> str:
    return repr(float(number)).removesuffix(".0")
