"""Reads and writes, the same on SQLite and PostgreSQL."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from grpc import StatusCode
from sqlalchemy import URL, Connection, Engine, Executable, create_engine, event, exc, make_url, select, update

from fairsky.domain.errors import FairskyError, InputError
from fairsky.service.errors import RefusalError
from fairsky.service.storage import schema
from fairsky.service.storage.bells import Bells, Topic
from fairsky.service.storage.upgrade import upgrade

Value = TypeVar("Value")
_LOG = logging.getLogger(__name__)
_SET_UP = {
    "sqlite": ["PRAGMA journal_mode = WAL", "PRAGMA synchronous = FULL", "PRAGMA foreign_keys = ON"],
    "postgresql": ["SET idle_in_transaction_session_timeout = '30s'"],  # a server that hangs must let go of the lock
}
_BEGIN = {
    "sqlite": ["BEGIN IMMEDIATE"],
    "postgresql": ["BEGIN ISOLATION LEVEL READ COMMITTED", "SELECT pg_advisory_xact_lock(hashtext(current_schema()))"],
}
_BELLS = select(schema.bells)


class Reader(Protocol):
    """The database, or a transaction in it."""

    def rows(self, query: Executable, **values: Any) -> Sequence[Any]:
        """The rows of a query."""


class Transaction:
    """A write in progress. No other, on any server, runs at the same time."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.rung: dict[Topic, int] = {}

    def rows(self, query: Executable, **values: Any) -> Sequence[Any]:
        """The rows of a query."""
        return self.connection.execute(query, values).all()

    def run(self, statement: Executable, *rows: dict[str, Any]) -> int:
        """Run a statement, once for each of `rows` if there are any, and return how many rows it touched."""
        return self.connection.execute(statement, list(rows) or None).rowcount

    def ring(self, topic: Topic) -> None:
        """Wake those who listen for a topic, once this is committed."""
        bell = schema.bells.c
        ringing = update(schema.bells).where(bell.topic == topic).values(rung=bell.rung + 1).returning(bell.rung)
        self.rung[topic] = self.rows(ringing)[0].rung


class Database:
    """A database with current tables. Writes that wait together share one commit, and so one wait for the disk."""

    def __init__(self, url: str | URL) -> None:
        self.bells = Bells()
        self._engine = _engine(url)
        self._waiting: deque[tuple[Callable[[Transaction], Any], Future[Any]]] = deque()
        self._turn = threading.Lock()
        try:
            with self._transaction() as connection:
                upgrade(connection)
        except exc.DBAPIError as error:
            self.close()
            raise FairskyError(f"cannot open the database {self._engine.url}: {error.orig}") from None

    def rows(self, query: Executable, **values: Any) -> Sequence[Any]:
        """The rows of a query, as last committed."""
        with _translated(), self._engine.connect() as connection:
            return connection.execute(query, values).all()

    def write(self, work: Callable[[Transaction], Value]) -> Value:
        """The value of `work`, once all that it wrote is on disk. If it raises, nothing that it wrote is kept."""
        outcome: Future[Value] = Future()
        self._waiting.append((work, outcome))
        with self._turn:
            if not outcome.done():
                self._commit([self._waiting.popleft() for _ in range(len(self._waiting))])
        return outcome.result()

    def poll(self) -> None:
        """Wake those who listen for what other servers have written."""
        for bell in self.rows(_BELLS):
            self.bells.hear(bell.topic, bell.rung)

    def close(self) -> None:
        """Close every connection."""
        self._engine.dispose()

    def _commit(self, batch: list[tuple[Callable[[Transaction], Any], Future[Any]]]) -> None:
        try:
            with _translated(), self._transaction() as connection:
                transaction = Transaction(connection)
                attempts = [_attempt(transaction, work) for work, _ in batch]
        except BaseException as error:
            attempts = [(None, error)] * len(batch)
        else:
            for topic, count in transaction.rung.items():
                self.bells.hear(topic, count)
        for (_, outcome), (value, failure) in zip(batch, attempts, strict=True):
            outcome.set_exception(failure) if failure else outcome.set_result(value)

    @contextmanager
    def _transaction(self) -> Iterator[Connection]:
        with self._engine.connect() as connection:
            try:
                for statement in _BEGIN[self._engine.name]:
                    connection.exec_driver_sql(statement)
                yield connection
                connection.exec_driver_sql("COMMIT")
            except BaseException:
                connection.invalidate()  # closing rolls back, whatever state the failure has left
                raise


def _attempt(transaction: Transaction, work: Callable[[Transaction], Any]) -> tuple[Any, BaseException | None]:
    """The value or the error of one write. Only a failure of the database itself takes the others with it."""
    transaction.connection.exec_driver_sql("SAVEPOINT write")
    try:
        return work(transaction), None
    except (exc.OperationalError, exc.InterfaceError):
        raise
    except Exception as error:
        transaction.connection.exec_driver_sql("ROLLBACK TO write")
        return None, error


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except (exc.OperationalError, exc.InterfaceError, exc.TimeoutError) as error:
        _LOG.error("storage failed: %s", getattr(error, "orig", error))
        message = "the server's storage is full or out of reach; try again later with the same request_id"
        raise RefusalError(StatusCode.UNAVAILABLE, message) from None


def _engine(text: str | URL) -> Engine:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise InputError("cannot read the database URL; write it like postgresql://user@host/fairsky") from None
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    if (backend := url.get_backend_name()) not in _BEGIN or url.database in (None, "", ":memory:"):
        raise InputError("the database URL must name a PostgreSQL database or an SQLite file")
    patience = {"timeout": 30} if backend == "sqlite" else {"connect_timeout": 10}
    try:
        engine = create_engine(
            url, isolation_level="AUTOCOMMIT", pool_size=12, max_overflow=4, hide_parameters=True, connect_args=patience
        )
    except (ImportError, exc.NoSuchModuleError):
        raise InputError("the database's driver is not installed: pip install 'fairsky[postgres]'") from None

    @event.listens_for(engine, "connect")
    def set_up(connection: Any, _: Any) -> None:
        for statement in _SET_UP[backend]:
            connection.execute(statement)

    return engine
