"""Where the server listens, and whether it may do so in plain text."""

import ipaddress
import ssl
from dataclasses import dataclass
from pathlib import Path

import grpc

from fairsky.domain.errors import FairskyError, InputError


def host_and_port(address: str) -> tuple[str, int]:
    """The parts of `HOST:PORT`. An IPv6 host is written in brackets."""
    host, _, port = address.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and len(port) <= 5 and int(port) < 2**16):
        raise InputError(f"cannot read the address {address!r}; write it like 127.0.0.1:50051")
    return host.removeprefix("[").removesuffix("]"), int(port)


@dataclass(frozen=True)
class Endpoint:
    """An address, with a certificate and key for TLS, and for mutual TLS the authority that signs clients'."""

    address: str = "127.0.0.1:50051"
    certificate: Path | None = None
    key: Path | None = None
    client_ca: Path | None = None
    allow_plaintext: bool = False

    def __post_init__(self) -> None:
        host, _ = host_and_port(self.address)
        if self.certificate or self.key or self.client_ca:
            self._check_certificates()
        elif not (self.allow_plaintext or _is_loopback(host)):
            raise InputError(
                f"{host} is not loopback, and tokens would cross the network in plain text; "
                "give --tls-cert and --tls-key, or --allow-plaintext behind a proxy that has TLS"
            )

    def bind(self, server: grpc.Server) -> str:
        """Take the port, and return the address with the port that was taken."""
        try:
            if self.certificate and self.key:
                pair = self.key.read_bytes(), self.certificate.read_bytes()
                signers = self.client_ca.read_bytes() if self.client_ca else None
                port = server.add_secure_port(self.address, grpc.ssl_server_credentials([pair], signers, bool(signers)))
            else:
                port = server.add_insecure_port(self.address)
        except RuntimeError:
            raise FairskyError(f"cannot listen on {self.address}; is it in use?") from None
        return f"{self.address.rpartition(':')[0]}:{port}"

    def _check_certificates(self) -> None:
        """gRPC says only that it cannot bind, so the files are tried here first."""
        if not (self.certificate and self.key):
            raise InputError("TLS needs both --tls-cert and --tls-key")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(self.certificate, self.key, password="")
        except OSError:
            raise InputError(
                f"{self.certificate} and {self.key} must be a PEM certificate and its key, with no password"
            ) from None
        try:
            if self.client_ca:
                context.load_verify_locations(self.client_ca)
        except OSError:
            raise InputError(f"{self.client_ca} must hold PEM certificates") from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
