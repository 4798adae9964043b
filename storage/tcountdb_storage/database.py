"""Opening the DuckDB file, and transactions on it and on the files beside it."""

import re
import shutil
import tempfile
import threading
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import BinaryIO, Final, cast

import duckdb
from sqlalchemy import URL, Connection, Engine, Table, create_engine, func, insert, select, text
from sqlalchemy.exc import DBAPIError

import tcountdb_migrations
from tcountdb_storage import packing, rebuilding
from tcountdb_storage.changes import Changes, Subjects
from tcountdb_storage.driver import SETTINGS, identifier, literal
from tcountdb_storage.files import Files
from tcountdb_storage.large_values import needed_files, stowed

_ROWS_PER_INSERT: Final = 500
_DAMAGE: Final = re.compile(r"corrupt|checksum|could not read enough bytes", re.IGNORECASE)


class StorageError(Exception):
    """The database cannot be opened, read or written. The message is one line."""


class Database:
    """The one connection pool of the one process that may open the file."""

    def __init__(self, path: Path) -> None:
        if "?" in str(path):
            raise StorageError(f"database {path}: DuckDB cannot keep its log under a path with '?'")
        self.path = path
        self.changes = Changes()
        self.files = Files(Path(f"{path}.files"))
        self.erasures = 0  # rises when one begins, and when it ends
        self._copies = Path(f"{path}.copies")
        self._engine = _engine_for(path)
        self._engine.update_execution_options(files=self.files)
        self._write_lock = threading.Lock()
        self._removal_lock = threading.Lock()  # a backup holds it; taken before the write lock
        try:
            with self._reporting_errors():
                self._migrate()
                if self.files.is_sweep_due():
                    self._sweep()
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
        with self._write_lock, self._reporting_errors():
            with self._transaction(about) as connection:
                yield connection
            self._remove_released()

    @contextmanager
    def erasing(self) -> Iterator[Connection]:
        """The same, but every file that no row names is gone too. It waits for a backup."""
        with self._removal_lock, self._write_lock, self._reporting_errors():
            self.erasures += 1
            self.files.demand_sweep()
            with self._transaction(None) as connection:
                yield connection
            self.erasures += 1
            self._sweep()

    def has_lost(self, digest: str) -> bool:
        """Whether this file is missing or damaged, and did not just go with its last row."""
        if self.files.get(digest) is not None:
            return False
        with self._write_lock, self.reading() as connection:
            return bool(needed_files(connection, [digest])) and self.files.get(digest) is None

    def snapshot(self) -> BinaryIO:
        """A nameless database file with all that is committed now. It holds up only `erasing`."""
        name = f"copy_{new_id()}"
        copy = self._copies / name
        with self._removal_lock, self._reporting_errors():
            self._copies.mkdir(0o700, exist_ok=True)
            try:
                with self.reading() as connection:
                    driver = driver_of(connection)
                    (own,) = driver.execute("SELECT current_database()").fetchall()[0]
                    driver.execute(f"ATTACH {literal(copy)} AS {name} (TYPE duckdb)")
                    try:
                        driver.execute(f"COPY FROM DATABASE {identifier(own)} TO {name}")
                        driver.execute(f"CHECKPOINT {name}")
                    finally:
                        driver.execute(f"DETACH {name}")
                packing.pack(copy, self.files)
                return copy.open("rb")
            finally:
                shutil.rmtree(self._copies)

    def scratch_file(self) -> BinaryIO:
        """Nameless, and on the database's disk, since the temporary folder may be memory."""
        return tempfile.TemporaryFile(dir=self.path.parent)

    def size(self) -> int:
        """In bytes, with the log and the files."""
        size = self.path.stat().st_size + self.files.size()
        with suppress(FileNotFoundError):
            size += Path(f"{self.path}.wal").stat().st_size
        return size

    def count(self, table: Table) -> int:
        with self.reading() as connection:
            return connection.execute(select(func.count()).select_from(table)).scalar_one()

    @contextmanager
    def _transaction(self, about: Subjects) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                yield connection
                self.files.sync()
        finally:
            self.changes.note_write(about)

    def _remove_released(self) -> None:
        """Under a backup they are left for a later write."""
        released = self.files.released
        if released and self._removal_lock.acquire(blocking=False):
            try:
                with self._engine.connect() as connection:
                    for digest in released - needed_files(connection, released):
                        self.files.path_of(digest).unlink(missing_ok=True)
                released.clear()
            finally:
                self._removal_lock.release()

    def _sweep(self) -> None:
        with self._engine.connect() as connection:
            self.files.sweep(needed_files(connection))

    @contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StorageError(f"database {self.path}: {error}") from error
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
        rebuilding.finish(self.path)
        with self._engine.connect() as connection:
            tables = connection.execute(text("SHOW TABLES")).scalars().all()
            current = _revision(connection) if "alembic_version" in tables else None
            if current is not None and current not in known:
                raise StorageError(
                    f"database {self.path} has format {current}, from a newer tcountdb; "
                    f"this one reads up to {known[-1]}"
                )
            holds_values = current and (
                current < rebuilding.FIRST_WITH_FILES or packing.TABLE in tables
            )
            if holds_values:
                connection.execute(text("PRAGMA disable_checkpoint_on_shutdown"))
        if current and holds_values:
            self._engine.dispose()
            current = max(current, rebuilding.FIRST_WITH_FILES)
            rebuilding.rebuild(self.path, self.files, partial(_create, revision=current))
        if current != known[-1]:
            _upgrade(self._engine, known[-1])


def _engine_for(path: Path) -> Engine:
    url = URL.create("duckdb", database=str(path))
    return create_engine(url, connect_args={"config": dict(SETTINGS)}, max_overflow=-1)


def _create(path: Path, revision: str) -> None:
    engine = _engine_for(path)
    try:
        _upgrade(engine, revision)
    finally:
        engine.dispose()


def _upgrade(engine: Engine, revision: str) -> None:
    import duckdb_sqlalchemy.alembic_impl  # noqa: F401  (registers the dialect)
    from alembic import command, config

    with engine.begin() as connection:
        settings = config.Config(attributes={"connection": connection})
        folder = str(tcountdb_migrations.FOLDER).replace("%", "%%")
        settings.set_main_option("script_location", folder)
        command.upgrade(settings, revision)


def _revision(connection: Connection) -> str | None:
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()


def driver_of(connection: Connection) -> duckdb.DuckDBPyConnection:
    return cast(duckdb.DuckDBPyConnection, connection.connection.driver_connection)


def insert_rows(connection: Connection, table: Table, rows: Sequence[Mapping[str, object]]) -> None:
    """Many rows a statement, since DuckDB plans each statement anew."""
    rows = [stowed(connection, table, row) for row in rows]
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
