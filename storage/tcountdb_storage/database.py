"""Opening the DuckDB file, and transactions on it."""

import sys
import threading
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Final

import duckdb
from sqlalchemy import URL, Connection, Table, create_engine, func, insert, select, text
from sqlalchemy.exc import DBAPIError

import tcountdb_migrations

_ROWS_PER_INSERT: Final = 500
# Left alone, DuckDB would cache every block of a large table that it has touched.
_MEMORY_LIMIT: Final = "512MB"

# DuckDB tries to import pandas for every parameter that it binds. Where pandas is absent, each try
# searches the whole path, which makes inserts ten times slower. This entry fails it at once.
if "pandas" not in sys.modules and find_spec("pandas") is None:
    sys.modules["pandas"] = None  # type: ignore[assignment]


class StorageError(Exception):
    """The database cannot be opened, read or written. The message is one line."""


class Database:
    """The one connection pool of the one process that may open the file."""

    def __init__(self, path: Path) -> None:
        if "?" in str(path):
            raise StorageError(f"database {path}: DuckDB cannot keep its log under a path with '?'")
        self.path = path
        self._engine = create_engine(
            URL.create("duckdb", database=str(path)),
            connect_args={
                "config": {"autoinstall_known_extensions": False, "memory_limit": _MEMORY_LIMIT}
            },
            max_overflow=-1,
        )
        self._write_lock = threading.Lock()
        try:
            self._migrate()
        except StorageError:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._reporting_errors(), self._engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that is on disk when the block ends. Writers take turns."""
        with self._write_lock, self._reporting_errors(), self._engine.begin() as connection:
            yield connection

    def count(self, table: Table) -> int:
        with self.reading() as connection:
            return connection.execute(select(func.count()).select_from(table)).scalar_one()

    @contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, duckdb.Error) as error:
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            raise StorageError(f"database {self.path}: {cause}") from error

    def _migrate(self) -> None:
        known = tcountdb_migrations.known_revisions()
        with self.writing() as connection:
            current = _revision(connection)
            if current == known[-1]:
                return
            if current is not None and current not in known:
                raise StorageError(
                    f"database {self.path} has format {current}, from a newer tcountdb; "
                    f"this one reads up to {known[-1]}"
                )
            from alembic import command, config

            settings = config.Config(attributes={"connection": connection})
            folder = str(tcountdb_migrations.FOLDER).replace("%", "%%")
            settings.set_main_option("script_location", folder)
            import duckdb_sqlalchemy.alembic_impl  # noqa: F401  (registers the dialect)

            command.upgrade(settings, "head")


def _revision(connection: Connection) -> str | None:
    if "alembic_version" not in connection.execute(text("SHOW TABLES")).scalars().all():
        return None
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()


def insert_rows(connection: Connection, table: Table, rows: Sequence[Mapping[str, object]]) -> None:
    """Many rows a statement, since DuckDB plans each statement anew."""
    if len(rows) == 1:
        connection.execute(insert(table), rows[0])  # SQLAlchemy caches only this form
        return
    for start in range(0, len(rows), _ROWS_PER_INSERT):
        connection.execute(insert(table).values(rows[start : start + _ROWS_PER_INSERT]))


def new_id() -> str:
    return uuid.uuid4().hex


def now() -> datetime:
    """Times are stored in UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)
