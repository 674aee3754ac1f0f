"""What the function behind a call is given."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import grpc
from google.protobuf.message import Message

from fairsky.service.errors import RefusalError
from fairsky.service.limits import Limits
from fairsky.service.storage import programs, receipts, tokens
from fairsky.service.storage.bells import Topic
from fairsky.service.storage.database import Database
from fairsky.service.storage.plans import Plans, Snapshot
from fairsky.service.storage.programs import Head
from fairsky.service.storage.session import Transaction
from fairsky_client.v1.identity_pb2 import Token

Reply = TypeVar("Reply", bound=Message)
AUTHORITY = "authority"


@dataclass(frozen=True)
class Mediator:
    """What all calls to one server share."""

    database: Database
    plans: Plans
    limits: Limits
    closing: threading.Event


@dataclass
class Call:
    """One call by a known caller. `ticket` is set once a request with a `request_id` has been read."""

    mediator: Mediator
    context: grpc.ServicerContext
    action: str
    reply_type: type[Any]
    token: Token
    secret: str
    ticket: receipts.Ticket | None = None

    def __repr__(self) -> str:
        return f"<Call {self.action} by {self.actor}>"

    @property
    def airline(self) -> str:
        """The caller's airline, or nothing for the authority."""
        return self.token.airline

    @property
    def actor(self) -> str:
        """The caller's name in the history."""
        return self.token.airline or AUTHORITY

    @property
    def database(self) -> Database:
        """The server's database."""
        return self.mediator.database

    def program(self, name: str) -> Head:
        """Where the program of that name stands."""
        return programs.named(self.database, name)

    def planned(self, head: Head) -> Snapshot:
        """The current plan of a program that must have one."""
        snapshot = self.mediator.plans.current(head)
        if not snapshot.plan.delays:
            raise RefusalError(grpc.StatusCode.FAILED_PRECONDITION, f"{head.name} has no plan yet", "program")
        return snapshot

    def write(self, work: Callable[[Transaction], Reply]) -> Reply:
        """The reply of `work` once it is on disk or, without doing it, the reply that this request has had before."""

        def once(transaction: Transaction) -> Reply:
            if self.ticket and (earlier := receipts.find(transaction, self.ticket)) is not None:
                return cast(Reply, self.reply_type.FromString(earlier))
            reply = work(transaction)
            if self.ticket:
                receipts.keep(transaction, self.ticket, reply.SerializeToString())
            return reply

        return self.database.write(once)

    def changes(self, topic: Topic) -> Iterator[None]:
        """Yield now and after each change to a topic, until the client leaves or the server stops."""
        with self.database.bells.listen(topic) as woken:
            self.context.add_callback(woken.set)
            while self.context.is_active():
                woken.clear()
                if self.mediator.closing.is_set():
                    raise RefusalError(grpc.StatusCode.UNAVAILABLE, "the server is stopping")
                self.check_token()
                yield
                woken.wait()

    def check_token(self) -> None:
        """End a stream whose token has been revoked."""
        if not tokens.bearer_of(self.database, self.secret):
            raise RefusalError(grpc.StatusCode.UNAUTHENTICATED, "the token has been revoked")
