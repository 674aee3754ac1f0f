import os
import uuid
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
import sqlalchemy

from fairsky.service.launch import launch
from tests.service.wire import Caller, connect, queue_day


def _start(stack, state, *flags):
    """Start a server that also has the metrics in `plugins/`, which crash, raise and stall."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(__file__).with_name("plugins")), prepend=os.pathsep)
        server = stack.enter_context(launch(state, *flags))
    server.authority = Caller(stack.enter_context(connect(server.address)), server.token)
    return server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One real server for all tests that do it no harm."""
    with ExitStack() as stack:
        yield _start(stack, tmp_path_factory.mktemp("server"))


@pytest.fixture
def start(tmp_path):
    """Start a server of the test's own, with some flags."""
    with ExitStack() as stack:
        yield lambda *flags: _start(stack, tmp_path / "state", *flags)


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
def name():
    """A program name that no other test uses."""
    return uuid.uuid4().hex


@pytest.fixture
def day(authority, name):
    """A program of `queue_day` at revision 2, rationed by schedule, with callers for its airlines."""
    authority.create(name, queue_day())
    authority.solve("RationBySchedule", name)
    return SimpleNamespace(name=name, a=authority.airline("A"), b=authority.airline("B"))
