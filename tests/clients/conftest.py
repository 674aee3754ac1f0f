"""One real server for all the clients' tests. Each test has a program of its own on it."""

import uuid
from contextlib import ExitStack

import pytest

from fairsky.files.day.scenario import save_scenario
from fairsky.service.launch import launch
from fairsky_client import Client
from tests.builders import flight, scenario


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    with launch(tmp_path_factory.mktemp("state")) as server:
        yield server


@pytest.fixture(scope="session")
def authority(running):
    with Client(running.address, running.token) as client:
        yield client


@pytest.fixture(scope="session")
def tokens(authority):
    return {airline: authority.issue_token(airline).secret for airline in "ABC"}


@pytest.fixture(scope="session")
def airlines(running, tokens):
    with ExitStack() as stack:
        yield {airline: stack.enter_context(Client(running.address, token)) for airline, token in tokens.items()}


@pytest.fixture(scope="session")
def queue_day(tmp_path_factory):
    """Four flights want ORD in period 8, and it takes one a period: RBS lands A1, B2, B3 and A4 in periods 8 to 11."""
    folder = tmp_path_factory.mktemp("queue")
    flights = [flight(name, 4, 8 + place / 15) for place, name in enumerate(["A1", "B2", "B3", "A4"])]
    save_scenario(scenario(flights, ("ORD:arrival", 1)), folder)
    return folder


@pytest.fixture
def name():
    return uuid.uuid4().hex


@pytest.fixture
def program(authority, queue_day, name):
    """The name of a program that holds the queue day, rationed by schedule."""
    authority.upload(name, queue_day)
    authority.wait(authority.rbs(name, publish=True))
    return name


@pytest.fixture
def remote(cli, running, tokens, monkeypatch, tmp_path):
    """Run a remote command as the authority, or as the airline `by`, and check its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FAIRSKY_SERVER", running.address)
    monkeypatch.delenv("FAIRSKY_TOKEN_FILE", raising=False)

    def run(*words, by=None, status=0):
        monkeypatch.setenv("FAIRSKY_TOKEN", tokens[by] if by else running.token)
        done = cli("remote", *words)
        assert done.exit_code == status, done.output
        return done.stderr if status else done.stdout

    return run
