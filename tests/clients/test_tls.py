"""TLS and mutual TLS, with certificates that are made for the test."""

import shutil
import subprocess

import pytest

from fairsky.service.launch import launch
from fairsky_client import Client, Tls, errors
from fairsky_client._channel import credentials


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    """A folder with a self-signed pair for the server, and another for an airline."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    folder = tmp_path_factory.mktemp("pem")
    for name in "server", "airline":
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
        command += f" -subj /CN={name} -addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.crt"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def guarded(pem):
    flags = "--tls-cert", pem / "server.crt", "--tls-key", pem / "server.key", "--tls-client-ca", pem / "airline.crt"
    with launch(pem / "state", *flags) as server:
        yield server


def test_mutual_tls_admits_the_client_and_the_command_line(guarded, pem, cli):
    tls = Tls(pem / "server.crt", pem / "airline.crt", pem / "airline.key")
    with Client(guarded.address, guarded.token, tls=tls) as client:
        assert client.whoami().role == "authority"
    flags = "--ca", tls.ca, "--certificate", tls.certificate, "--key", tls.key
    done = cli("remote", "--server", guarded.address, "--token-file", pem / "state/authority.token", *flags, "whoami")
    assert done.stdout == "authority\n"


@pytest.mark.parametrize("lack", ["encryption", "a certificate", "trust in the server"])
def test_no_call_gets_through_without(guarded, pem, lack):
    tls = {
        "encryption": False,
        "a certificate": Tls(pem / "server.crt"),
        "trust in the server": Tls(pem / "airline.crt", pem / "airline.crt", pem / "airline.key"),
    }[lack]
    with Client(guarded.address, guarded.token, tls=tls, retry_for=0) as client, pytest.raises(errors.UnavailableError):
        client.whoami()


@pytest.mark.parametrize(
    ("address", "plain"),
    [("127.0.0.1:1", True), ("[::1]:1", True), ("localhost:1", True), ("127.0.0.1.invalid:1", False), ("", False)],
)
def test_plain_text_is_the_default_only_on_loopback(address, plain):
    assert (credentials(address, None) is None) == plain
    assert credentials(address, False) is None and credentials(address, True) is not None


def test_half_a_pair_and_a_file_that_is_not_pem_are_refused_before_any_call(pem):
    for tls, cause in (Tls(certificate=pem / "airline.crt"), "its key"), (Tls(ca=shutil.__file__), "not a PEM file"):
        with pytest.raises(errors.InvalidArgumentError, match=cause):
            credentials("127.0.0.1:1", tls)
