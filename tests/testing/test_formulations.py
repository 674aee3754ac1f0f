import numpy as np
import pytest

from fairsky.model.linear import LinearProgram
from fairsky.testing import contains, equivalent, is_integral


def packing(*groups, count=3, name="x"):
    """Binary variables, at most one of each group."""
    program = LinearProgram()
    x = program.variables(name, count, upper=1, integer=True)
    for group in groups:
        program.require(x[list(group)].sum() <= 1)
    return program, x


TRIANGLE, CLIQUE, PATH = [(0, 1), (1, 2), (0, 2)], [(0, 1, 2)], [(0, 1), (1, 2)]


def test_an_odd_cycle_gives_its_fractional_vertex_by_name():
    verdict = is_integral(packing(*TRIANGLE)[0])
    assert not verdict
    assert verdict.point == {"x(0)": 0.5, "x(1)": 0.5, "x(2)": 0.5}
    assert repr(verdict) == "<a fractional vertex: x(0) = 0.5, x(1) = 0.5, x(2) = 0.5>"


@pytest.mark.parametrize("groups", [CLIQUE, PATH, []])
def test_integral_polyhedra_pass(groups):
    assert is_integral(packing(*groups)[0])


def test_continuous_variables_may_be_fractional_unless_none_is_marked_integer():
    program, x = packing(*CLIQUE)
    program.require(2 * program.variables("half") == x[0])
    assert is_integral(program)
    assert is_integral(program.compile().relaxed()).point["x3"] == 0.5


def test_unbounded_variables_do_not_hide_a_fractional_vertex():
    program, _ = packing(*TRIANGLE)
    program.variables("spare", 30)
    assert not is_integral(program)


def test_formulations_with_the_same_solutions_can_differ_in_their_relaxations():
    loose, tight = packing(*TRIANGLE)[0], packing(*CLIQUE)[0]
    assert equivalent(loose, tight)
    assert equivalent(loose.compile(), tight.compile())
    assert set(equivalent(loose, tight, relaxed=True).point.values()) == {0.5}
    assert contains(loose, tight, relaxed=True)
    assert not contains(tight, loose, relaxed=True)


def test_the_differing_solution_is_returned_whichever_side_has_it():
    more, fewer = packing(*PATH)[0], packing(*CLIQUE)[0]
    for verdict, side in (equivalent(more, fewer), "of the first"), (equivalent(fewer, more), "of the second"):
        assert list(verdict.point.values()) == [1, 0, 1]
        assert side in verdict.reason


def test_one_missing_solution_among_a_million_is_found():
    whole, (holed, x) = packing(count=20)[0], packing(count=20)
    holed.require(x.sum() <= 19)
    assert set(equivalent(whole, holed).point.values()) == {1}


def test_objectives_are_compared_through_auxiliary_variables():
    def highest(counted):
        program, x = packing()
        program.objective = program.variables(f"top{len(counted)}")
        program.require(x[counted] <= program.objective)
        return program

    assert equivalent(highest([0, 1, 2]), highest([0, 1, 2, 2]))
    assert list(equivalent(highest([0, 1, 2]), highest([0, 1])).point.values()) == [0, 0, 1, 0]


def test_programs_in_other_variables_are_compared_on_given_expressions():
    (chosen, x), (omitted, y) = packing(*CLIQUE), packing(name="y")
    omitted.require(y.sum() >= 2)
    assert equivalent(chosen, omitted, on=(x, 1 - y))
    assert not equivalent(chosen, omitted, on=(x, y))
    with pytest.raises(ValueError, match="share no variable name"):
        equivalent(chosen, omitted)
    with pytest.raises(ValueError, match="lengths 3 and 2"):
        equivalent(chosen, omitted, on=(x, y[:2]))


def test_empty_and_unbounded_programs_are_told_from_others():
    (empty, x), some = packing(), packing()[0]
    empty.require(2 * x[0] == 1)
    assert equivalent(empty, empty)
    assert contains(some, empty)
    assert not equivalent(some, empty)
    bounded, unbounded = LinearProgram(), LinearProgram()
    bounded.variables("x", upper=9)
    unbounded.variables("x", upper=np.inf)
    assert equivalent(unbounded, unbounded)
    assert "ray" in equivalent(bounded, unbounded).reason
