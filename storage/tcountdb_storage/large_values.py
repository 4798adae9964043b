"""Rows whose value lies in a file. Such a row has an empty value, and the file's name as `digest`.

DuckDB holds 2,048 values of a column in memory at once, so only small ones can stay in a table.
It also leaves deleted values in its free blocks, so what users can have forgotten never enters it.
"""

import logging
from collections.abc import Collection, Iterator, Mapping
from typing import Any, Final, cast

from sqlalchemy import (
    ColumnElement,
    CompoundSelect,
    Connection,
    Select,
    Table,
    delete,
    select,
    union,
)

from tcountdb_storage import tables
from tcountdb_storage.files import Files

_log = logging.getLogger(__name__)

_SMALL_BYTES: Final = 8192

# For each table its column of values, and the most bytes that stay in it.
COLUMNS: Final = {
    tables.inputs.name: ("content", 0),
    tables.proofs.name: ("witness", 0),
    tables.targets.name: ("entries", _SMALL_BYTES),
    tables.decompositions.name: ("factors", _SMALL_BYTES),
    tables.pools.name: ("factors", _SMALL_BYTES),
    tables.checkpoints.name: ("content", _SMALL_BYTES),
}


def files_of(connection: Connection) -> Files:
    return cast(Files, connection.get_execution_options()["files"])


def stowed(connection: Connection, table: Table, row: Mapping[str, Any]) -> Mapping[str, Any]:
    """The row to insert in place of this one."""
    if table.name not in COLUMNS:
        return row
    column, most = COLUMNS[table.name]
    if len(row[column]) <= most:
        return {**row, "digest": None}
    return {**row, column: b"", "digest": files_of(connection).put([row[column]])}


def loaded(connection: Connection, table: Table, row: Mapping[Any, Any]) -> dict[str, Any] | None:
    """The row as it was before it was stowed. None if its file is missing or damaged."""
    column, whole = COLUMNS[table.name][0], dict(row)
    if (digest := whole.pop("digest")) and not whole[column]:
        whole[column] = files_of(connection).get(digest)
        if whole[column] is None:
            _log.error("the file %s of a row of %s is missing or damaged", digest, table.name)
            return None
    return whole


def whole_rows(
    connection: Connection, table: Table, query: Select[Any]
) -> Iterator[dict[str, Any]]:
    """Those that have lost their files are passed over."""
    for row in connection.execute(query).mappings().all():
        if whole := loaded(connection, table, row):
            yield whole


def delete_rows(connection: Connection, table: Table, condition: ColumnElement[bool]) -> None:
    """Their files go after the commit."""
    query = select(table.c.digest).where(condition, table.c.digest.is_not(None))
    files_of(connection).released.update(connection.execute(query).scalars())
    connection.execute(delete(table).where(condition))


def needed_files(connection: Connection, among: Collection[str] | None = None) -> set[str]:
    return set(connection.execute(_digests(among)).scalars())


def owners_of_files(connection: Connection) -> list[tuple[str, str]]:
    """Each file but those of proofs, with words for what it holds."""
    found: list[tuple[str, str]] = []
    for kind, table, key in (
        ("input", tables.inputs, tables.inputs.c.name + "@" + tables.inputs.c.hash),
        ("target", tables.targets, tables.targets.c.hash),
        ("decomposition", tables.decompositions, tables.decompositions.c.id),
        ("pool of", tables.pools, tables.pools.c.target),
        ("checkpoint", tables.checkpoints, tables.checkpoints.c.name),
    ):
        rows = connection.execute(select(table.c.digest, key).where(table.c.digest.is_not(None)))
        found += [(digest, f"{kind} {name.removeprefix('@')}") for digest, name in rows]
    return found


def _digests(among: Collection[str] | None) -> CompoundSelect[Any]:
    columns = (tables.metadata.tables[name].c.digest for name in COLUMNS)
    return union(
        *(select(c).where(c.is_not(None) if among is None else c.in_(among)) for c in columns)
    )
