"""The release's client against a server of this version."""

import os
import subprocess
import sys

import pytest

import fairsky
from tests.release.history import ROOT, check_out, has_history


@pytest.mark.skipif(not has_history(), reason="the release's client comes from git, and this copy has no history")
def test_the_released_client_can_run_a_whole_day(upgraded, tmp_path):
    check_out(tmp_path, "clients/python")
    client, plan = tmp_path / "clients/python", tmp_path / "downloaded"
    done = subprocess.run(
        [sys.executable, "-m", "tests.release.client_day", upgraded.address, plan],
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": str(client)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(client))
    assert fairsky.load_plan(plan, fairsky.load(plan / "scenario")).delays["OAK3"] == (2, 2)
