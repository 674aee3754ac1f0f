"""Runs SQLAlchemy's statements on the driver's own cursor.

An offer takes several statements, and `Connection.execute` costs far more than any of them.
"""

from collections import namedtuple
from collections.abc import Sequence
from functools import cache
from typing import Any, Protocol
from weakref import WeakKeyDictionary

from sqlalchemy import ClauseElement, Dialect, bindparam, update

from fairsky.service.storage.bells import Topic
from fairsky.service.storage.schema import bells

_RING = update(bells).where(bells.c.topic == bindparam("which")).values(rung=bells.c.rung + 1).returning(bells.c.rung)


class Reader(Protocol):
    """The database, or a transaction in it."""

    def rows(self, query: ClauseElement, **values: Any) -> Sequence[Any]:
        """The rows of a query."""


class Compiler:
    """Turns statements into SQL. One that is kept in a constant is compiled only once."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._known: WeakKeyDictionary[ClauseElement, tuple[str, dict[str, Any]]] = WeakKeyDictionary()

    def __call__(self, statement: ClauseElement) -> tuple[str, dict[str, Any]]:
        """The SQL of a statement, and the values that it holds."""
        if (known := self._known.get(statement)) is None:
            compiled = statement.compile(dialect=self._dialect)
            known = self._known[statement] = str(compiled), dict(compiled.params or {})
        return known


class Session:
    """Statements on one connection."""

    def __init__(self, cursor: Any, compiler: Compiler) -> None:
        self.cursor, self._compiler = cursor, compiler

    def rows(self, query: ClauseElement, **values: Any) -> Sequence[Any]:
        """The rows of a query, as named tuples."""
        sql, held = self._compiler(query)
        if not (found := self.cursor.execute(sql, held | values).fetchall()):
            return []
        return list(map(_row_type(tuple([column[0] for column in self.cursor.description]))._make, found))


class Transaction(Session):
    """A write in progress. No other, on any server, runs at the same time."""

    def __init__(self, cursor: Any, compiler: Compiler) -> None:
        super().__init__(cursor, compiler)
        self.rung: dict[Topic, int] = {}

    def run(self, statement: ClauseElement, *rows: dict[str, Any]) -> int:
        """Run a statement, once for each of `rows` if there are any, and return how many rows it touched."""
        sql, held = self._compiler(statement)
        if len(rows) > 1:
            self.cursor.executemany(sql, [held | row for row in rows])
        else:
            self.cursor.execute(sql, held | rows[0] if rows else held)
        return int(self.cursor.rowcount)

    def ring(self, topic: Topic) -> None:
        """Wake those who listen for a topic, once this is committed."""
        self.rung[topic] = self.rows(_RING, which=topic)[0].rung


@cache
def _row_type(columns: tuple[str, ...]) -> Any:
    return namedtuple("Row", columns, rename=True)
