"""Reads and writes, the same on SQLite and PostgreSQL."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any, TypeVar

from grpc import StatusCode
from sqlalchemy import URL, ClauseElement, exc, select

from fairsky.service.errors import RefusalError
from fairsky.service.storage import schema
from fairsky.service.storage.bells import Bells
from fairsky.service.storage.engines import cannot_open, check_encoding, engine_for
from fairsky.service.storage.session import Compiler, Session, Transaction
from fairsky.service.storage.upgrade import upgrade

Value = TypeVar("Value")
_LOG = logging.getLogger(__name__)
_BEGIN = {
    "sqlite": ["BEGIN IMMEDIATE"],
    "postgresql": [
        "BEGIN ISOLATION LEVEL READ COMMITTED",
        "SELECT current_setting('transaction_read_only'), pg_advisory_xact_lock(hashtext(current_schema()))",
    ],
}
_BELLS = select(schema.bells)


class _ReadOnlyError(RefusalError):
    """A connection that may not write."""

    def __init__(self) -> None:
        message = "the server's storage is read-only for now; try again later with the same request_id"
        super().__init__(StatusCode.UNAVAILABLE, message)


class Database:
    """A database with current tables. Writes that wait together share one commit, and so one wait for the disk."""

    def __init__(self, url: str | URL) -> None:
        self.bells, self.engine = Bells(), engine_for(url)
        self._compiler = Compiler(self.engine.dialect)
        driver = self.engine.dialect.loaded_dbapi
        self._outages = driver.OperationalError, driver.InterfaceError, exc.OperationalError, exc.TimeoutError
        self._waiting: deque[tuple[Callable[[Transaction], Any], Future[Any]]] = deque()
        self._turn = threading.Lock()
        try:
            with self.engine.connect() as connection:
                check_encoding(connection)
                for statement in _BEGIN[self.engine.name]:
                    connection.exec_driver_sql(statement)
                upgrade(connection)
                connection.exec_driver_sql("COMMIT")
        except BaseException as error:
            self.close()
            if isinstance(error, exc.DBAPIError):
                raise cannot_open(self.engine.url, error) from None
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
            with ExitStack() as stack:
                transaction = self._begin(stack)
                attempts = [self._attempt(transaction, work) for work, _ in batch]
                transaction.cursor.execute("COMMIT")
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

    def _begin(self, stack: ExitStack) -> Transaction:
        """A transaction that may write.

        A PostgreSQL connection that was opened in a read-only spell stays so, and only a new one shows if that is over.
        """
        with suppress(_ReadOnlyError):
            return stack.enter_context(self._transaction())
        try:
            return stack.enter_context(self._transaction())
        except _ReadOnlyError:
            _LOG.error("storage failed: the database is read-only")
            raise

    @contextmanager
    def _transaction(self) -> Iterator[Transaction]:
        with self._cursor() as cursor:
            for statement in _BEGIN[self.engine.name]:
                cursor.execute(statement)
            if self.engine.name == "postgresql" and cursor.fetchone()[0] == "on":
                raise _ReadOnlyError
            yield Transaction(cursor, self._compiler)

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
