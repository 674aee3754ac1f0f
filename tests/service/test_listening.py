import shutil
import subprocess

import grpc
import pytest

from fairsky.domain.errors import FairskyError, InputError
from fairsky.service.listening import Endpoint
from tests.service.wire import Caller, connect, refused


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """Three certificates that each sign themselves, with their keys."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl to make certificates")
    folder = tmp_path_factory.mktemp("keys")
    for name in "server", "client", "stranger":
        words = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
        words += f" -subj /CN={name} -addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        subprocess.run(words.split(), cwd=folder, check=True, capture_output=True)
    return folder


def credentials(keys, client=None):
    pair = [(keys / f"{client}.{suffix}").read_bytes() for suffix in ("key", "pem") if client]
    return grpc.ssl_channel_credentials((keys / "server.pem").read_bytes(), *pair)


def assert_shut_out(authority, offered):
    with connect(authority.address, offered) as channel, refused("UNAVAILABLE"):
        Caller(channel, authority.token, wait=False).WhoAmI()


def test_tls_serves_and_shuts_out_plain_text(embed, keys):
    authority = embed(Endpoint("127.0.0.1:0", keys / "server.pem", keys / "server.key"), credentials(keys))
    assert authority.WhoAmI().token.id
    assert_shut_out(authority, None)


def test_mutual_tls_needs_a_signed_certificate_and_still_a_token(embed, keys):
    endpoint = Endpoint("127.0.0.1:0", keys / "server.pem", keys / "server.key", keys / "client.pem")
    authority = embed(endpoint, credentials(keys, "client"))
    assert authority.WhoAmI().token.id
    assert_shut_out(authority, credentials(keys))
    assert_shut_out(authority, credentials(keys, "stranger"))
    with refused("UNAUTHENTICATED"):
        Caller(authority.channel, "").WhoAmI()


@pytest.mark.parametrize("host", ["0.0.0.0", "[::]", "192.0.2.1", "localhost.example"])
def test_plain_text_is_only_for_loopback_unless_told(host):
    """An endpoint is only checked here. It takes no port until it is bound."""
    with pytest.raises(InputError, match="plain text"):
        Endpoint(f"{host}:0")
    assert Endpoint(f"{host}:0", allow_plaintext=True).address == f"{host}:0"


def test_the_default_is_loopback():
    assert [Endpoint().address, Endpoint("[::1]:0").address] == ["127.0.0.1:50051", "[::1]:0"]


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (["--tls-cert", "server.pem"], "needs both"),
        (["--tls-cert", "server.pem", "--tls-key", "client.key"], "a PEM certificate and its key"),
        (["--tls-cert", "server.pem", "--tls-key", "server.key", "--tls-client-ca", "missing"], "PEM certificates"),
        (["--listen", "50051"], "write it like"),
        (["--limit", "wings=2"], "unknown limit"),
    ],
)
def test_bad_flags_exit_2_before_anything_is_written(cli, keys, monkeypatch, flags, told):
    monkeypatch.chdir(keys)
    done = cli("serve", "--listen", "127.0.0.1:0", "--state", "state", *flags)
    assert (done.exit_code, told in done.stderr, (keys / "state").exists()) == (2, True, False)


def test_a_port_in_use_is_not_shared(embed):
    with pytest.raises(FairskyError, match="in use"):
        embed(Endpoint(embed().address))
