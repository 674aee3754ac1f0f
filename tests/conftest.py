import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from fairsky.cli import fairsky

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "thorough", settings.get_profile("seeded"), max_examples=500, derandomize=False, print_blob=True
)
settings.load_profile("seeded")  # pytest's --hypothesis-profile=thorough comes later, and wins

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and benchmark scenarios, which is not part of the project."""
    if not (SHARED / "scenarios").is_dir():
        pytest.skip("needs the real scenarios and data in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def check_plan(shared):
    """Run the independent checker on a plan, and return the figures that it prints."""

    def check(scenario, plan, *flags):
        command = [sys.executable, shared / "tools/check_plan.py", scenario, plan, *flags]
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout)

    return check


@pytest.fixture
def cli():
    """Run a `fairsky` command in this process."""
    return lambda *words: CliRunner().invoke(fairsky, list(map(str, words)), catch_exceptions=False)
