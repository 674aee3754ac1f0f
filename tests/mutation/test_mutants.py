import pytest

from tests.mutation.mutants import mutants
from tests.mutation.targets import TARGETS
from tests.mutation.trial import PACKAGE, ROOT

SOURCE = """
LIMIT = 3

@cache
def late(delay: int | None) -> bool:
    return not delay < 2

def steer(step):
    return step + 1
"""


def test_each_mutant_has_one_edit_in_the_body_of_a_function_that_is_not_left_alone():
    made = list(mutants(SOURCE, leave=["steer"]))
    bodies = ["return delay < 2", "return not delay <= 2", "return not delay < 3"]
    assert [mutant.source.splitlines()[4].strip() for mutant in made] == bodies
    assert {mutant.line for mutant in made} == {6}


def test_a_function_to_leave_alone_must_exist():
    with pytest.raises(LookupError, match="renamed"):
        next(mutants(SOURCE, leave=["renamed"]))


def test_the_files_functions_and_tests_of_the_targets_exist():
    for file, target in TARGETS.items():
        assert next(mutants((ROOT / PACKAGE / file).read_text(encoding="utf-8"), target.steering))
        assert all((ROOT / path).exists() for path in target.tests if path.startswith("tests/"))
