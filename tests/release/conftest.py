"""Copies of what the release stored, and a server of this version on its database and with its plugins."""

import os
import shutil
import sqlite3
import tomllib
from contextlib import closing
from types import SimpleNamespace

import pytest

from tests.release.reading import read_server
from tests.release.using import DATABASE, STORED, recorded, serving


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A copy of the stored files, as the working directory."""
    folder = shutil.copytree(STORED, tmp_path / "stored")
    monkeypatch.chdir(folder)
    return folder


def install(package, site):
    """Put a plugin's module and entry points where `pip install` would."""
    project = tomllib.loads((package / "pyproject.toml").read_text())["project"]
    info = site / f"{project['name'].replace('-', '_')}-{project['version']}.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: {project['version']}\n")
    points = [f"{name} = {module}" for name, module in project["entry-points"]["fairsky"].items()]
    (info / "entry_points.txt").write_text("\n".join(["[fairsky]", *points]))
    for module in package.glob("*.py"):
        shutil.copy(module, site)


@pytest.fixture(scope="session")
def upgraded(tmp_path_factory):
    """The server, its `tokens`, and what it showed `at_start`, before any test changed something."""
    state, site, tokens = tmp_path_factory.mktemp("state"), tmp_path_factory.mktemp("site"), recorded("tokens")
    with closing(sqlite3.connect(state / DATABASE)) as connection:
        connection.executescript((STORED / f"{DATABASE}.sql").read_text())
    (state / "authority.token").write_text(tokens["authority"])
    for package in (STORED / "plugins").iterdir():
        install(package, site)
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    with serving(state, env=os.environ | {"PYTHONPATH": path}) as address:
        yield SimpleNamespace(address=address, tokens=tokens, at_start=read_server(address, tokens))
