"""The networks of learned search. Each name keeps the one that has been trained the longest."""

from sqlalchemy import Connection, select

from tcountdb_storage.database import insert_rows, now
from tcountdb_storage.large_values import delete_rows, whole_rows
from tcountdb_storage.tables import checkpoints


def find(connection: Connection, name: str) -> tuple[int, bytes] | None:
    """Its steps of training, and its content."""
    row = next(whole_rows(connection, checkpoints, select(checkpoints).filter_by(name=name)), None)
    return None if row is None else (row["steps"], row["content"])


def keep_if_further(connection: Connection, name: str, steps: int, content: bytes) -> None:
    if steps > (connection.execute(select(checkpoints.c.steps).filter_by(name=name)).scalar() or 0):
        drop(connection, name)
        row = {"name": name, "steps": steps, "content": content, "saved": now()}
        insert_rows(connection, checkpoints, [row])


def drop(connection: Connection, name: str) -> None:
    delete_rows(connection, checkpoints, checkpoints.c.name == name)
