"""Tokens."""

import hmac
import secrets

from grpc import StatusCode

from fairsky.domain.day.flight import name_fault
from fairsky.service.call import AUTHORITY, Call
from fairsky.service.errors import RefusalError, invalid
from fairsky.service.storage import tokens
from fairsky.service.storage.session import Transaction
from fairsky_client.v1 import identity_pb2 as pb


def who_am_i(call: Call, _: pb.WhoAmIRequest) -> pb.WhoAmIResponse:
    """The caller's token."""
    return pb.WhoAmIResponse(token=call.token)


def issue_token(call: Call, request: pb.IssueTokenRequest) -> pb.IssueTokenResponse:
    """Make a token.

    A retry must get the same secret, which is never stored. So the secret is derived from the caller's own and the
    token's random id. Without a `request_id` there is no retry, and nothing can derive it again.
    """
    if request.role == pb.ROLE_AUTHORITY:
        cause = "must be empty in a token for the authority" if request.airline else ""
    else:
        cause = "is the authority's name" if request.airline == AUTHORITY else name_fault(request.airline)
    if cause:
        raise invalid("airline", cause)
    seed = request.request_id or secrets.token_hex()

    def secret_of(name: str) -> str:
        return tokens.PREFIX + hmac.new(call.secret.encode(), f"{name} {seed}".encode(), "sha256").hexdigest()

    def issue(transaction: Transaction) -> pb.IssueTokenResponse:
        name = tokens.new_id()
        return pb.IssueTokenResponse(token=tokens.issue(transaction, name, request.airline, secret_of(name)))

    reply = call.write(issue)
    if not tokens.bearer_of(call.database, secret := secret_of(reply.token.id)):
        return reply  # revoked since, or retried under another token
    return pb.IssueTokenResponse(token=reply.token, secret=secret)


def list_tokens(call: Call, _: pb.ListTokensRequest) -> pb.ListTokensResponse:
    """All tokens."""
    return pb.ListTokensResponse(tokens=tokens.every(call.database))


def revoke_token(call: Call, request: pb.RevokeTokenRequest) -> pb.RevokeTokenResponse:
    """End a token."""

    def revoke(transaction: Transaction) -> pb.RevokeTokenResponse:
        token = tokens.revoke(transaction, request.token if request.token.isalnum() else "")
        if not tokens.of_authority(transaction):
            raise RefusalError(StatusCode.FAILED_PRECONDITION, "the authority's last token cannot be revoked", "token")
        return pb.RevokeTokenResponse(token=token)

    return call.write(revoke)
