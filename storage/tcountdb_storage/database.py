"""Opening the DuckDB file, and transactions on it."""

import re
import shutil
import sys
import threading
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.util import find_spec
from pathlib import Path
from typing import BinaryIO, Final, cast

import duckdb
from sqlalchemy import URL, Connection, Table, create_engine, func, insert, select, text
from sqlalchemy.exc import DBAPIError

import tcountdb_migrations
from tcountdb_storage.changes import Changes, Subjects

_ROWS_PER_INSERT: Final = 500
_DAMAGE: Final = re.compile(r"corrupt|checksum|could not read enough bytes", re.IGNORECASE)
_TEXT: Final = "'"
_NAME: Final = '"'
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
        self.changes = Changes()
        self._copies = path.with_name(f"{path.name}.copies")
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
        shutil.rmtree(self._copies, ignore_errors=True)  # of a backup that was cut short

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self, about: Subjects = None) -> Iterator[Connection]:
        self.changes.note_read(about)
        with self._reporting_errors(), self._engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self, about: Subjects = None) -> Iterator[Connection]:
        """A transaction that is on disk when the block ends. Writers take turns."""
        with self._write_lock:
            try:
                with self._reporting_errors(), self._engine.begin() as connection:
                    yield connection
            finally:
                self.changes.note_write(about)

    def snapshot(self) -> BinaryIO:
        """A nameless database file with all that is committed now. It holds up no writer."""
        self._copies.mkdir(exist_ok=True)
        name = f"copy_{new_id()}"
        copy = self._copies / name
        try:
            with self.reading() as connection:
                driver = driver_of(connection)
                (own,) = driver.execute("SELECT current_database()").fetchall()[0]
                driver.execute(f"ATTACH {_quoted(str(copy), _TEXT)} AS {name} (TYPE duckdb)")
                try:
                    driver.execute(f"COPY FROM DATABASE {_quoted(own, _NAME)} TO {name}")
                    driver.execute(f"CHECKPOINT {name}")
                finally:
                    driver.execute(f"DETACH {name}")
            return copy.open("rb")
        finally:
            for file in self._copies.glob(f"{name}*"):
                file.unlink()

    def size(self) -> int:
        """In bytes, with the log."""
        size = self.path.stat().st_size
        with suppress(FileNotFoundError):
            size += Path(f"{self.path}.wal").stat().st_size
        return size

    def count(self, table: Table) -> int:
        with self.reading() as connection:
            return connection.execute(select(func.count()).select_from(table)).scalar_one()

    @contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, duckdb.Error) as error:
            original = getattr(error, "orig", error)
            if isinstance(original, duckdb.FatalException):
                # DuckDB serves nothing more until it is opened again, and replays its log.
                self._engine.dispose()
            cause = str(original).strip().partition("\n")[0]
            advice = "; the file is damaged, so restore a backup" if _DAMAGE.search(cause) else ""
            raise StorageError(f"database {self.path}: {cause.rstrip('.')}{advice}") from error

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


def _quoted(text: str, quote: str) -> str:
    """For the statements that take no parameters."""
    return quote + text.replace(quote, 2 * quote) + quote


def driver_of(connection: Connection) -> duckdb.DuckDBPyConnection:
    return cast(duckdb.DuckDBPyConnection, connection.connection.driver_connection)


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
