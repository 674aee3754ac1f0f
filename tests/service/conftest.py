import os
import uuid
from contextlib import ExitStack, closing
from pathlib import Path
from types import SimpleNamespace

import pytest
import sqlalchemy

from fairsky.jobs import Executor
from fairsky.service.launch import TOKEN_FILE, launch
from fairsky.service.limits import Limits
from fairsky.service.listening import Endpoint
from fairsky.service.server import serving
from fairsky.service.state import open_state
from fairsky.service.telemetry import Telemetry
from tests.service.wire import Caller, connect, queue_day, until


class Gate:
    """Holds up the solves that use a plugin named `stall`."""

    def __init__(self, folder):
        self.folder = folder

    def close(self):
        for path in [*self.folder.glob("waiting-*"), *self.folder.glob("open")]:
            path.unlink()

    def open(self):
        (self.folder / "open").touch()

    def waiting(self):
        """The process ids of a solve's worker and server, once one waits."""
        return [int(pid) for pid in until(lambda: sorted(self.folder.glob("waiting-*")))[0].name.split("-")[1:]]


def _install(patch, state):
    """Let servers find the plugins in `plugins/`, which crash, raise and stall."""
    patch.setenv("PYTHONPATH", str(Path(__file__).with_name("plugins")), prepend=os.pathsep)
    patch.setenv("FAIRSKY_TEST_GATE", str(state))


def _start(stack, state, *flags):
    server = stack.enter_context(launch(state, *flags))
    server.gate = Gate(state)
    server.authority = Caller(stack.enter_context(connect(server.address)), server.token)
    return server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One real server for all tests that do it no harm."""
    state = tmp_path_factory.mktemp("server")
    with ExitStack() as stack:
        with pytest.MonkeyPatch.context() as patch:
            _install(patch, state)
            started = _start(stack, state)
        yield started


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Start a server of the test's own, with some flags."""
    _install(monkeypatch, tmp_path / "state")
    with ExitStack() as stack:
        yield lambda *flags: _start(stack, tmp_path / "state", *flags)


@pytest.fixture
def embed(tmp_path):
    """Serve from this process, which is cheap, and solve in a thread. It returns the authority's caller."""

    def serve(endpoint=None, credentials=None, metrics=None, executor=None, **limits):
        database = stack.enter_context(closing(open_state(tmp_path)))
        telemetry = stack.enter_context(closing(Telemetry(metrics)))
        parts = database, executor or Executor(workers=0), Limits(**limits), telemetry
        address = stack.enter_context(serving(endpoint or Endpoint("127.0.0.1:0"), *parts))
        caller = Caller(stack.enter_context(connect(address, credentials)), (tmp_path / TOKEN_FILE).read_text().strip())
        caller.address = address
        return caller

    with ExitStack() as stack:
        yield serve


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database of each kind. On PostgreSQL it is a schema of its own."""
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path / 'shared.sqlite'}"
        return
    if not (given := os.environ.get("FAIRSKY_TEST_DATABASE")):
        pytest.skip("needs a PostgreSQL URL in FAIRSKY_TEST_DATABASE; .ci/postgres provides one")
    url, schema = sqlalchemy.make_url(given).set(drivername="postgresql+psycopg"), f"test_{uuid.uuid4().hex}"
    engine = sqlalchemy.create_engine(url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE SCHEMA {schema}")
        yield url.update_query_dict({"options": f"-csearch_path={schema}"}).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP SCHEMA {schema} CASCADE")
    engine.dispose()


@pytest.fixture
def authority(server):
    return server.authority


@pytest.fixture
def gate(server):
    server.gate.close()
    yield server.gate
    server.gate.open()


@pytest.fixture
def name():
    """A program name that no other test uses."""
    return uuid.uuid4().hex


@pytest.fixture
def day(authority, name):
    """A program of `queue_day` at revision 2, rationed by schedule, with callers for its airlines."""
    authority.rationed(name, queue_day())
    return SimpleNamespace(name=name, a=authority.airline("A"), b=authority.airline("B"))
