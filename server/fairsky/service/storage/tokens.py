"""Who may call. Secrets are long and random, so a plain hash is enough to keep them."""

import hashlib
import secrets
import time
from typing import Any

from grpc import StatusCode
from sqlalchemy import bindparam, insert, select, update

from fairsky.service.errors import RefusalError
from fairsky.service.fields import timestamp
from fairsky.service.storage.database import Database
from fairsky.service.storage.schema import tokens
from fairsky.service.storage.session import Reader, Transaction
from fairsky_client.v1.identity_pb2 import ROLE_AIRLINE, ROLE_AUTHORITY, Token

PREFIX = "fairsky_"
"""Begins every secret, so that a scanner can find one that has leaked."""

_LIVE = select(tokens).where(tokens.c.digest == bindparam("digest"), tokens.c.revoked.is_(None))


def bearer_of(database: Database, secret: str) -> Token | None:
    """The live token that has this secret."""
    digest = _digest(secret)
    return database.bells.memo(digest, lambda: next(map(_token, database.rows(_LIVE, digest=digest)), None))


def every(reader: Reader) -> list[Token]:
    """All tokens, oldest first."""
    return [_token(row) for row in reader.rows(select(tokens).order_by(tokens.c.created, tokens.c.id))]


def of_authority(reader: Reader) -> list[Token]:
    """The authority's live tokens."""
    return [token for token in every(reader) if token.role == ROLE_AUTHORITY and not token.HasField("revoke_time")]


def new_id() -> str:
    """A public name for a token."""
    return secrets.token_hex(8)


def issue(transaction: Transaction, name: str, airline: str, secret: str) -> Token:
    """Add a token for an airline or, with none, for the authority."""
    row = {"id": name, "digest": _digest(secret), "airline": airline, "created": time.time()}
    return _token(transaction.rows(insert(tokens).values(row).returning(tokens))[0])


def revoke(transaction: Transaction, name: str) -> Token:
    """End a token, and wake the streams so that those which use it end too."""
    chosen = tokens.c.id == name
    transaction.run(update(tokens).where(chosen, tokens.c.revoked.is_(None)).values(revoked=time.time()))
    transaction.ring("events")
    transaction.ring("operations")
    for row in transaction.rows(select(tokens).where(chosen)):
        return _token(row)
    raise RefusalError(StatusCode.NOT_FOUND, "there is no token with that id", "token")


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def _token(row: Any) -> Token:
    return Token(
        id=row.id,
        role=ROLE_AIRLINE if row.airline else ROLE_AUTHORITY,
        airline=row.airline,
        create_time=timestamp(row.created),
        revoke_time=timestamp(row.revoked),
    )
