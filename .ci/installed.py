"""Checks of the environment that runs this script, for `.ci/package`. The first argument names one."""

import os
import subprocess
import sys
import tempfile
from importlib import metadata, resources
from importlib.util import find_spec

SOLVERS = ("fairsky", "cvxpy", "highspy", "numba", "numpy", "pyscipopt", "scipy")
FIRST_PYTHON_WITHOUT_OLD_WHEELS = (3, 14)


def typed():
    """Each package comes from the environment, and says that it has types."""
    for package in "fairsky", "fairsky_plugins", "fairsky_client":
        assert str(resources.files(package)).startswith(sys.prefix), f"{package} does not come from the wheel"
        assert resources.files(package).joinpath("py.typed").is_file(), f"{package} has no py.typed"


def disjoint():
    """No file has two owners."""
    shared = set(metadata.files("fairsky")) & set(metadata.files("fairsky-client"))
    assert not shared, f"both distributions own {sorted(map(str, shared))}"


def client():
    """The client is whole, with no help from `fairsky`."""
    from fairsky_client import Client

    assert Client and "fairsky" not in sys.modules
    assert resources.files("fairsky_client").joinpath("py.typed").is_file(), "the client has no py.typed"


def alone():
    """The client has brought no solver."""
    client()
    heavy = [name for name in SOLVERS if find_spec(name)]
    assert not heavy, f"the client brought {heavy}"


def oldest():
    """Print the client's requirements, each held to its lower bound."""
    relation = "==" if sys.version_info < FIRST_PYTHON_WITHOUT_OLD_WHEELS else ">="
    print(*(requirement.replace(">=", relation) for requirement in metadata.requires("fairsky-client")))


def server(python):
    """A server starts, and the client of the environment of `python` can use it."""
    import fairsky
    from fairsky.service.launch import launch

    with tempfile.TemporaryDirectory() as scratch, launch(f"{scratch}/state") as running:
        fairsky.save_scenario(fairsky.synthetic_day(flights=30), f"{scratch}/day")
        command = [python, __file__, "call", running.address, f"{scratch}/day"]
        subprocess.run(command, env=os.environ | {"FAIRSKY_TOKEN": running.token}, check=True)


def call(address, day):
    """Ration a day through a server."""
    from fairsky_client import Client

    with Client(address, os.environ["FAIRSKY_TOKEN"]) as authority:
        authority.upload("day", day)
        authority.wait(authority.rbs("day", publish=True, time_limit=60))
        assert len(authority.flights("day")) == 30
        assert "reversal" in [plugin.name for plugin in authority.plugins()]


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
