"""Connections to SQLite or PostgreSQL. A `writing` block's changes are on disk when it ends."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from threading import Lock
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError

from probgen.common.errors import InputError

TIMEOUT_SECONDS = 20
CONNECTIONS = 8
_EXAMPLES = "sqlite:///site.sqlite3 or postgresql://user@host/name"


class Database:
    def __init__(self, address: str) -> None:
        url = _url(address)
        self.is_sqlite = url.drivername == "sqlite"
        # For messages, so it leaves out the password.
        self.name = str(url.database) if self.is_sqlite else str(url.set(drivername="postgresql", query={}))
        self._engine = _sqlite_engine(url) if self.is_sqlite else _postgresql_engine(url)
        # SQLite's writers wait by sleeping and retrying. Waiting on a lock is faster and fairer.
        self._write_lock: AbstractContextManager[object] = Lock() if self.is_sqlite else nullcontext()

    def reading(self) -> Connection:
        return self._engine.connect()

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """Read every table as it was at one moment. Writers do not wait for it."""
        with self._engine.begin() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            )
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Open a transaction. To read a row and then change it, select it `with_for_update()`."""
        with self._write_lock, self._engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def insert(self, table: Table) -> sqlite.Insert | postgresql.Insert:
        """An insert that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
        return sqlite.insert(table) if self.is_sqlite else postgresql.insert(table)

    def close(self) -> None:
        self._engine.dispose()


def _url(address: str) -> URL:
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        raise InputError(f"--database: is not a URL such as {_EXAMPLES}.") from None
    kind = url.drivername.partition("+")[0]
    if kind in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if kind != "sqlite":
        raise InputError(f"--database: '{kind}' is not supported. Use {_EXAMPLES}.")
    if url.database in (None, "", ":memory:") or url.query or url.host:
        raise InputError("--database: SQLite needs a file, and only that, as in sqlite:///site.sqlite3.")
    return url.set(drivername="sqlite")


def _sqlite_engine(url: URL) -> Engine:
    # Create the file as private: it holds every student's link, and SQLite would let all users read it.
    if not (file := Path(str(url.database))).exists():
        file.touch(0o600)
    engine = _engine(url, connect_args={"timeout": TIMEOUT_SECONDS, "isolation_level": None})

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        for setting in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {setting}")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    try:
        return _engine(
            url,
            pool_pre_ping=True,
            isolation_level="READ COMMITTED",
            connect_args={"connect_timeout": TIMEOUT_SECONDS, "client_encoding": "utf8"},
        )
    except ImportError:
        raise InputError('--database: PostgreSQL needs its driver: pip install "psycopg[binary]".') from None


def _engine(url: URL, **options: Any) -> Engine:
    # Errors are logged, and their parameters would include private links.
    return create_engine(
        url,
        hide_parameters=True,
        pool_size=CONNECTIONS,
        max_overflow=0,
        pool_use_lifo=True,
        pool_timeout=TIMEOUT_SECONDS,
        **options,
    )
