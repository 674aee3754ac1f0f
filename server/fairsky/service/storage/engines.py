"""From a database's URL to connections that are fit for use. No message here shows a secret that the URL holds."""

import logging
import re
import sqlite3
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, inspect, make_url

from fairsky.domain.errors import FairskyError, InputError

_LOG = logging.getLogger(__name__)
_OLDEST_SQLITE = (3, 35)  # the first with RETURNING
_SET_UP = {
    "sqlite": [
        "PRAGMA fullfsync = ON",  # on macOS, a plain sync leaves the data in the drive's cache
        "PRAGMA journal_mode = WAL",
        "PRAGMA synchronous = FULL",
        "PRAGMA foreign_keys = ON",
        "PRAGMA cache_size = -512",
    ],
    "postgresql": ["SET idle_in_transaction_session_timeout = '30s'"],  # a server that hangs must let go of the lock
}
_CONNECT_WITH: dict[str, dict[str, Any]] = {
    "sqlite": {"timeout": 30},
    "postgresql": {"connect_timeout": 10, "client_encoding": "utf8"},
}
_SECRET_OPTION = re.compile(r"(password|pwd|secret|_key)\s*=", re.IGNORECASE)
_AT_SIGN_IN_PASSWORD = re.compile(r"[^/]*//[^:/]*:[^@]*@([^?]*@|.*@[^&]*/)")
"""After the @ that seems to end the password comes another: before the options, or else before a host and a path."""
_UNREADABLE = (
    "cannot read the database URL; write it like postgresql://user:password@host/fairsky?option=a&other=b, "
    "with any @ in a password as %40 and any & as %26"
)


def engine_for(text: str | URL) -> Engine:
    """A pool of connections to a database. None is opened yet."""
    url = _read(text)
    backend = url.get_backend_name()
    if backend == "sqlite" and sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        found, needed = (".".join(map(str, version)) for version in (sqlite3.sqlite_version_info, _OLDEST_SQLITE))
        raise FairskyError(
            f"the server needs SQLite {needed} or later, and this Python has {found}; "
            "use a Python with a newer one, or PostgreSQL with --database"
        )
    try:
        engine = create_engine(
            url,
            isolation_level="AUTOCOMMIT",
            pool_size=12,
            max_overflow=4,
            pool_reset_on_return=None,
            pool_use_lifo=True,
            paramstyle="named" if backend == "sqlite" else "pyformat",
            connect_args=_CONNECT_WITH[backend],
        )
    except (ImportError, exc.NoSuchModuleError):
        raise InputError("the database's driver is not installed: pip install 'fairsky[postgres]'") from None
    except (exc.ArgumentError, ValueError):
        raise InputError(_UNREADABLE) from None

    @event.listens_for(engine, "connect")
    def set_up(connection: Any, _: Any) -> None:
        for statement in _SET_UP[backend]:
            connection.execute(statement)

    return engine


def check_encoding(connection: Connection) -> None:
    """Refuse a PostgreSQL database that cannot hold every name. One that is in use already gets a warning."""
    if connection.dialect.name != "postgresql":
        return
    if (encoding := connection.exec_driver_sql("SHOW server_encoding").scalar()) == "UTF8":
        return
    fault = (
        f"the database {_shown(connection.engine.url)} has the encoding {encoding}, and needs UTF8; "
        "make one with: createdb --encoding UTF8 --template template0"
    )
    if not inspect(connection).has_table("alembic_version"):
        raise InputError(fault)
    _LOG.warning(fault)


def cannot_open(url: URL, error: exc.DBAPIError) -> FairskyError:
    """The error to show for a driver's failure to open a database."""
    cause = str(error.orig).strip()
    if "invalid connection option" in cause and any(_SECRET_OPTION.search(f"{name}=") for name in url.query):
        cause = "the URL has an unknown option; write any & in a password as %26"  # its name may be the password's end
    return FairskyError(f"cannot open the database {_shown(url)}: {cause}")


def _read(text: str | URL) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise InputError(_UNREADABLE) from None
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "postgresql" and _has_stray_secret(str(text), url):
        raise InputError(_UNREADABLE)
    if url.get_backend_name() not in _SET_UP or url.database in (None, "", ":memory:"):
        raise InputError("the database URL must name a PostgreSQL database or an SQLite file")
    return url


def _has_stray_secret(text: str, url: URL) -> bool:
    """Whether a slip has put a secret into another part of the URL, which the driver would send off and quote."""
    values = [value for values in url.normalized_query.values() for value in values]
    parts = filter(None, [url.username, url.password, url.host, url.database, *values])
    return (
        bool(_AT_SIGN_IN_PASSWORD.match(text)) or ":" in (url.username or "") or any(map(_SECRET_OPTION.search, parts))
    )


def _shown(url: URL) -> str:
    """A URL without its password and its options, several of which are secrets too."""
    return str(URL.create(url.get_backend_name(), url.username, None, url.host, url.port, url.database))
