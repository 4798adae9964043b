"""A backup is one file, so it has the database's files in a table, cut into small pieces."""

from collections.abc import Iterator
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import Final

import duckdb

from tcountdb_storage.driver import SETTINGS, Settings, literal
from tcountdb_storage.files import Files
from tcountdb_storage.large_values import COLUMNS

TABLE: Final = "packed_files"

_PIECE_BYTES: Final = 2**14
_ROWS_PER_GROUP: Final = 2048  # DuckDB writes a group out once it is full, and has none smaller
_ROWS_PER_INSERT: Final = 256


def pack(copy: Path, files: Files) -> None:
    """Add to a copy of the database the files that it names, but for any that are missing."""
    own: Settings = {"memory_limit": "192MB", "threads": 1, "temp_directory": f"{copy}.tmp"}
    with duckdb.connect(config=SETTINGS | own) as driver:
        options = f"TYPE duckdb, ROW_GROUP_SIZE {_ROWS_PER_GROUP}"
        driver.execute(f"ATTACH {literal(copy)} AS backup ({options}); USE backup")
        named = " UNION ".join(f"SELECT digest FROM {table}" for table in COLUMNS)
        pieces = _pieces(
            files, [digest for (digest,) in driver.execute(named).fetchall() if digest]
        )
        driver.execute(f"CREATE TABLE {TABLE} (digest VARCHAR NOT NULL, piece BLOB NOT NULL)")
        driver.begin()
        while rows := list(islice(pieces, _ROWS_PER_INSERT)):
            statement = f"INSERT INTO {TABLE} VALUES " + ", ".join(["(?, ?)"] * len(rows))
            driver.execute(statement, [value for row in rows for value in row])
        driver.commit()
        driver.execute("CHECKPOINT backup")


def unpack(driver: duckdb.DuckDBPyConnection, catalog: str, files: Files) -> None:
    for _, rows in groupby(_rows(driver, f"{catalog}.{TABLE}"), itemgetter(0)):
        files.put(piece for _, piece in rows)


def _pieces(files: Files, digests: list[str]) -> Iterator[tuple[str, bytes]]:
    for digest in digests:
        if (path := files.path_of(digest)).exists():
            with path.open("rb") as file:
                while piece := file.read(_PIECE_BYTES):
                    yield digest, piece


def _rows(driver: duckdb.DuckDBPyConnection, table: str) -> Iterator[tuple[str, bytes]]:
    ((count,),) = driver.execute(f"SELECT count(*) FROM {table}").fetchall()
    query = f"SELECT digest, piece FROM {table} WHERE rowid >= ? AND rowid < ?"
    for start in range(0, count, _ROWS_PER_GROUP):
        yield from driver.execute(query, [start, start + _ROWS_PER_GROUP]).fetchall()
