"""The two-qubit table. Classes move in and out as NumPy arrays, past SQLAlchemy's rows."""

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Table, delete, func, select

from tcountdb_storage.database import driver_of, insert_rows, now
from tcountdb_storage.tables import table_candidates, table_classes, table_layers

Words = NDArray[np.int64]


def layer_sizes(connection: Connection) -> list[int]:
    """Of the complete layers. The classes of any other are not to be read."""
    query = select(table_layers.c.classes).order_by(table_layers.c.depth)
    return list(connection.execute(query).scalars())


def add_classes(
    connection: Connection, table: Table, depth: int, keys: Words, paths: Words
) -> None:
    """Sorted keys compress well, and let DuckDB skip the blocks outside a range."""
    driver = driver_of(connection)
    driver.register("batch", {"key": keys, "path": paths})
    try:
        driver.execute(f"INSERT INTO {table.name} SELECT ?, key, path FROM batch", [depth])
    finally:
        driver.unregister("batch")


def read_classes(
    connection: Connection, table: Table, depth: int, low: int, high: int
) -> tuple[Words, Words]:
    """The keys from `low` to `high` - 1 and their paths, in the order in which they were added."""
    query = f"SELECT key, path FROM {table.name} WHERE depth = ? AND key >= ? AND key < ?"
    columns = driver_of(connection).execute(query, [depth, low, high]).fetchnumpy()
    return np.asarray(columns["key"], np.int64), np.asarray(columns["path"], np.int64)


def begin_layer(connection: Connection) -> None:
    table_candidates.create(connection, checkfirst=True)


def complete_layer(connection: Connection, depth: int) -> None:
    classes, checksum = _measure(connection, depth)
    row = {"depth": depth, "classes": classes, "checksum": checksum, "completed": now()}
    insert_rows(connection, table_layers, [row])


def drop_candidates(connection: Connection) -> None:
    table_candidates.drop(connection)


def abandon_layer(connection: Connection, depth: int) -> None:
    """Of a layer that is not complete."""
    connection.execute(delete(table_classes).where(table_classes.c.depth == depth))
    drop_candidates(connection)


def is_intact(connection: Connection, depth: int) -> bool:
    """Whether a layer still has the size and checksum with which it was completed."""
    query = select(table_layers.c.classes, table_layers.c.checksum).where(
        table_layers.c.depth == depth
    )
    return tuple(connection.execute(query).one()) == _measure(connection, depth)


def _measure(connection: Connection, depth: int) -> tuple[int, int]:
    columns = table_classes.c
    checksum = func.coalesce(func.bit_xor(func.xor(columns.key * 4096, columns.path)), 0)
    classes, found = connection.execute(
        select(func.count(), checksum).where(columns.depth == depth)
    ).one()
    return classes, found
