"""Databases that are not as the server would like them, and URLs that hold secrets."""

import os
import socket
import sqlite3
import traceback
import uuid
from contextlib import closing

import pytest
from grpc import StatusCode
from sqlalchemy import make_url, text

from fairsky.domain.errors import FairskyError, InputError
from fairsky.service.errors import RefusalError
from fairsky.service.storage import tokens
from fairsky.service.storage.database import Database


@pytest.fixture
def postgres():
    """An administrator's connection, the name of a database that the test may create, and its URL."""
    if not (given := os.environ.get("FAIRSKY_TEST_DATABASE")):
        pytest.skip("needs a PostgreSQL URL in FAIRSKY_TEST_DATABASE; .ci/postgres provides one")
    url, name = make_url(given).set(drivername="postgresql"), f"test_{uuid.uuid4().hex}"
    with pytest.importorskip("psycopg").connect(url.render_as_string(hide_password=False), autocommit=True) as admin:
        yield admin, name, url.set(database=name)
        admin.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


@pytest.fixture
def nowhere():
    """An address on loopback at which nothing listens."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{closed.getsockname()[1]}"


def issue(database, airline):
    database.write(lambda transaction: tokens.issue(transaction, tokens.new_id(), airline, airline))


def test_writes_wait_out_a_read_only_spell_and_reads_go_on(postgres):
    admin, name, url = postgres
    admin.execute(f"CREATE DATABASE {name}")
    with closing(Database(url)) as database:
        issue(database, "before")
    admin.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    with closing(Database(url)) as database:
        with pytest.raises(RefusalError, match="read-only") as refused:
            issue(database, "during")
        assert refused.value.code == StatusCode.UNAVAILABLE
        assert len(tokens.every(database)) == 1
        admin.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")
        issue(database, "after")
        assert {token.airline for token in tokens.every(database)} == {"before", "after"}


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_new_database_that_cannot_hold_every_name_is_refused_by_its_encoding(postgres, encoding):
    admin, name, url = postgres
    admin.execute(f"CREATE DATABASE {name} ENCODING {encoding} LOCALE 'C' TEMPLATE template0")
    with pytest.raises(InputError, match=f"{name} has the encoding {encoding}, and needs UTF8"):
        Database(url)


def test_such_a_database_still_opens_if_it_is_in_use(postgres, monkeypatch, caplog):
    admin, name, url = postgres
    admin.execute(f"CREATE DATABASE {name} ENCODING LATIN1 LOCALE 'C' TEMPLATE template0")
    with monkeypatch.context() as earlier:
        earlier.setattr("fairsky.service.storage.database.check_encoding", lambda _: None)
        with closing(Database(url)) as database:
            issue(database, "Aérea")
    with closing(Database(url)) as database:
        assert [token.airline for token in tokens.every(database)] == ["Aérea"]
    assert "has the encoding LATIN1" in caplog.text


def test_the_encoding_of_the_environment_is_not_used(database_url, monkeypatch):
    monkeypatch.setenv("PGCLIENTENCODING", "SQL_ASCII")
    with closing(Database(database_url)) as database:
        issue(database, "航空")
        assert [token.airline for token in tokens.every(database)] == ["航空"]


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("nonsense hunter2", "cannot read the database URL"),
        ("sqlite://", "must name"),
        ("mysql://user:hunter2@{}/fairsky", "must name"),
        ("sqlite://user@{}/fairsky?password=hunter2", "cannot read the database URL"),
        ("postgresql://user:hunter2@{}/fairsky", "cannot open the database postgresql://user@127.0.0.1"),
        ("postgresql://user@{}/fairsky?password=hunter2", "/fairsky: connection failed"),
        ("postgres://{}/fairsky?sslmode=require&sslpassword=hunter2", "/fairsky: connection failed"),
        ("postgresql://{}/fairsky?Password=hunter2", "unknown option"),
        ("postgresql://{}/fairsky?password=a&hunter2=b", "unknown option"),
        ("postgresql://{}/fairsky?sslmood=require", "sslmood"),
        ("postgresql://{}/fairsky?port=x&password=hunter2", "cannot read the database URL"),
        ("postgresql://{}/fairsky?sslmode=require?password=hunter2", "cannot read the database URL"),
        ("postgresql://{}/fairsky&password=hunter2", "cannot read the database URL"),
        ("postgresql://user%3Ahunter2@{}/fairsky", "cannot read the database URL"),
        ("postgresql://user:a@{0}/hunter2@{0}/fairsky", "%40"),
        ("postgresql://user:a@{0}/hunter2?b@{0}/fairsky", "%40"),
        ("postgresql://:hunter2@{}/fairsky?user=me@work", "connection failed"),
        ("postgresql://user@{0}/fairsky?password=a@{0}/hunter2", "%40"),
    ],
)
def test_a_url_that_cannot_serve_is_refused_without_its_secret(form, cause, nowhere):
    if form.startswith("postgres"):
        pytest.importorskip("psycopg", reason="needs the postgres extra")
    with pytest.raises(FairskyError, match=cause) as raised:
        Database(form.format(nowhere))
    assert "hunter2" not in "".join(traceback.format_exception(raised.value))


def test_an_sqlite_that_is_too_old_is_named_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(FairskyError, match=r"needs SQLite 3\.35 or later, and this Python has 3\.34\.1"):
        Database(f"sqlite:///{tmp_path / 'old.sqlite'}")
    assert list(tmp_path.iterdir()) == []


def test_sqlite_syncs_past_the_cache_of_the_drive(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path / 'new.sqlite'}")) as database:
        assert database.rows(text("PRAGMA fullfsync")) == [(1,)]
