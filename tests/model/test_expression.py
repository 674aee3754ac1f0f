import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairsky.model.arrays import spans
from fairsky.plugins import Expr

X = Expr.select(np.arange(3))
VECTORS = st.lists(st.integers(-9, 9), min_size=3, max_size=3).map(lambda values: np.array(values, dtype=float))


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, a: a + x - 2 * x[::-1],
        lambda x, a: a - a * x / 4,
        lambda x, a: -x[[2, 2, 0]] + x.sum(),
        lambda x, a: x[1] * a + 1,
        lambda x, a: (x + a)[a > 0].sum(),
        lambda x, a: sum([x, x, a]),
    ],
)
@given(x=VECTORS, a=VECTORS)
def test_expressions_compute_as_numpy_does(formula, x, a):
    expression = formula(X, a)
    assert expression.value(x) == pytest.approx(np.atleast_1d(formula(x, a)))
    assert expression.matrix(3) @ x + expression.constant == pytest.approx(expression.value(x))


def test_sums_by_group_keep_constants_and_empty_groups():
    assert (X + 1).sum_by([2, 0, 2], 4).value(np.array([10.0, 20, 30])).tolist() == [21, 0, 42, 0]


def test_a_negative_column_stands_for_a_constant():
    assert Expr.select(np.array([1, -1]), otherwise=7).value(np.array([2.0, 3])).tolist() == [3, 7]


def test_a_product_of_expressions_is_refused():
    with pytest.raises(TypeError, match="not linear"):
        X * X


def test_max_of_expressions_is_refused_with_advice():
    with pytest.raises(TypeError, match=r"pass it to require\(\)"):
        max(X[0], X[1])


def test_spans_lay_ranges_end_to_end_and_skip_empty_ones():
    owner, value = spans([3, 5, 9, 0], [5, 5, 7, 1])
    assert (owner.tolist(), value.tolist()) == ([0, 0, 3], [3, 4, 0])
