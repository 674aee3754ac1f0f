"""A bound is checked against the plan, and not cut down to it."""

import math

import pytest

from fairsky.domain.errors import FairskyError, InputError
from fairsky.domain.results.result import checked_bound


@pytest.mark.parametrize(
    ("bound", "objective", "checked"),
    [(None, 3, None), (2, 3, 2), (3 + 1e-7, 3, 3), (1e-7, 0, 0), (-1e9 + 1, -1e9, -1e9), (math.inf,) * 3],
)
def test_rounding_error_is_taken_off(bound, objective, checked):
    assert checked_bound(bound, objective) == checked


@pytest.mark.parametrize(("bound", "objective"), [(3.001, 3), (0.001, 0), (-2, -3), (math.inf, 3), (math.nan, 3)])
def test_a_bound_above_a_plan_is_reported_as_a_bug(bound, objective):
    with pytest.raises(FairskyError, match="this is a bug") as caught:
        checked_bound(bound, objective)
    assert not isinstance(caught.value, InputError)
