"""Reads and writes, the same on SQLite and PostgreSQL."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager
from typing import Any, TypeVar

from grpc import StatusCode
from sqlalchemy import URL, ClauseElement, Engine, create_engine, event, exc, make_url, select

from fairsky.domain.errors import FairskyError, InputError
from fairsky.service.errors import RefusalError
from fairsky.service.storage import schema
from fairsky.service.storage.bells import Bells
from fairsky.service.storage.session import Compiler, Session, Transaction
from fairsky.service.storage.upgrade import upgrade

Value = TypeVar("Value")
_LOG = logging.getLogger(__name__)
_SET_UP = {
    "sqlite": [
        "PRAGMA journal_mode = WAL",
        "PRAGMA synchronous = FULL",
        "PRAGMA foreign_keys = ON",
        "PRAGMA cache_size = -512",
    ],
    "postgresql": ["SET idle_in_transaction_session_timeout = '30s'"],  # a server that hangs must let go of the lock
}
_BEGIN = {
    "sqlite": ["BEGIN IMMEDIATE"],
    "postgresql": ["BEGIN ISOLATION LEVEL READ COMMITTED", "SELECT pg_advisory_xact_lock(hashtext(current_schema()))"],
}
_BELLS = select(schema.bells)


class Database:
    """A database with current tables. Writes that wait together share one commit, and so one wait for the disk."""

    def __init__(self, url: str | URL) -> None:
        self.bells, self.engine = Bells(), _engine(url)
        self._compiler = Compiler(self.engine.dialect)
        driver = self.engine.dialect.loaded_dbapi
        self._outages = driver.OperationalError, driver.InterfaceError, exc.OperationalError, exc.TimeoutError
        self._waiting: deque[tuple[Callable[[Transaction], Any], Future[Any]]] = deque()
        self._turn = threading.Lock()
        try:
            with self.engine.connect() as connection:
                for statement in _BEGIN[self.engine.name]:
                    connection.exec_driver_sql(statement)
                upgrade(connection)
                connection.exec_driver_sql("COMMIT")
        except BaseException as error:
            self.close()
            if isinstance(error, exc.DBAPIError):
                raise FairskyError(f"cannot open the database {self.engine.url}: {error.orig}") from None
            raise

    def rows(self, query: ClauseElement, **values: Any) -> Sequence[Any]:
        """The rows of a query, as last committed."""
        with self._cursor() as cursor:
            return Session(cursor, self._compiler).rows(query, **values)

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
        self.engine.dispose()

    def _commit(self, batch: list[tuple[Callable[[Transaction], Any], Future[Any]]]) -> None:
        try:
            with self._cursor() as cursor:
                transaction = Transaction(cursor, self._compiler)
                for statement in _BEGIN[self.engine.name]:
                    cursor.execute(statement)
                attempts = [self._attempt(transaction, work) for work, _ in batch]
                cursor.execute("COMMIT")
        except BaseException as error:
            attempts = [(None, error)] * len(batch)
        else:
            for topic, count in transaction.rung.items():
                self.bells.hear(topic, count)
        for (_, outcome), (value, failure) in zip(batch, attempts, strict=True):
            if failure:
                outcome.set_exception(failure)
            else:
                outcome.set_result(value)

    def _attempt(
        self, transaction: Transaction, work: Callable[[Transaction], Any]
    ) -> tuple[Any, BaseException | None]:
        """The value or the error of one write. Only a failure of the database itself takes the others with it."""
        transaction.cursor.execute("SAVEPOINT write")
        try:
            return work(transaction), None
        except self._outages:
            raise
        except Exception as error:
            transaction.cursor.execute("ROLLBACK TO write")
            return None, error

    @contextmanager
    def _cursor(self) -> Iterator[Any]:
        try:
            with closing(self.engine.raw_connection()) as connection:
                try:
                    with closing(connection.cursor()) as cursor:
                        yield cursor
                except BaseException:
                    connection.invalidate()  # closing rolls back, whatever state the failure has left
                    raise
        except self._outages as error:
            _LOG.error("storage failed: %s", error)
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
            url,
            isolation_level="AUTOCOMMIT",
            pool_size=12,
            max_overflow=4,
            pool_reset_on_return=None,
            pool_use_lifo=True,
            paramstyle="named" if backend == "sqlite" else "pyformat",
            connect_args=patience,
        )
    except (ImportError, exc.NoSuchModuleError):
        raise InputError("the database's driver is not installed: pip install 'fairsky[postgres]'") from None

    @event.listens_for(engine, "connect")
    def set_up(connection: Any, _: Any) -> None:
        for statement in _SET_UP[backend]:
            connection.execute(statement)

    return engine
