"""Copying a database that holds its large values itself into one that has them in files.

That is a backup, or a database from before format 0006. The second may be too full for DuckDB to
write to at all, so the old file is only read, and stays as it is until the new one is complete.
"""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Final

import duckdb

from tcountdb_storage import packing
from tcountdb_storage.driver import SETTINGS, identifier, literal
from tcountdb_storage.files import Files, sync_folder
from tcountdb_storage.large_values import COLUMNS

FIRST_WITH_FILES: Final = "0006"

_OLD: Final = "before_rebuilding"
_ROWS_PER_STEP: Final = 2048


def rebuild(path: Path, files: Files, create: Callable[[Path], None]) -> None:
    """`create` makes an empty database that has every column of the old one."""
    draft = Path(f"{path}.rebuilding")
    try:
        _remove(draft)
        create(draft)
        with duckdb.connect(draft, config=SETTINGS | {"threads": 1}) as driver:
            driver.execute(f"ATTACH {literal(path)} AS {_OLD} (TYPE duckdb, READ_ONLY)")
            _copy(driver, files)
            driver.execute("CHECKPOINT")
        files.sync()
        shutil.copymode(path, draft)
        draft.replace(f"{path}.rebuilt")
    finally:
        _remove(draft)
    finish(path)


def finish(path: Path) -> None:
    """Put a complete new file in the old one's place. It must never meet the old one's log."""
    if (rebuilt := Path(f"{path}.rebuilt")).exists():
        sync_folder(path.parent)
        Path(f"{path}.wal").unlink(missing_ok=True)
        sync_folder(path.parent)
        rebuilt.replace(path)
        sync_folder(path.parent)


def _remove(draft: Path) -> None:
    Path(f"{draft}.wal").unlink(missing_ok=True)
    draft.unlink(missing_ok=True)


def _copy(driver: duckdb.DuckDBPyConnection, files: Files) -> None:
    query = "SELECT table_name FROM duckdb_tables() WHERE database_name = ?"
    old = {name for (name,) in driver.execute(query, [_OLD]).fetchall()}
    new = {name for (name,) in driver.execute("SHOW TABLES").fetchall()}
    is_backup = packing.TABLE in old
    if is_backup:
        packing.unpack(driver, _OLD, files)
    for table in sorted(old - {"alembic_version", packing.TABLE}):
        name = identifier(table)
        if table not in new:
            driver.execute(f"CREATE TABLE {name} AS FROM {_OLD}.{name}")
        elif table in COLUMNS and not is_backup:
            ((last,),) = driver.execute(f"SELECT max(rowid) FROM {_OLD}.{name}").fetchall()
            for start in range(0, 0 if last is None else last + 1, _ROWS_PER_STEP):
                _move(driver, files, table, range(start, start + _ROWS_PER_STEP))
        else:
            driver.execute(f"INSERT INTO {name} BY NAME FROM {_OLD}.{name}")


def _move(driver: duckdb.DuckDBPyConnection, files: Files, table: str, rows: range) -> None:
    """Nothing tells how large values are before they are read, so too many are halved."""
    column, most = COLUMNS[table]
    source = f"FROM {_OLD}.{table} WHERE rowid >= {rows.start} AND rowid < {rows.stop}"
    try:
        # A condition on the value would make DuckDB read those outside the range too.
        sizes = driver.execute(f"SELECT rowid, octet_length({column}) {source}").fetchall()
        large = [row for row, size in sizes if size > most]
        if len(large) < len(sizes):
            others = f"AND rowid NOT IN ({', '.join(map(str, large))})" if large else ""
            driver.execute(f"INSERT INTO {table} BY NAME {source} {others}")
    except duckdb.OutOfMemoryException:
        if len(rows) == 1:
            raise
        _move(driver, files, table, rows[: len(rows) // 2])
        _move(driver, files, table, rows[len(rows) // 2 :])
        return
    one = f"FROM {_OLD}.{table} WHERE rowid = ?"
    driver.begin()
    for row in large:
        digest = files.put(driver.execute(f"SELECT {column} {one}", [row]).fetchall()[0])
        stowed = f"SELECT * REPLACE (''::BLOB AS {column}), ? AS digest {one}"
        driver.execute(f"INSERT INTO {table} BY NAME {stowed}", [digest, row])
    driver.commit()
