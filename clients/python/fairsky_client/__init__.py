"""A client for a fairsky server, for an airline or the authority. It needs no solver.

Calls return the values of `fairsky_client.records`, and raise the exceptions of `fairsky_client.errors`.
"""

from fairsky_client import errors, records
from fairsky_client._channel import Tls
from fairsky_client._clients import AsyncClient, Client
from fairsky_client.errors import RemoteError
from fairsky_client.records import Offer

__all__ = ["AsyncClient", "Client", "Offer", "RemoteError", "Tls", "errors", "records"]
