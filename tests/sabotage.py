"""Ways to break a real formulation on purpose, and to see that a property notices."""

from contextlib import contextmanager
from unittest.mock import patch

import pytest
from hypothesis import Phase, given, settings

from fairsky.model.linear import LinearProgram


@contextmanager
def rows_changed(family, change):
    """Within the block, every model passes the constraints of one family through `change`, which may drop them."""
    require, seen = LinearProgram.require, []

    def changed(program, constraint, name="row", labels=None):
        if name == family:
            seen.append(name)
            constraint, labels = change(constraint), None
        if constraint is not None:
            require(program, constraint, name, labels)

    with patch.object(LinearProgram, "require", changed):
        yield
    assert seen, f"no model has rows called {family}"


def rows_dropped(family):
    return rows_changed(family, lambda constraint: None)


@contextmanager
def without_shrinking():
    """Within the block, new properties and contract checks stop at their first failure."""
    before = settings.get_current_profile_name()
    settings.register_profile("unshrunk", settings(), phases=[Phase.generate], report_multiple_bugs=False)
    settings.load_profile("unshrunk")
    try:
        yield
    finally:
        settings.load_profile(before)


def refute(claim, cases):
    """Pass only if `claim(case)` fails for some case."""

    def holds(case):
        claim(case)

    with without_shrinking(), pytest.raises(AssertionError):
        settings(max_examples=1000)(given(cases)(holds))()
