import numpy as np
import pytest

from fairsky.model.linear import LinearProgram
from fairsky.solve.highs import solve_highs


@pytest.fixture
def program():
    program = LinearProgram()
    x = program.variables("x", 2, upper=1, integer=True, labels=lambda: "ab")
    program.require(2 * x.sum() <= 3, "room")
    y = program.variables("y", lower=-5)
    program.require(y == x[0] - 1, "link")
    program.objective = 10 - x.sum() - x[1] + 0.25 * y
    return program


def test_rows_made_before_later_variables_compile_to_the_full_width(program):
    matrices = program.compile()
    assert matrices.rows.toarray().tolist() == [[2, 2, 0], [-1, 0, 1]]
    assert (matrices.limit.tolist(), matrices.equal.tolist()) == ([3, -1], [False, True])
    assert (matrices.cost.tolist(), matrices.offset) == ([-1, -2, 0.25], 10)
    assert (matrices.lower.tolist(), matrices.integer.tolist()) == ([0, 0, -5], [True, True, False])


def test_a_program_solves_whole_relaxed_and_with_its_first_variables_fixed(program):
    matrices = program.compile()
    assert solve_highs(matrices) == pytest.approx([0, 1, -1])
    assert solve_highs(matrices.relaxed()) == pytest.approx([0.5, 1, -0.5])
    assert solve_highs(matrices.fixed(np.ones(1))) == pytest.approx([1, 0, 0])
    assert solve_highs(matrices.fixed(np.ones(2))) is None


def test_names_use_labels_or_else_numbers(program):
    assert program.variable_names() == ["x(a)", "x(b)", "y(0)"]
    assert program.row_names() == ["room(0)", "link(0)"]
